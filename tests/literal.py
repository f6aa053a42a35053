"""Section II with explicit steering vectors and loops, to hold the vectorised model against."""

import cmath
import itertools
import math

import numpy as np


def steering(radio, east, north):
    turn = -2j * math.pi * radio.spacing_wavelengths
    cells = itertools.product(range(radio.array[0]), range(radio.array[1]))
    return np.array([cmath.exp(turn * (i * east + j * north)) for i, j in cells])


def sight(scenario, station, uav, position):
    east, north = np.subtract(position, station.position_m)
    distance = math.hypot(east, north, uav.altitude_m - station.height_m)
    return distance, steering(scenario.radio, east / distance, north / distance)


def coupling(vector, beam):
    return abs(np.vdot(vector, beam / np.linalg.norm(beam))) ** 2


def scan_beam(scenario, row, column):
    sensing = scenario.sensing
    (top, bottom), (first, last) = sensing.zenith_range_deg, sensing.azimuth_range_deg
    zenith = math.radians(top + (bottom - top) * row / max(sensing.zenith_beams - 1, 1))
    gaps = sensing.azimuth_beams - (last - first < 360)
    azimuth = math.radians(first + (last - first) * column / max(gaps, 1))
    lean = math.sin(zenith)
    return steering(scenario.radio, lean * math.cos(azimuth), lean * math.sin(azimuth))


def totals(scenario, plan):
    """The sum rate and MI of a plan, in free space."""
    rate = mi = 0.0
    for n, delta in enumerate(plan.delta):
        sights = [
            [
                sight(scenario, bs, *uav)
                for uav in zip(scenario.uavs, plan.positions_m[n], strict=True)
            ]
            for bs in scenario.base_stations
        ]
        rate += (1 - delta) * slot_rate(scenario, sights, plan.comm_power_w[n])
        mi += delta * slot_information(scenario, sights, plan.sensing_power_w[n])
    return rate, mi


def slot_rate(scenario, sights, power):
    radio, total = scenario.radio, 0.0
    for k in range(len(scenario.uavs)):
        signal, noise = 0.0, 10 ** (radio.uav_noise_dbm / 10) / 1000
        for (m, i), watts in np.ndenumerate(power):
            distance, vector = sights[m][k]
            heard = watts * 10 ** (radio.reference_gain_db / 10) / distance**2
            heard *= coupling(vector, sights[m][i][1])
            signal, noise = (signal + heard, noise) if i == k else (signal, noise + heard)
        total += math.log2(1 + signal / noise)
    return total


def slot_information(scenario, sights, power):
    sensing, total = scenario.sensing, 0.0
    for m, row, column in np.ndindex(power.shape):
        beam = scan_beam(scenario, row, column)
        signal, noise = 0.0, 10 ** (scenario.radio.bs_noise_dbm / 10) / 1000
        for j, k in np.ndindex(len(sights), len(scenario.uavs)):
            (out, toward), (back, home) = sights[j][k], sights[m][k]
            echo = power[j, row, column] * 10 ** (sensing.echo_gain_db / 10) / (out * back) ** 2
            echo *= coupling(toward, beam)
            echo *= coupling(home, home if sensing.combiner == "matched" else beam)
            signal, noise = (signal + echo, noise) if j == m else (signal, noise + echo)
        total += math.log2(1 + signal / noise) / sensing.beams
    return total

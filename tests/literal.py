"""The model with explicit steering vectors and loops, to hold the vectorised one against."""

import cmath
import itertools
import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial.transform import Rotation


class Link(NamedTuple):
    vector: np.ndarray
    data_gain: float
    leg_gain: float


def in_panel(station, direction):
    """Turn a panel that faces up: lean it to the south, then swing it round to its bearing."""
    bearing, tilt = station.facing_deg or (180, -90)
    turn = Rotation.from_euler("xz", [90 + tilt, 180 - bearing], degrees=True)
    return turn.apply(direction, inverse=True)


def steering(radio, station, direction):
    turn = -2j * math.pi * radio.spacing_wavelengths
    across, up, _ = in_panel(station, direction)
    cells = itertools.product(range(radio.array[0]), range(radio.array[1]))
    return np.array([cmath.exp(turn * (i * across + j * up)) for i, j in cells])


def element_dbi(across, up, ahead):
    theta, phi = math.degrees(math.acos(up)), math.degrees(math.atan2(across, ahead))
    vertical, horizontal = (min(12 * (angle / 65) ** 2, 30) for angle in (theta - 90, phi))
    return 8 - min(vertical + horizontal, 30)


def path_loss(radio, distance, ground, altitude):
    """The loss in dB with line of sight, and the mean that obstruction adds to it."""
    ghz, d, h = 0.299792458 / radio.wavelength_m, math.log10(distance), math.log10(altitude)
    carrier, free = 20 * math.log10(ghz), 20 * math.log10(40 * math.pi * ghz / 3)
    if radio.path_loss == "free-space":
        return 10 * radio.path_loss_exponent * d - radio.reference_gain_db, 0
    if radio.path_loss == "al-hourani-urban":
        elevation = math.degrees(math.acos(ground / distance))
        blocked = 1 - 1 / (1 + 9.61 * math.exp(0.16 * (9.61 - elevation)))
        return 20 * math.log10(4 * math.pi * distance / radio.wavelength_m) + 1 + 19 * blocked, 0
    if radio.path_loss == "rma-av":
        los, nlos = max(23.9 - 1.8 * h, 20) * d + free, (35 - 5.3 * h) * d + free - 12
        decay, near, top = max(15021 * h - 16053, 1000), 1350.8 * h - 1602, 40
    elif radio.path_loss == "uma-av":
        los, nlos = 28 + 22 * d + carrier, (46 - 7 * h) * d + free - 17.5
        decay, near, top = 4300 * h - 3800, 460 * h - 700, 100
    else:
        los = max(20 * d + free, 30.9 + (22.25 - 0.5 * h) * d + carrier)
        nlos = 32.4 + (43.2 - 7.6 * h) * d + carrier
        decay, near, top = 233.98 * h - 0.95, 294.05 * h - 432.94, math.inf
    if altitude > top or ground <= max(near, 18):
        return los, 0
    return los, (1 - max(near, 18) / ground) * (1 - math.exp(-ground / decay)) * max(nlos - los, 0)


def is_blocked(buildings, antenna, target):
    """Whether the part of the ray that is under a roof touches that building's footprint."""
    ray = np.subtract(target, antenna)
    for building in buildings:
        if (share := min((building.height_m - antenna[2]) / ray[2], 1)) > 0:
            low_part = shapely.LineString([antenna[:2], (antenna + share * ray)[:2]])
            if low_part.intersects(shapely.Polygon(building.polygon_m)):
                return True
    return False


def mapped_db(table, point):
    axes = table.x_m, table.y_m, table.z_m
    nearest = [np.clip(place, axis[0], axis[-1]) for place, axis in zip(point, axes, strict=True)]
    return RegularGridInterpolator(axes, table.loss_db.T)(nearest).item()


def sight(scenario, station, uav, position):
    radio, target = scenario.radio, (*position, uav.altitude_m)
    antenna = (*station.position_m, station.height_m)
    distance, ground = math.dist(target, antenna), math.dist(position, station.position_m)
    direction = np.subtract(target, antenna) / distance
    los_db, obstruction_db = path_loss(radio, distance, ground, uav.altitude_m)
    extra_db = radio.blockage_db * is_blocked(scenario.buildings, antenna, target)
    if radio.line_of_sight == "statistical":
        extra_db += obstruction_db
    if radio.element == "3gpp":
        extra_db -= element_dbi(*in_panel(station, direction))
    if station.loss_map:
        extra_db += mapped_db(station.loss_map, target)
    kept = 10 ** (-extra_db / 10)
    return Link(steering(radio, station, direction), kept / 10 ** (los_db / 10), kept / distance**2)


def data_beams(radio, links):
    """One BS's beam for each UAV. Zero-forcing is in its other form, (HHᴴ + K·I)⁻¹H."""
    if radio.precoder == "matched":
        return [link.vector for link in links]
    snr = radio.comm_power_w * 1000 / 10 ** (radio.uav_noise_dbm / 10)
    channels = [link.vector * math.sqrt(link.data_gain * snr) for link in links]
    covariance = sum(np.outer(channel, channel.conj()) for channel in channels)
    covariance += len(links) * np.eye(len(covariance))
    return [np.linalg.solve(covariance, channel) for channel in channels]


def coupling(vector, beam):
    return abs(np.vdot(vector, beam / np.linalg.norm(beam))) ** 2


def scan_beam(scenario, station, row, column):
    sensing = scenario.sensing
    (top, bottom), (first, last) = sensing.zenith_range_deg, sensing.azimuth_range_deg
    zenith = math.radians(top + (bottom - top) * row / max(sensing.zenith_beams - 1, 1))
    gaps = sensing.azimuth_beams - (last - first < 360)
    azimuth = math.radians(first + (last - first) * column / max(gaps, 1))
    lean = math.sin(zenith)
    direction = lean * math.cos(azimuth), lean * math.sin(azimuth), math.cos(zenith)
    return steering(scenario.radio, station, direction)


def totals(scenario, plan):
    """The sum rate and MI of a plan."""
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
    beams = [data_beams(radio, links) for links in sights]
    for k in range(len(scenario.uavs)):
        signal, noise = 0.0, 10 ** (radio.uav_noise_dbm / 10) / 1000
        for (m, i), watts in np.ndenumerate(power):
            heard = watts * sights[m][k].data_gain * coupling(sights[m][k].vector, beams[m][i])
            signal, noise = (signal + heard, noise) if i == k else (signal, noise + heard)
        total += math.log2(1 + signal / noise)
    return total


def slot_information(scenario, sights, power):
    sensing, total = scenario.sensing, 0.0
    for m, row, column in np.ndindex(power.shape):
        beams = [scan_beam(scenario, station, row, column) for station in scenario.base_stations]
        signal, noise = 0.0, 10 ** (scenario.radio.bs_noise_dbm / 10) / 1000
        for j, k in np.ndindex(len(sights), len(scenario.uavs)):
            out, back = sights[j][k], sights[m][k]
            echo = power[j, row, column] * 10 ** (sensing.echo_gain_db / 10)
            echo *= out.leg_gain * coupling(out.vector, beams[j]) * back.leg_gain
            echo *= coupling(
                back.vector, back.vector if sensing.combiner == "matched" else beams[m]
            )
            signal, noise = (signal + echo, noise) if j == m else (signal, noise + echo)
        total += math.log2(1 + signal / noise) / sensing.beams
    return total

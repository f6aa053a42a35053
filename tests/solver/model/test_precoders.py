"""The array and its data beams, against closed forms and the phased-array-modeling package."""

import literal
import numpy as np
import phased_array
import pytest
from cases import lopsided, made, random_plan

from skyslot.solver import evaluate
from skyslot.solver.model.communication import comm_gains
from skyslot.solver.model.network import Network

POINTS = np.array([(30.0, 10, 80), (45, 20, 80), (-60, 35, 70)])
WAVENUMBER = 2 * np.pi  # lengths are in wavelengths


def beam_gains(points, precoder, noise_dbm=-30):
    """|aᴴw|² at each UAV, of each UAV's beam, from a 5 × 3 array at the origin."""
    changes = {
        "radio.array": [5, 3],
        "radio.spacing_wavelengths": 0.7,
        "radio.precoder": precoder,
        "radio.uav_noise_dbm": noise_dbm,
    }
    network = Network.of(made([(0, 0)], [(p[:2], p[:2], p[2]) for p in points], changes))
    links = network.links(points[None])
    return (comm_gains(network, links) / links.data_gain[..., None])[0, 0]


def test_at_high_snr_two_uavs_get_the_gain_that_their_correlation_leaves():
    squared_correlation = beam_gains(POINTS[:2], "matched")[0, 1] / 15
    expected = 15 * (1 - squared_correlation) * np.eye(2)
    assert beam_gains(POINTS[:2], "rzf", -90) == pytest.approx(expected, abs=1e-6)


def test_at_low_snr_zero_forcing_is_the_matched_filter():
    assert beam_gains(POINTS, "rzf", 120) == pytest.approx(beam_gains(POINTS, "matched"))


@pytest.mark.parametrize("noise_dbm", [300, 0, -30, -90, -150, -300])
def test_two_uavs_in_one_direction_share_the_matched_beam(noise_dbm):
    in_line = np.array([POINTS[0], 2 * POINTS[0]])
    assert beam_gains(in_line, "rzf", noise_dbm) == pytest.approx(np.full((2, 2), 15), rel=1e-4)


@pytest.mark.parametrize("noise_dbm", [-30, -60, -90])
def test_more_uavs_than_elements(noise_dbm):
    changes = {"radio.array": [2, 1], "radio.precoder": "rzf", "radio.uav_noise_dbm": noise_dbm}
    plan = random_plan(scenario := lopsided(changes))
    assert evaluate(scenario, plan).sum_rate == pytest.approx(literal.totals(scenario, plan)[0])


@pytest.mark.parametrize("precoder", ["matched", "rzf"])
def test_agrees_with_phased_array_modeling(precoder):
    grid = phased_array.create_rectangular_array(5, 3, 0.7, 0.7)
    east, north, up = POINTS.T
    zenith, azimuth = np.arctan2(np.hypot(east, north), up), np.arctan2(north, east)
    own, *others = map(tuple, np.degrees([zenith, azimuth]).T)
    if precoder == "rzf":
        beam = phased_array.null_steering_projection(grid, WAVENUMBER, *own, others)
    else:
        beam = phased_array.steering_vector(WAVENUMBER, grid.x, grid.y, *own)
    beam /= np.linalg.norm(beam)
    field = phased_array.array_factor_vectorized(zenith, azimuth, grid.x, grid.y, beam, WAVENUMBER)
    assert beam_gains(POINTS, precoder, -90)[:, 0] == pytest.approx(abs(field) ** 2, abs=1e-6)

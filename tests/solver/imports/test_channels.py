"""Sampling a channel into a loss map."""

import numpy as np
import pytest
from cases import made

from skyslot.solver import InputError, with_loss_map
from skyslot.solver.model.network import Network

AXES = [0, 100, 250], [-80, 0], [50, 90]
CITY = {"radio.path_loss": "umi-av", "radio.line_of_sight": "statistical", "radio.element": "3gpp"}


def site(changes=None):
    return made([(500, 0), (0, 0)], [((0, 0), (9, 9))], changes)


def test_a_function_is_sampled_at_each_node():
    scenario = with_loss_map(site(), "BS 2", lambda x, y, z: x / 10 + y / 100 + z / 1000, *AXES)
    first, second = scenario.base_stations
    assert first.loss_map is None and second.loss_map.loss_db[1, 0, 2] == pytest.approx(24.29)


@pytest.mark.parametrize(
    ("quantity", "value"), [("path-gain", 1e-9), ("path-gain-db", -90), ("path-loss-db", 90)]
)
@pytest.mark.parametrize(("includes_element", "gain_db"), [(True, -90), (False, -82)])
def test_a_link_has_the_traced_gain(quantity, value, includes_element, gain_db):
    grid, options = np.full((2, 2, 3), value), {"includes_element": includes_element}
    scenario = with_loss_map(site(CITY), 2, grid, *AXES, quantity=quantity, **options)
    overhead = Network.of(scenario).links(np.array([[[0.0, 0, 90]]]))
    noise_db = scenario.radio.uav_noise_dbm - 30
    assert 10 * np.log10(overhead.data_gain[0, 1, 0]) + noise_db == pytest.approx(gain_db)


def test_no_signal_gets_the_floor_and_the_antenna_is_no_pole(caplog):
    grid = [[1e-4, 0, 1e-8]]
    scenario = with_loss_map(site(), 2, grid, [0, 50, 100], 0, 0, quantity="path-gain")
    assert scenario.base_stations[1].loss_map.loss_db.ravel() == pytest.approx([40, 100, 40], 1e-4)
    assert "40 dB weaker" in caplog.text


@pytest.mark.parametrize(
    ("station", "channel", "quantity", "words"),
    [
        (0, lambda *_: 0, "extra-loss-db", "no BS 0"),
        (1, lambda *_: np.nan, "extra-loss-db", "nan at x = 0, y = -80, z = 50"),
        (1, lambda *point: point, "extra-loss-db", "one number for each point"),
        (1, lambda *_: None, "extra-loss-db", "not real numbers"),
        (1, lambda *_: -90, "path-gain", "path-gain-db"),
        (1, np.zeros((3, 2, 2)), "extra-loss-db", "shape"),
        (1, lambda *_: 0, "gain", "quantity must be one of"),
    ],
)
def test_a_bad_channel_names_its_cause(station, channel, quantity, words):
    with pytest.raises(InputError, match=words):
        with_loss_map(site(), station, channel, *AXES, quantity=quantity)

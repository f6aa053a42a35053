"""Loss maps of another quantity, or on other axes, get a warning that names the cause."""

import re

import numpy as np
import pytest
from cases import ROOT, made

from skyslot.solver import InputError, load_loss_map, load_scenario, with_loss_map
from skyslot.solver.diagnosis.before_solving import find_problems

INPUTS = ROOT / "tests" / "inputs"
SCENARIO = made([(200, 50)], [((0, 0), (200, 0))])
AXES = {"x_m": [-100, 200, 600], "y_m": [-300, 300], "z_m": [40, 120]}
SHADOWS_DB = np.reshape([0, 0, 3, 35, -2, 60, 0, 12, 0, 0, 25, 1], (2, 2, 3))


def warnings(scenario):
    return " ".join(each.message for each in find_problems(scenario) if "loss map" in each.message)


@pytest.mark.parametrize(
    ("name", "words"),
    [("map-of-gain-db", "a gain"), ("map-of-linear-gain", "linear"), ("map-in-degrees", "degrees")],
)
def test_users_files(name, words):
    assert words in warnings(load_scenario(INPUTS / f"{name}.toml"))


def test_a_file_read_in_python_warns_too(caplog):
    load_loss_map(INPUTS / "map-of-gain-db.npz")
    assert 'quantity="path-gain-db"' in caplog.text


@pytest.mark.parametrize(
    ("values", "axes", "words"),
    [
        (SHADOWS_DB + 70, {}, "whole path loss"),
        (-np.abs(SHADOWS_DB), {}, "a gain"),
        (10 ** (-np.abs(SHADOWS_DB) / 10), {}, "linear ratio"),
        (SHADOWS_DB, {"x_m": [690e3, 691e3, 692e3], "y_m": [5330e3, 5331e3]}, "UTM"),
        (SHADOWS_DB, {"x_m": [-0.13, -0.12, -0.11], "y_m": [51.5, 51.51]}, "degrees"),
        (SHADOWS_DB, {"x_m": [-0.1, 0.2, 0.6], "y_m": [-0.3, 0.3]}, "kilometres"),
        (SHADOWS_DB, {"x_m": [1000, 1500, 2000]}, "outside the mission"),
        (SHADOWS_DB, {"x_m": [1, 2, 3], "y_m": [1, 2]}, "numbers of the nodes"),
        (SHADOWS_DB, {"z_m": [560, 640]}, "from the sea"),
    ],
)
def test_each_slip_is_named_by_both_ways_in(values, axes, words, caplog):
    scenario = with_loss_map(SCENARIO, 1, values, **AXES | axes)
    assert words in caplog.text and words in warnings(scenario)


@pytest.mark.parametrize("values", [SHADOWS_DB, 0 * SHADOWS_DB, 0 * SHADOWS_DB - 3])
def test_a_sound_map_gets_no_warning(values, caplog):
    assert not warnings(with_loss_map(SCENARIO, 1, values, **AXES)) and not caplog.text


def test_a_whole_loss_with_zeros_for_its_empty_cells_or_as_a_ratio(caplog):
    whole_db = np.linspace(70, 100, 12).reshape(2, 2, 3)
    whole_db[0, 0, :2] = 0
    said = warnings(with_loss_map(SCENARIO, 1, whole_db, **AXES))
    assert "whole path loss" in said and "exactly 0 dB at 2 of its 12 nodes" in said
    assert not warnings(with_loss_map(SCENARIO, 1, 80.0 * (SHADOWS_DB > 0), **AXES))
    with_loss_map(SCENARIO, 1, 10 ** (whole_db / 10), **AXES)
    assert "a loss as a linear ratio" in caplog.text


def test_empty_cells_are_counted(caplog, tmp_path):
    with_loss_map(SCENARIO, 1, np.where(SHADOWS_DB, 1e-4, 0), **AXES, quantity="path-gain")
    assert re.search("no signal.* at 5 of its 12 nodes", caplog.text)
    for marker in (np.nan, -9999):
        np.savez(tmp_path / "a.npz", **AXES, loss_db=np.where(SHADOWS_DB, 1, marker))
        with pytest.raises(InputError, match=r"5 of (its )?12 .*empty"):
            load_loss_map(tmp_path / "a.npz")

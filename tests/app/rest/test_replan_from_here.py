"""Solve > Re-plan from here."""

import json

import gui
import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from skyslot.solver import load_scenario, solve


@pytest.fixture
def flying(small_window):
    session = small_window.session
    session.runs.add(solve(session.document.scenario, effort="quick"))
    gui.settle(small_window)
    return small_window


def cut(window, slot):
    window.session.clock.seek(slot)
    gui.press(window, "Ctrl+Shift+R")
    gui.settle(window)


def test_the_rest_is_planned_again_and_the_flown_part_is_grey(flying):
    session = flying.session
    whole = session.runs.result
    flown_m = whole.plan.positions_m[1, 0]
    cut(flying, 3)
    rest = session.runs.result
    assert session.runs.fits and rest.status == "converged" and session.clock.position == 0
    assert rest.sum_rate >= whole.metrics.rate[3:].sum() - 1e-9
    at = gui.on_map(flying, flown_m)
    grey = gui.pixels(flying.views.map)[at.y(), at.x()]
    assert np.ptp(grey) < 25 and grey.max() < 200

    session.replanner.switch(True)
    gui.click_map(flying, session.document.scenario.base_stations[0].position_m)
    gui.press(flying, "Del")
    gui.settle(flying)
    assert session.runs.fits and session.runs.result.plan.comm_power_w.shape == (5, 1, 2)
    cut(flying, 2)
    assert session.runs.result.scenario.mission.slots == 3 and len(session.document.cuts) == 2
    for _ in range(3):
        gui.press(flying, "Ctrl+Z")
        gui.settle(flying)
    assert session.runs.result is whole and not session.document.modified


def test_one_undo_brings_back_the_whole_mission(flying):
    whole = flying.session.runs.result
    cut(flying, 3)
    gui.press(flying, "Ctrl+Z")
    assert flying.session.runs.result is whole and flying.session.runs.fits
    assert flying.session.document.cuts == []


def test_neither_part_is_saved_over_the_other(flying, tmp_path):
    cut(flying, 3)
    flying.recovery.write()
    assert json.loads(flying.recovery.file.read_bytes())["path"] is None
    gui.press(flying, "Ctrl+S")
    assert gui.dialog(flying, QFileDialog).selectedFiles()[0].endswith("small-rest.toml")
    gui.choose_file(flying, tmp_path / "rest.toml")
    gui.settle(flying)
    gui.press(flying, "Ctrl+Z")
    gui.press(flying, "Ctrl+S")
    gui.dialog(flying, QFileDialog).reject()
    gui.settle(flying)
    slots = [load_scenario(tmp_path / f"{name}.toml").mission.slots for name in ("small", "rest")]
    assert slots == [8, 5]


def test_it_says_when_there_is_nothing_to_cut(flying):
    flying.session.clock.seek(7)
    gui.press(flying, "Ctrl+Shift+R")
    assert "before the last" in gui.answer(flying, "OK")
    flying.session.document.set_values({"mission.min_mi_bits": 3}, "Change the MI")
    flying.session.clock.seek(3)
    gui.press(flying, "Ctrl+Shift+R")
    assert "out of date" in gui.answer(flying, "OK")
    assert flying.session.document.cuts == []

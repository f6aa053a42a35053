"""An installed package's parts, as the window offers them."""

import gui
import numpy as np
import pytest
from plug_in_cases import MISSION, bowed, install
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from study_cases import InlinePool

from skyslot.app.studies.view import StudyView
from skyslot.app.window.solve_bar import SolveBar
from skyslot.solver import Options, save_scenario
from skyslot.solver.studies.sweeps import pools


@pytest.fixture
def window(own_plug_ins, make_window, tmp_path, monkeypatch):
    install(tmp_path, monkeypatch)
    save_scenario(MISSION, tmp_path / "mission.toml")
    window = make_window(tmp_path / "mission.toml")
    window.settings.setValue("studies/folder", str(tmp_path / "kept"))
    window.session.solver.set_options(Options(effort="quick"))
    gui.settle(window)
    return window


def pick(box, name):
    """A plug-in is listed only once the user turns to the box."""
    assert box.findText(name) < 0
    QTest.keyClick(box, Qt.Key.Key_Up)
    gui.choose(box, name)


def test_a_packages_path_loss_and_method_are_chosen_and_solved_with(window):
    pick(gui.field(window, "radio.path_loss").editors[0], "lab-loss")
    bar = window.findChild(SolveBar)
    pick(bar.fields["method"], "lab-way")
    gui.click(bar.buttons[0])
    gui.settle(window)
    run = window.session.runs.current
    assert run.label == "lab-way"
    assert [each.name for each in run.result.plug_ins] == ["lab-loss", "lab-way"]
    assert np.array_equal(run.result.plan.positions_m, bowed(MISSION, 0))


def test_ticked_methods_are_compared(window, monkeypatch):
    monkeypatch.setattr(pools, "LocalPool", lambda _: InlinePool())
    gui.trigger(window, "Sweep")
    view = window.findChild(StudyView)
    gui.choose(view.form.rows[0].key, "Nothing: only compare")
    for method in ("fast", "lab-way"):
        QTest.keyClick(view.form.methods[method], Qt.Key.Key_Space)
    gui.click(view.run_button)
    gui.settle(window)
    assert [spot.series for spot in view.findings.plot.spots] == ["fast-joint", "lab-way-joint"]
    assert view.study.result(method="lab-way").method == "lab-way"

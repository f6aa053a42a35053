"""Live re-planning: in a drag, after it, beside other solves, and while the planner compiles."""

import threading
from dataclasses import replace

import gui
import pytest
from cases import network_result
from PySide6.QtTest import QTest

from skyslot.app.document import runs as runs_module
from skyslot.app.document import solving
from skyslot.solver import Options, Run

BS_1 = (150, 250)


@pytest.fixture
def live(make_window):
    window = make_window(as_shipped=True)
    window.session.clock.pause()
    return window


@pytest.fixture
def brief(monkeypatch):
    """Makes every solve as short as a quick one, whatever its effort is called."""

    class BriefRun(Run):
        def __init__(self, scenario, options, **kwargs):
            super().__init__(scenario, replace(options, effort="quick"), **kwargs)
            self.options = options

        def result(self):
            return replace(super().result(), options=self.options)

    monkeypatch.setattr(solving, "Run", BriefRun)


@pytest.fixture
def compiler(monkeypatch):
    """Until it is set, a solve gives one feasible plan and then only the compiler's progress."""
    done = threading.Event()

    class ColdRun(Run):
        def __init__(self, *args, cancel, **kwargs):
            super().__init__(*args, cancel=cancel, **kwargs)
            self.stopped = cancel

        def __iter__(self):
            for iterate in super().__iter__():
                yield iterate
                while iterate.feasible and not done.is_set() and not self.stopped.wait(0.02):
                    yield replace(iterate, stage="Compiling the planner", progress=0.4)

    monkeypatch.setattr(solving, "Run", ColdRun)
    yield done
    done.set()


def move(window, point_m):
    QTest.mouseMove(window.views.map.viewport(), gui.on_map(window, point_m))
    gui.wait(lambda: window.session.runs.fits)


def release(window, point_m):
    QTest.mouseRelease(window.views.map.viewport(), gui.LEFT, pos=gui.on_map(window, point_m))


def origins(window):
    return [entry.origin for entry in window.session.runs.entries]


def assert_charts_and_summary_show(window, result):
    views = window.views
    gui.wait(lambda: not views.timeline.drawing)
    assert (views.timeline.charts["δ"].traces[0].values == result.plan.delta).all()
    assert views.summary.objective.text() == f"{result.sum_rate:.5g} bit/s/Hz"


def test_the_plan_follows_a_drag_and_improves_after_it(live):
    runs, document, solves = live.session.runs, live.session.document, []
    live.session.solver.ended.connect(solves.append)
    stored = runs.result
    gui.drag_map(live, BS_1, (140, 240), release=False)
    for point_m in ((120, 230), (100, 220)):
        move(live, point_m)
        gui.settle(live)
        assert runs.result.scenario == document.scenario != document.settled
        assert_charts_and_summary_show(live, runs.result)
    followed = runs.result
    release(live, (100, 220))
    gui.settle(live)
    assert (solves[0].start, solves[-1].start) == (stored, followed)
    assert solves[0].sketch and followed.status == "converged", "a pointer at rest gets a search"
    assert (followed.options.effort, runs.result.options) == ("quick", Options(effort="normal"))
    assert runs.result.status == "converged" and runs.result.sum_rate >= followed.sum_rate
    assert (len(document.done), origins(live)) == (1, ["stored", "live"])


def test_a_plan_is_out_of_date_only_when_no_replan_catches_up(make_window, monkeypatch):
    monkeypatch.setattr(runs_module, "_GRACE_PERIOD_MS", 60_000)
    window = make_window(as_shipped=True)
    runs = window.session.runs
    window.session.document.set_values({"mission.max_speed_mps": 5}, "Too slow")
    assert not runs.fits and not runs.stale
    gui.settle(window)
    assert runs.stale and window.views.editor.banner.text.startswith("No plan for this")


def test_undo_and_escape_go_back_to_the_plan_before(live, brief):
    runs = live.session.runs
    stored = runs.current
    gui.drag_map(live, BS_1, (120, 250))
    gui.settle(live)
    moved, result = runs.current, runs.result
    gui.drag_map(live, (350, 100), (350, 130), release=False)
    move(live, (350, 140))
    gui.press(live, "Esc")
    release(live, (350, 140))
    gui.settle(live)
    assert (runs.entries, runs.result) == ([stored, moved], result)
    gui.press(live, "Ctrl+Z")
    gui.settle(live)
    assert runs.current is stored
    gui.press(live, "Ctrl+Y")
    gui.settle(live)
    assert runs.result is result


def test_a_replan_replaces_the_one_before_unless_that_is_ticked(live, brief):
    runs = live.session.runs
    for bits, count in (("55", 1), ("50", 1), ("45", 2)):
        runs.overlay(runs.current, bits == "45")
        gui.set_field(live, "mission.min_mi_bits", bits)
        gui.settle(live)
        assert runs.fits and origins(live) == ["stored"] + ["live"] * count


def test_an_edit_waits_for_a_solve_that_was_asked_for(live, gate):
    runs, solver = live.session.runs, live.session.solver
    gui.choose(live.menus.solve_bar.fields["effort"], "quick")
    gui.press(live, "F5")
    asked = gui.wait(lambda: solver.running.entry and solver.running)
    gui.drag_map(live, BS_1, (120, 250))
    gui.wait(lambda: not live.session.replanner.waiting)
    assert solver.running is asked and not asked.job.cancel.is_set()
    gate.set()
    gui.wait(lambda: runs.fits)
    assert origins(live) == ["stored", "solve", "live"]
    assert (asked.entry.result.status, asked.entry.result.scenario) == ("converged", asked.scenario)


def test_the_first_plan_is_shown_and_kept_while_the_planner_compiles(window, compiler):
    gui.press(window, "F5")
    state = window.views.summary.state
    gui.wait(lambda: state.text() == "Best plan so far · Compiling the planner, 40%")
    first = window.session.runs.result
    assert_charts_and_summary_show(window, first)
    gui.wait(lambda: [p.bar.value() for p in window.status.progress.values()] == [400])
    gui.click(gui.button(window, "Stop"))
    gui.settle(window)
    assert [entry.result.plan for entry in window.session.runs.entries] == [first.plan]


def test_a_drag_is_followed_while_the_planner_compiles(live, compiler):
    runs = live.session.runs
    gui.drag_map(live, BS_1, (140, 240), release=False)
    move(live, (120, 230))
    move(live, (100, 220))
    release(live, (100, 220))
    gui.wait(lambda: "Compiling the planner" in live.views.summary.state.text())
    compiler.set()
    gui.wait(lambda: runs.result.options.effort == "normal")
    assert origins(live) == ["stored", "live"]


def test_a_large_plan_is_replanned_only_at_the_release(live, brief):
    session, large = live.session, network_result()
    session.replanner.switch(False)
    session.document.open(large.scenario, "Large")
    session.runs.add(large, "large")
    session.replanner.switch(True)
    gui.settle(live)
    live.views.map.fit_all()
    session.clock.play()
    gui.drag_map(live, (1000, 500), (1100, 650), release=False)
    gui.wait(lambda: session.document.dragging and not session.clock.playing)
    assert session.solver.running is None and session.runs.result is large
    release(live, (1100, 650))
    gui.wait(lambda: session.runs.fits)
    session.solver.abandon()


def test_switching_off_is_remembered(live, make_window):
    gui.click(gui.button(live, "Live re-plan"))
    gui.drag_map(live, BS_1, (120, 250))
    gui.settle(live)
    assert live.session.runs.stale and origins(live) == ["stored"]
    gui.wait(live.end().done)
    assert not gui.button(make_window(None, as_shipped=True), "Live re-plan").isChecked()

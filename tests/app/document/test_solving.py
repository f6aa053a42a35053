"""Solves in the background: stopping, late results, and failures."""

import threading

import gui
from cases import bundled

from skyslot.solver import Options


def begin(window):
    """Press Solve, and wait for its first feasible plan to be shown."""
    gui.choose(window.menus.solve_bar.fields["effort"], "quick")
    gui.press(window, "F5")
    gui.wait(lambda: window.views.summary.state.text().startswith("Best plan so far"))
    return window.session.solver.running


def test_progress_is_shown_and_stop_keeps_the_best_plan(window, gate):
    empty = gui.pixels(window.views.map)
    solve = begin(window)
    best, progress = solve.latest, window.status.progress[solve.job]
    gui.wait(lambda: progress.text.text().startswith(f"Solving: {best.stage} · "))
    assert progress.bar.value() == round(1000 * best.progress)
    gui.wait(lambda: not window.views.convergence.drawing)
    assert window.views.convergence.rate.curves[-1].yData[-1] == best.sum_rate
    assert window.views.convergence.mi.limits == [60]
    assert (gui.pixels(window.views.map) != empty)[60:].any(), "the paths are on the map"
    gui.click(gui.button(window, "Stop"))
    gui.settle(window)
    result = window.session.runs.result
    assert (result.status, result.sum_rate) == ("cancelled", best.sum_rate)
    assert not window.status.progress


def test_playback_waits_for_a_solve_and_then_starts_over(solved_window, gate):
    clock = solved_window.session.clock
    clock.seek(30)
    clock.play()
    begin(solved_window)
    assert not clock.playing
    positions = []
    clock.moved.connect(lambda: positions.append(clock.position))
    gate.set()
    gui.settle(solved_window)
    assert (positions[0], clock.playing) == (0, True)


def test_closing_in_mid_solve_ends_the_thread(window, gate):
    solve = begin(window)
    ended = []
    window.finished.connect(lambda: ended.append(True))
    window.close()
    gui.wait(lambda: ended)
    assert solve.job.cancel.is_set()
    assert not window.isVisible()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("skyslot")]


def test_a_result_that_arrives_after_an_edit_is_out_of_date(window, gate):
    solved_for = begin(window).scenario
    gui.drag_map(window, (150, 250), (100, 250))
    gate.set()
    gui.settle(window)
    assert window.session.runs.result.scenario == solved_for
    assert window.session.runs.stale


def test_a_late_result_never_overwrites_a_newer_one(window, gate, monkeypatch):
    gate.deaf = True
    old = begin(window)
    monkeypatch.undo()
    gui.set_field(window, "mission.min_mi_bits", "50")
    gui.press(window, "F5")
    gui.wait(lambda: window.session.solver.running is None)
    stopped, newer = (entry.result for entry in window.session.runs.entries)
    assert old.job in window.session.jobs.active
    gate.set()
    gui.settle(window)
    assert [entry.result for entry in window.session.runs.entries] == [stopped, newer]
    assert stopped.status == "cancelled"
    assert newer.scenario.mission.min_mi_bits == 50


def test_the_chosen_options_and_half_typed_values_are_used(window):
    fields = window.menus.solve_bar.fields
    gui.choose(fields["effort"], "quick")
    gui.choose(fields["scheme"], "static")
    gui.type_into(fields["seed"], "-1")
    assert "seed must be from 0" in window.views.editor.banner.text
    gui.type_into(fields["seed"], "7")
    gui.type_into(gui.field(window, "mission.min_mi_bits").editors[0], "30", enter=False)
    gui.click(gui.button(window, "Solve"))
    gui.settle(window)
    result = window.session.runs.result
    assert result.options == Options(effort="quick", scheme="static", seed=7)
    assert result.scenario.mission.min_mi_bits == 30


def test_a_failure_says_why_until_the_next_edit(window):
    state = window.views.summary.state
    gui.set_field(window, "mission.max_speed_mps", "5")
    gui.press(window, "F5")
    gui.settle(window)
    assert state.text().startswith("The mission is impossible. UAV 1 must fly 500.0 m")
    window.session.document.edit(bundled("head-on", {"mission.objective": "fair"}), "Objective")
    assert state.text().startswith("No plan yet")
    gui.choose(window.menus.solve_bar.fields["method"], "paper")
    gui.press(window, "F5")
    gui.settle(window)
    assert "mission.objective" in state.text()
    assert window.session.runs.result is None


def test_the_live_convergence_counts_the_same_iterations_as_the_result(window):
    gui.press(window, "F5")
    solve = gui.wait(lambda: window.session.solver.running)
    gui.settle(window)
    assert solve.steps == window.session.runs.result.history

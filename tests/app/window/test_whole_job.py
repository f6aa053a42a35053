"""From launch to a playing mission, and back from the saved files."""

import gui
import numpy as np

from skyslot.solver import load_result, load_scenario


def test_drag_edit_solve_play_save_and_reopen(window, make_window, tmp_path):
    session, views = window.session, window.views
    gui.drag_map(window, (150, 250), (200, 210))
    position = session.document.scenario.base_stations[0].position_m
    assert np.allclose(position, (200, 210), atol=3)
    gui.type_into(views.parameters.rows["mission.min_mi_bits"].editors[0], "55")

    seen = []
    session.solver.advanced.connect(lambda: seen.append(len(views.convergence.rate.curves)))
    gui.click(gui.button(window, "Solve"))
    gui.settle(window)
    result = session.runs.result
    assert any(seen), "the convergence plot was drawn while the solve ran"
    assert result.scenario.base_stations[0].position_m == position
    assert result.mi_bits >= 55 * (1 - 1e-6)

    gui.wait(lambda: session.clock.position > 0.2)
    gui.click(gui.button(views.transport, "Pause"))
    assert not session.clock.playing

    gui.press(window, "Ctrl+S")
    gui.choose_file(window, tmp_path / "mine")
    gui.settle(window)
    gui.press(window, "Ctrl+R")
    gui.choose_file(window, tmp_path / "plan")
    gui.settle(window)
    assert load_scenario(tmp_path / "mine.toml") == result.scenario
    assert load_result(tmp_path / "plan.json").sum_rate == result.sum_rate

    again = make_window(tmp_path / "plan.json")
    assert again.session.document.scenario == result.scenario
    assert not again.session.runs.stale
    assert np.array_equal(again.session.runs.result.plan.positions_m, result.plan.positions_m)
    assert again.views.summary.objective.text() == f"{result.sum_rate:.5g} bit/s/Hz"

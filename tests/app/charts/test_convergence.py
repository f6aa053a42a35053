"""The convergence plot and its figure show which block of the paper's method made each step."""

from dataclasses import replace

import gui
from study_cases import plain_result, small

from skyslot.app.figures.result_sheets import result_sheets
from skyslot.solver.result import Step

STAGES = ["Feasibility", "Least rates: time split", "Round 1: data power", "Round 1: data power"]
STAGES += ["Round 1: sensing power", "Round 1: trajectories"]
MADE = {"data power": [3, 4], "sensing power": [5], "time split": [2], "trajectories": [6]}


def with_stages(stages):
    history = tuple(Step(10.0 * n, 1.0, n > 1, 0.0, stage) for n, stage in enumerate(stages, 1))
    return replace(plain_result(small()), history=history)


def test_each_step_has_a_dot_in_its_blocks_colour(window):
    panel = window.views.convergence
    window.open_result(with_stages(STAGES))
    gui.open_tab(window, "Convergence")
    gui.settle(window)
    names = {key.colour.lower(): key.name for key in panel.rate.legend.keys}
    dots = {
        tuple(d.pos()): names[d.brush().color().name()] for d in panel.dots[panel.rate].points()
    }
    assert dots == {(n, 10 * n): block for block, steps in MADE.items() for n in steps}
    window.open_result(with_stages(["Search", "Polish"]))
    gui.settle(window)
    assert not len(panel.dots[panel.rate].points())
    assert [key.name for key in panel.rate.legend.keys] == ["infeasible"]


def test_the_figure_has_a_series_for_each_block():
    (sheet,) = (each for each in result_sheets(with_stages(STAGES)) if each.name == "convergence")
    marked = {s.label.lower(): s.x.tolist() for s in sheet.panels[0].series if not s.joined}
    assert marked == MADE

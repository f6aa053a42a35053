"""Sweeps with several seeds."""

from statistics import median

import pytest
from study_cases import QUICK, InlinePool, numbers, read_csv, small, sweep_of

from skyslot.app.figures import figure
from skyslot.app.figures.study_sheets import study_sheets
from skyslot.solver import InputError, Study, load_study
from skyslot.solver.studies.sweeps.folder import copy_study, run_sweep
from skyslot.solver.studies.sweeps.grid import Sweep
from skyslot.solver.studies.sweeps.outcome import INFEASIBLE, Outcome

SCHEMES = ("joint", "uniform-time")
ONE = sweep_of("mission.min_mi_bits=4,8,900", schemes=SCHEMES)
THREE = Sweep(ONE.scenario, ONE.axes, SCHEMES, QUICK, seeds=3)


def test_more_seeds_resume_one_and_each_keeps_the_order(tmp_path):
    one, pool = run_sweep(ONE, tmp_path, InlinePool()), InlinePool()
    study = run_sweep(THREE, tmp_path, pool)
    assert {task.point.options.seed for task in pool.tasks} == {1, 2}
    assert one.outcomes.items() <= study.outcomes.items()
    assert all(t.start.options.seed == t.point.options.seed for t in pool.tasks if t.start)
    for seed in (0, 1, 2, None):
        easy, hard = ([study.outcome((b,), s, seed).rank for s in SCHEMES] for b in (4, 8))
        assert easy[0] >= easy[1] >= hard[1] and easy[0] >= hard[0] >= hard[1]
    rows = read_csv(tmp_path / "summary.csv")
    assert numbers(rows, "seed").tolist() == [0, 1, 2] * 6
    assert study.result(4).sum_rate == median(numbers(rows[:3], "sum_rate"))
    copy_study(study, tmp_path / "copy")
    opened = load_study(tmp_path / "copy")
    assert opened.outcomes == study.outcomes
    assert [opened.result(4, seed=seed).options.seed for seed in range(3)] == [0, 1, 2]


def invented(sweep, folder):
    """Seeds give 10, 40 and 20, and nothing at 900 bits."""
    study = Study(sweep, folder)
    for (cell, _, seed), point in sweep.seeded.items():
        measures = dict.fromkeys(("sum_rate", "objective"), (10.0, 40.0, 20.0)[seed])
        planned = Outcome("converged", measures, "points/a.json")
        study.outcomes[point] = Outcome(INFEASIBLE) if cell == (900,) else planned
    return study


def test_the_line_is_the_median_and_the_band_is_the_range(tmp_path):
    study = invented(THREE, tmp_path)
    (axes,) = figure(study).axes
    assert axes.lines[0].get_ydata()[:2].tolist() == [20, 20]
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == {10, 40}
    assert axes.get_ylim()[1] > 40 and "median of 3 seeds" in axes.get_title()
    columns, rows = study_sheets(study)[0].panels[0].table()
    assert (columns[-2:], rows[0][-2:]) == (["least", "greatest"], (10, 40))


def test_bars_get_whiskers(tmp_path, monkeypatch):
    monkeypatch.setattr(Study, "series_result", lambda *_: None)
    (axes,) = figure(invented(Sweep(small(), seeds=3), tmp_path)).axes
    assert (axes.patches[0].get_width(), tuple(axes.lines[0].get_xdata())) == (20, (10, 40))


@pytest.mark.parametrize("seeds", [0, 101, 1.5, "3"])
def test_a_bad_number_of_seeds_is_refused(seeds):
    with pytest.raises(InputError, match="number of seeds"):
        Sweep(small(), seeds=seeds)

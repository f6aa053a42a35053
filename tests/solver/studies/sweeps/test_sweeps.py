import json
import os
import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from cases import SAMPLES
from study_cases import QUICK, InlinePool, numbers, plain_result, read_csv, small, sweep_of

from skyslot.solver import CancelledError, InputError, load_result
from skyslot.solver.options import SCHEMES
from skyslot.solver.studies.sweeps import folder, store
from skyslot.solver.studies.sweeps.assignment import Assignment, perform
from skyslot.solver.studies.sweeps.folder import copy_study, load_study, run_sweep, run_together
from skyslot.solver.studies.sweeps.outcome import Outcome
from skyslot.solver.support.cache_folder import prune

GRID = "radio.power_w=10,5,20", "mission.min_mi_bits=0.2,0.1,0.3"


def erratic(task):
    """A solver whose luck varies from point to point, but which is never worse than its start."""
    scenario, options = task.point.scenario, task.point.options
    luck = [int(scenario.radio.comm_power_w), int(10 * scenario.mission.min_mi_bits)]
    delta = np.random.default_rng([*luck, len(options.scheme)]).uniform(0.3, 0.9)
    if task.start is not None:
        delta = min(delta, task.start.plan.delta[0])
    return plain_result(scenario, options, delta)


def rates(study):
    shape = [len(axis.values) for axis in study.sweep.axes]
    found = {place: study.outcome(*place).rank for place in sorted(study.sweep.points)}
    return np.reshape(list(found.values()), [*shape, -1])  # by rising values; schemes by name


def test_curves_are_monotone_and_joint_is_on_top_even_with_an_erratic_solver(tmp_path):
    pool = InlinePool(erratic)
    study = run_sweep(sweep_of(*GRID, schemes=("joint", "static")), tmp_path, pool)
    found = rates(study)
    assert (np.diff(found, axis=0) >= 0).all()
    assert (np.diff(found, axis=1) <= 0).all()
    assert (found[..., 0] >= found[..., 1]).all()
    assert 0 < sum(task.start is not None for task in pool.tasks) < study.sweep.size


def test_outcomes_do_not_depend_on_how_many_solve_at_once(tmp_path):
    sweep = sweep_of(*GRID, schemes=("joint", "static"))
    one, many = (run_sweep(sweep, tmp_path / str(n), InlinePool(erratic, n)) for n in (1, 50))
    assert one.outcomes == many.outcomes


def test_the_real_solver_under_every_scheme(tmp_path):
    sweep = sweep_of("radio.power_w=8,8.01", "mission.min_mi_bits=4,4.01,900", schemes=SCHEMES)
    study = run_sweep(sweep, tmp_path, InlinePool())
    found = rates(study)[:, :2]
    assert np.isfinite(found).all()
    assert (np.diff(found, axis=0) >= 0).all()
    assert (np.diff(found, axis=1) <= 0).all()
    assert (found[..., sorted(SCHEMES).index("joint")] == found.max(-1)).all()
    rows = read_csv(tmp_path / "summary.csv")
    assert len(rows) == 30
    for row in rows:
        if row["mission.min_mi_bits"] == "900":
            assert (row["status"], row["sum_rate"], row["result"]) == ("infeasible", "", "")
            assert "900 bits" in row["message"]
            continue
        result = load_result(tmp_path / row["result"])
        assert result.scheme == row["scheme"]
        assert result.scenario.radio.sensing_power_w == float(row["radio.power_w"])
        assert (result.sum_rate, result.mi_bits) == (float(row["sum_rate"]), float(row["mi_bits"]))


def test_a_uniform_power_plan_carries_over_to_a_larger_budget():
    low, high = sweep_of("radio.power_w=8,9", schemes=("uniform-power",)).points.values()
    start = perform(Assignment(low))
    first = perform(Assignment(high, start)).history[0]
    assert first.stage == "Previous plan"
    assert first.sum_rate > start.sum_rate


def test_an_interrupted_sweep_resumes_and_ends_as_an_unbroken_one(tmp_path):
    sweep, stop = sweep_of(*GRID), threading.Event()
    whole, first, second, third = (InlinePool(erratic) for _ in range(4))
    unbroken = run_sweep(sweep, tmp_path / "whole", whole)
    with pytest.raises(CancelledError):
        run_sweep(sweep, tmp_path, first, stop, lambda _, done: "4 of" in done and stop.set())
    assert len(read_csv(tmp_path / "summary.csv")) == 4
    assert run_sweep(sweep, tmp_path, second).outcomes == unbroken.outcomes
    assert len(first.tasks) + len(second.tasks) == len(whole.tasks)
    run_sweep(sweep, tmp_path, third)
    assert not third.tasks


@pytest.mark.parametrize(
    "other",
    [
        {"scenario": small({"base_stations.1.position_m": [61, 90]})},
        {"options": replace(QUICK, seed=1)},
        {"options": replace(QUICK, effort="normal")},
        {"options": replace(QUICK, method="paper")},
        {"schemes": ("static",)},
    ],
)
def test_no_point_is_reused_for_another_scenario_or_options(tmp_path, other):
    run_sweep(sweep_of("mission.min_mi_bits=0.1"), tmp_path, InlinePool(erratic))
    pool = InlinePool(erratic)
    run_sweep(sweep_of("mission.min_mi_bits=0.1", **other), tmp_path, pool)
    assert len(pool.tasks) == 1


def test_no_point_is_reused_by_another_planner(tmp_path, monkeypatch):
    sweep, pool = sweep_of("mission.min_mi_bits=0.1"), InlinePool(erratic)
    run_sweep(sweep, tmp_path, pool)
    monkeypatch.setattr(store, "planner_digest", lambda: "improved")
    run_sweep(sweep, tmp_path, pool)
    assert len(pool.tasks) == 2


def test_a_summary_that_is_open_in_excel_does_not_stop_the_sweep(tmp_path, monkeypatch):
    def in_use(*_):
        raise InputError("It is in use.")

    monkeypatch.setattr(folder, "_SAVE_EVERY_S", -1)
    monkeypatch.setattr(folder, "write_csv", in_use)
    with pytest.raises(InputError, match="in use"):
        run_sweep(sweep_of(*GRID), tmp_path, InlinePool(erratic))
    assert len(load_study(tmp_path).outcomes) == 9


def test_damaged_and_swapped_points_are_solved_again(tmp_path):
    sweep = sweep_of("uavs.altitude_m=60,70,80", scenario=small({"mission.min_mi_bits": 0.1}))
    before = run_sweep(sweep, tmp_path, InlinePool(erratic))
    cut, swapped, sound = (tmp_path / outcome.file for *_, outcome in before.finished())
    cut.write_text(cut.read_text()[:200])
    shutil.copy(sound, swapped)
    pool = InlinePool(erratic)
    assert run_sweep(sweep, tmp_path, pool).outcomes == before.outcomes
    assert len(pool.tasks) == 2


def test_a_failed_point_is_marked_passed_over_and_retried(tmp_path):
    def breaking(task):
        power = task.point.scenario.radio.comm_power_w
        if power == 10:
            raise RuntimeError("out of luck")
        delta = task.start.plan.delta[0] if task.start else {5: 0.3, 20: 0.9}[power]
        return plain_result(task.point.scenario, delta=delta)

    sweep = sweep_of("radio.power_w=5,10,20", scenario=small({"mission.min_mi_bits": 0.1}))
    study = run_sweep(sweep, tmp_path, InlinePool(breaking))
    assert study.tally() == "3 of 3 points: 2 with a plan, 1 failed"
    assert study.outcome((10,)) == Outcome("failed", message="RuntimeError: out of luck")
    assert study.outcome((20,)).started_from == study.outcome((5,)).file
    assert run_sweep(sweep, tmp_path, InlinePool(erratic)).outcome((10,)).file


def test_a_worker_of_another_planner_fills_in_nothing(tmp_path):
    pool = InlinePool(lambda task: perform(replace(task, planner="0.0")))
    with pytest.raises(InputError, match=r"Every point failed.*not 0\.0"):
        run_sweep(sweep_of("uavs.count=1,2"), tmp_path, pool)


def test_a_point_that_two_sweeps_share_has_one_outcome(tmp_path):
    scenario = small({"mission.min_mi_bits": 0.2})
    sweeps = {
        name: sweep_of(varied, scenario=scenario) for name, varied in zip("ab", GRID, strict=True)
    }
    pool = InlinePool(erratic)
    studies = run_together(sweeps, tmp_path, pool)
    assert studies["a"].outcome((10,)) == studies["b"].outcome((0.2,))
    assert sum(task.start is None for task in pool.tasks) == 5


def test_a_study_opens_again_wherever_it_is_copied(tmp_path):
    study = run_sweep(sweep_of(*GRID), tmp_path / "a", InlinePool(erratic))
    copy_study(study, tmp_path / "b")
    shutil.rmtree(tmp_path / "a")
    opened = load_study(tmp_path / "b")
    assert (opened.sweep, opened.outcomes) == (study.sweep, study.outcomes)
    assert opened.result((20, 0.1)).sum_rate == study.outcome((20, 0.1)).rank
    summary = read_csv(tmp_path / "b" / "summary.csv")
    assert numbers(summary, "sum_rate").tolist() == [each.rank for *_, each in study.finished()]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda record: record.update(format=2), "upgrade Skyslot"),
        (lambda record: record.pop("vary"), "damaged"),
        (lambda record: record["points"][0].update(values=[5]), "damaged"),
        (lambda record: record["points"][0].update(file="points/../../x.json"), "damaged"),
        (lambda record: record["points"][0]["measures"].update(sum_rate="high"), "damaged"),
    ],
)
def test_a_damaged_record_is_refused(tmp_path, change, message):
    record = json.loads((SAMPLES / "sweep-format-1" / "sweep.json").read_bytes())
    change(record)
    (tmp_path / "sweep.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match=rf"sweep\.json.*{message}"):
        load_study(tmp_path)


def test_pruning_deletes_the_oldest_first(tmp_path):
    (tmp_path / "points").mkdir()
    for age, name in enumerate("abc"):
        (path := tmp_path / "points" / name).write_bytes(bytes(10))
        os.utime(path, (1000 - age, 1000 - age))
    prune(tmp_path / "points", 25)
    assert sorted(path.name for path in (tmp_path / "points").iterdir()) == ["a", "b"]

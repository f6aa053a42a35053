import json
import re
import threading
from functools import cache

import numpy as np
import pytest
from cases import bundled, made

from skyslot.solver import (
    InputError,
    NoPlanError,
    Options,
    Run,
    load_result,
    load_scenario,
    register_method,
    save_result,
    save_scenario,
    solve,
    stress_test,
    sweep,
    with_values,
)
from skyslot.solver.plan import straight_lines
from skyslot.solver.scenario.mapping import to_dict

ERRORS = {
    "uncertainty.position_error_m": 3,
    "uncertainty.pointing_error_deg": 1,
    "uncertainty.probability": 0.9,
}
PLAIN = made([(60, 40), (160, -40)], [((0, 0), (200, 0)), ((0, 60), (200, 60))])
UNCERTAIN = with_values(PLAIN, ERRORS)


@cache
def planned():
    return solve(UNCERTAIN, effort="quick")


def test_the_plan_meets_the_probability_in_flights_of_another_seed():
    result = planned()
    flights = result.confirmation
    fresh = stress_test(result, trials=200, seed=7)
    assert result.audit.holds
    assert fresh.errors.position_error_m == 3
    assert min(flights.chance.low, fresh.chance.value) >= 0.9
    assert flights.mean_objective == pytest.approx(fresh["sum_rate"].values.mean(), rel=0.01)
    mi = flights.requirements[0]
    assert (mi.key, mi.required) == ("mi", 4)
    assert mi.required <= mi.value < 1.1 * mi.required


def test_the_papers_case_gets_more_than_margins_alone_give():
    """Those give a mean of 1100."""
    table = ERRORS | {"uncertainty.samples_per_slot": 4, "uncertainty.probability": 0.95}
    assert solve(bundled("setting1-mi60", table)).confirmation.mean_objective >= 1110


def test_the_history_never_falls_and_threads_change_nothing():
    steps = planned().history
    assert [step.feasible for step in steps] == [False] * (len(steps) - 1) + [True]
    assert steps[-1].objective == planned().objective
    alone = solve(UNCERTAIN, effort="quick", threads=1)
    assert alone.confirmation == planned().confirmation


def test_a_stopped_solve_is_not_confirmed():
    cancel = threading.Event()
    run = Run(UNCERTAIN, Options(effort="quick"), cancel=cancel)
    for step in run:
        if step.stage == "Confirming in flight":
            cancel.set()
    result = run.result()
    assert (result.status, result.confirmation) == ("cancelled", None)
    assert result.audit.holds


def test_a_start_is_never_made_worse_and_can_be_followed():
    again = solve(UNCERTAIN, effort="quick", seed=5, start=planned())
    assert again.mean_objective >= planned().mean_objective
    moved = with_values(UNCERTAIN, {"base_stations.1.position_m": [70, 30]})
    assert solve(moved, effort="quick", start=planned()).confirmation.chance.low >= 0.9


def test_given_paths_and_a_methods_paths_are_kept():
    lines = straight_lines(PLAIN)
    register_method("straight", lambda scenario, seed: lines)
    for choice in ({"paths": lines}, {"method": "straight"}):
        result = solve(UNCERTAIN, effort="quick", **choice)
        assert np.array_equal(result.plan.positions_m, lines)
        assert result.confirmation.margins["mi_bits"] > 0


def test_samples_alone_give_a_plan_that_holds_in_flight():
    result = solve(with_values(PLAIN, {"uncertainty.samples_per_slot": 8}), effort="quick")
    assert 4 <= result.in_flight.mi_bits < 4.05
    assert result.mean_objective == pytest.approx(result.in_flight.objective)


def test_the_value_that_is_promised_works_as_it_is_given():
    lines = straight_lines(PLAIN)
    capped = with_values(PLAIN, {"sensing.max_delta": 0.2, "mission.min_mi_bits": 99})
    with pytest.raises(NoPlanError) as plain:
        solve(capped, effort="quick", paths=lines)
    reachable = float(re.search(r"most that was reached is ([\d.]+)", str(plain.value))[1])
    scenario = with_values(capped, ERRORS | {"mission.min_mi_bits": 0.995 * reachable})
    with pytest.raises(NoPlanError, match="Radar MI falls short") as failure:
        solve(scenario, effort="quick", paths=lines)
    key, value = re.search(r"With (\S+) = (\S+) there is a plan", str(failure.value)).groups()
    assert 0.8 * reachable < float(value) < reachable
    assert solve(with_values(scenario, {key: value}), effort="quick", paths=lines).confirmation


def test_files_hold_the_table_and_the_confirmation_only_if_there_are_any(tmp_path):
    assert "uncertainty" not in to_dict(PLAIN)
    for scenario in (PLAIN, UNCERTAIN, PLAIN):
        save_scenario(scenario, tmp_path / "s.toml")
        assert load_scenario(tmp_path / "s.toml") == scenario
    save_result(planned(), path := tmp_path / "r.json")
    assert load_result(path).confirmation == planned().confirmation
    data = json.loads(path.read_text("utf-8"))
    data["scenario"]["uncertainty"]["probability"] = 0.999
    path.write_text(json.dumps(data), "utf-8")
    with pytest.raises(InputError, match="confirmation does not show the scenario's probability"):
        load_result(path)


def test_a_sweep_ranks_by_the_mean(tmp_path):
    vary = {"uncertainty.position_error_m": [3]}
    study = sweep(UNCERTAIN, vary, effort="quick", folder=tmp_path, jobs=1)
    (row,) = study.table()
    assert study.objective == "mean_objective"
    assert row["mean_objective"] == study.outcome((3,)).rank == planned().mean_objective

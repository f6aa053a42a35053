from dataclasses import replace

import pytest
from cases import made, uniform_plan

from skyslot.solver import (
    CancelledError,
    NoPlanError,
    Options,
    Run,
    SkyslotError,
    solve,
    with_values,
)
from skyslot.solver.methods.fast import planner
from skyslot.solver.methods.interface import Proposal

SCENARIO = made([(100, 50)], [((0, 0), (220, 0))])


def script(monkeypatch, plans):
    def propose(request):
        yield from (Proposal(plan, "Scripted", 0.5) for plan in plans)
        return "stalled"

    monkeypatch.setattr(planner, "propose", propose)


def test_only_a_feasible_and_better_plan_replaces_the_best(monkeypatch):
    short, fair, worse, good = (uniform_plan(SCENARIO, delta) for delta in (1e-3, 0.6, 0.9, 0.5))
    script(monkeypatch, [short, fair, worse, short, good, good])
    run = Run(SCENARIO)
    assert [iterate.plan for iterate in run] == [short, fair, fair, fair, good, good]
    result = run.result()
    assert [step.feasible for step in result.history] == [False, True, True, True, True]
    assert (result.status, result.plan) == ("stalled", good)
    assert result.history[-1].sum_rate == result.sum_rate


def test_a_plan_that_is_not_a_number_never_reaches_the_history(monkeypatch):
    good = uniform_plan(SCENARIO)
    script(monkeypatch, [replace(good, delta=good.delta * float("nan")), good])
    assert [step.feasible for step in solve(SCENARIO).history] == [True]


def test_cancelling_keeps_the_best_plan_so_far():
    run = Run(SCENARIO)
    for iterate in run:
        if iterate.feasible:
            run.cancel()
    assert run.result().status == "cancelled"
    assert run.result().sum_rate == iterate.sum_rate


def test_cancelling_before_any_plan_is_not_called_a_failure():
    run = Run(SCENARIO)
    run.cancel()
    assert list(run) == []
    with pytest.raises(CancelledError):
        run.result()


def test_an_mi_beyond_every_plan_is_impossible():
    with pytest.raises(
        NoPlanError, match=r"impossible.*most that was reached.*No plan can gather"
    ) as caught:
        solve(with_values(SCENARIO, {"mission.min_mi_bits": 1000}), effort="quick")
    assert caught.value.proven


def test_an_mi_that_the_search_misses_is_only_not_found_and_the_figure_given_can_be_met():
    with pytest.raises(NoPlanError, match="No feasible plan was found") as caught:
        solve(with_values(SCENARIO, {"mission.min_mi_bits": 60}), effort="quick")
    assert not caught.value.proven
    reached = float(str(caught.value).split("reached is ")[1].split()[0])
    assert solve(with_values(SCENARIO, {"mission.min_mi_bits": 0.999 * reached})).audit.holds


def test_a_run_is_not_started_again_by_a_second_loop():
    run = Run(SCENARIO, Options(effort="quick"))
    list(run)
    history = run.history
    with pytest.raises(SkyslotError, match="only once"):
        list(run)
    assert run.result().history == history


def test_a_kept_start_does_not_bring_its_own_price_of_sensing(monkeypatch):
    start = solve(SCENARIO, effort="quick")
    script(monkeypatch, [uniform_plan(SCENARIO)])
    kept = solve(with_values(SCENARIO, {"mission.min_mi_bits": 3.9}), start=start)
    assert (kept.plan, kept.price_of_sensing) == (start.plan, None)

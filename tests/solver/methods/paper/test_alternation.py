"""The algorithm on problems with known properties. It runs in this process, to save imports."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from cases import bundled, rescaled, shifted, uniform_plan
from paper_cases import small

from skyslot.solver import InputError, NoPlanError, Options, evaluate, solve
from skyslot.solver.methods.paper import (
    algorithm,
    comm_power,
    sensing_power,
    time_split,
    trajectory,
)
from skyslot.solver.methods.paper.alternation import alternate
from skyslot.solver.methods.paper.convex import SubproblemError
from skyslot.solver.methods.paper.instance import Instance
from skyslot.solver.plan import straight_lines


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr(algorithm, "solve_in_child", lambda s, o, given, _: alternate(s, o, given))


def paper(scenario, **options):
    result = solve(scenario, method="paper", effort="quick", **options)
    assert result.audit.holds
    return result


def detour_m(result):
    return np.linalg.norm(result.plan.positions_m - straight_lines(result.scenario), axis=-1).max()


@pytest.fixture(scope="module")
def reference():
    *_, last = alternate(small(), Options(method="paper", effort="quick"))
    return evaluate(small(), last.plan)


def test_from_an_infeasible_start_every_step_of_the_alternation_is_feasible_and_no_worse():
    scenario = small("setting1-mi60", {"mission.min_mi_bits": 12})
    instance = Instance(scenario, Options(method="paper", effort="quick"))
    proposals = list(alternate(instance.scenario, instance.options))
    assert not instance.measure(proposals[0].plan).feasible
    steps = [(p.stage, instance.measure(p.plan)) for p in proposals if p.stage != "Feasibility"]
    assert all(point.feasible for _, point in steps)
    gains = dict.fromkeys(["data power", "sensing power", "time split", "trajectories"], 0)
    for (_, before), (stage, after) in pairwise(steps):
        assert after.objective >= before.objective
        gains[stage.split(": ")[1]] += after.objective - before.objective
    assert gains["sensing power"] == 0
    assert min(gains["data power"], gains["trajectories"]) > 0.01 * steps[0][1].objective
    assert np.abs(proposals[-1].plan.positions_m - straight_lines(instance.scenario)).max() > 40


def test_a_uav_inside_the_triangle_of_base_stations_moves():
    inside = {"uavs.1.start_m": [230, 90], "uavs.1.end_m": [230, 90], "mission.min_mi_bits": 0}
    scenario = small("setting1-mi60", inside)
    assert detour_m(paper(replace(scenario, uavs=scenario.uavs[:1]))) > 10


def test_sensing_power_step_spends_less_and_leaves_the_mi_tight():
    instance = Instance(small(changes={"mission.min_mi_bits": 1}), Options(method="paper"))
    start = instance.measure(uniform_plan(instance.scenario))
    *_, end = sensing_power.reduce_power(instance, start)
    assert end.plan.sensing_power_w.sum() < 0.2 * start.plan.sensing_power_w.sum()
    assert end.mi_bits == pytest.approx(1, rel=0.02)


def test_time_split_is_the_greedy_knapsack_optimum():
    instance = Instance(small(changes={"mission.min_mi_bits": 1}), Options(method="paper"))
    start = instance.measure(uniform_plan(instance.scenario))
    cost, bits = start.metrics.rate.sum(1), start.metrics.mi  # of half a slot, the most allowed
    order = np.argsort(cost / bits)
    least = np.interp(1, [0, *np.cumsum(bits[order])], [0, *np.cumsum(cost[order])])
    (end,) = time_split.improve(instance, start)
    assert end.objective == pytest.approx(2 * cost.sum() - least, rel=1e-5)


def test_overhead_reaches_the_known_optimum():
    result = paper(bundled("overhead"))
    assert result.sum_rate == pytest.approx(166.096549, abs=1e-6)
    assert result.status == "converged"


def test_a_route_with_no_slack_stays_on_its_line():
    result = paper(bundled("no-slack", {"sensing.zenith_beams": 2}))
    assert detour_m(result) < 1e-9
    assert result.mi_bits == pytest.approx(3, rel=1e-3)
    assert result.status == "converged"


def test_uavs_that_would_meet_at_a_slot_are_moved_apart():
    scenario = small(changes={"mission.slots": 9})
    assert evaluate(scenario, uniform_plan(scenario)).gap_m.min() == 0
    assert paper(scenario).metrics.gap_m.min() >= 20 * (1 - 1e-6)
    with pytest.raises(NoPlanError, match="separation at slots is 0 m"):
        paper(scenario, scheme="static")


@pytest.mark.parametrize("key", ["base_stations", "uavs"])
def test_one_of_a_kind(key):
    scenario = small(changes={"mission.min_mi_bits": 1})
    scenario = replace(scenario, **{key: getattr(scenario, key)[:1]})
    assert paper(scenario).sum_rate > evaluate(scenario, uniform_plan(scenario)).sum_rate


def test_no_time_is_spent_sensing_when_no_mi_is_required():
    plan = paper(small(changes={"mission.min_mi_bits": 0})).plan
    assert not plan.delta.any()
    assert not plan.sensing_power_w.any()


@pytest.mark.parametrize("slot_s", [0.5, 2])
def test_other_slot_lengths_use_their_own_top_speed(slot_s):
    changes = {"mission.duration_s": 8 * slot_s, "mission.min_mi_bits": 0}
    result = paper(small("overhead", changes | {"uavs.start_m": [150, 0], "uavs.end_m": [150, 0]}))
    legs = np.linalg.norm(np.diff(result.plan.positions_m, axis=0), axis=-1)
    assert legs.max() == pytest.approx(25 * slot_s, rel=1e-3)


def test_two_slots_leave_nothing_to_move():
    changes = {"mission.slots": 2, "mission.duration_s": 40, "mission.min_mi_bits": 0.01}
    assert detour_m(paper(small(changes=changes))) == 0


@pytest.mark.parametrize("decades", [-6, 6])
def test_scaling_powers_and_noises_together_changes_nothing(decades, reference):
    assert paper(rescaled(small(), decades)).sum_rate == pytest.approx(reference.sum_rate, rel=0.03)


def test_shifting_the_map_by_100_km_changes_nothing(reference):
    assert paper(shifted(small(), 1e5)).sum_rate == pytest.approx(reference.sum_rate, rel=0.03)


@pytest.mark.parametrize("scheme", ["static", "uniform-power", "uniform-time", "best-server"])
def test_each_scheme_keeps_its_restriction_and_optimises_the_rest(scheme):
    result = paper(small(changes={"mission.min_mi_bits": 1}), scheme=scheme)
    assert result.audit["scheme"].holds
    started = [step.sum_rate for step in result.history if step.stage == "Feasibility"][-1]
    assert result.sum_rate > 1.02 * started
    assert (detour_m(result) > 10) == (scheme != "static")


@pytest.mark.parametrize("scheme", ["joint", "uniform-power"])
def test_peak_power_and_largest_delta_bind_and_hold(scheme):
    limits = {"sensing.peak_power_w": 22, "sensing.max_delta": 0.4, "mission.min_mi_bits": 2}
    result = paper(small(changes=limits), scheme=scheme)
    assert result.metrics.peak_beam_power_w.max() == pytest.approx(22, rel=1e-3)
    assert result.plan.delta.max() == pytest.approx(0.4, rel=0.01)


def test_physical_units_masts_and_3gpp_path_loss():
    physical = {
        "radio.path_loss": "uma-av",
        "radio.uav_noise_dbm": -94,
        "radio.bs_noise_dbm": -96,
        "sensing.echo_gain_db": -65.8,
        "base_stations.height_m": 25,
    }
    result = paper(small(changes=physical))
    assert result.sum_rate > 1.2 * next(s.sum_rate for s in result.history if s.feasible)


def test_mi_out_of_reach_gives_the_most_that_was_reached():
    with pytest.raises(NoPlanError, match=r"No feasible plan was found.*most that was reached is"):
        paper(small(changes={"mission.min_mi_bits": 40}))
    with pytest.raises(NoPlanError, match=r"impossible.*No plan can gather more than"):
        paper(small(changes={"mission.min_mi_bits": 1e4}))


@pytest.mark.parametrize("block", [comm_power, sensing_power, time_split, trajectory])
def test_a_failing_subproblem_keeps_the_last_good_plan(block, monkeypatch):
    def fail(*_):
        raise SubproblemError("solver_error")

    monkeypatch.setattr(block, "maximise", fail)
    monkeypatch.setattr(Instance, "settled", lambda *_: True)
    assert paper(small(changes={"mission.min_mi_bits": 0.1})).status == "stalled"


def test_an_inaccurate_subproblem_is_not_believed(monkeypatch):
    real = trajectory.maximise

    def nonsense(objective, constraints):
        real(objective, constraints)
        for variable in objective.variables():
            variable.value = np.full(variable.shape, 0.0 if variable.is_nonneg() else 50.0)

    for block in (comm_power, sensing_power, time_split, trajectory):
        monkeypatch.setattr(block, "maximise", nonsense)
    result = paper(small(changes={"mission.min_mi_bits": 1}))
    assert result.sum_rate == pytest.approx(result.history[0].sum_rate)
    assert detour_m(result) == 0


def test_an_option_it_cannot_honour_is_refused_by_name_before_any_work():
    scenario = small(changes={(key := "sensing.symbols_per_slot"): 14})
    steps = []
    with pytest.raises(InputError, match=key) as caught:
        solve(scenario, method="paper", on_iterate=steps.append)
    assert (caught.value.key, steps) == (key, [])


def test_a_problem_too_large_for_the_cone_solver_is_refused():
    algorithm.check_supported(bundled("city"))
    algorithm.check_supported(bundled("long"))
    with pytest.raises(InputError, match="too large for the paper's method"):
        solve(bundled("long", {"mission.slots": 4000}), method="paper")

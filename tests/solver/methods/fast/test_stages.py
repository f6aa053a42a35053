"""Every registered variant of every stage, against the true model and finite differences.

The cases are made from the scenario's choices and the variant folders, so a new choice is tested by
being stated. A variant that needs more than a choice fails here until `cases.everything` uses it.
"""

import re
from dataclasses import replace

import numpy as np
import pytest
from cases import choices, everything, lopsided, pairs, random_plan

from skyslot.solver import InputError, Options, audit, evaluate, solve, with_values
from skyslot.solver.errors import SkyslotError
from skyslot.solver.methods.fast import calls, local, resampling, sections
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels import objectives
from skyslot.solver.methods.fast.kernels.path import limits
from skyslot.solver.methods.fast.kernels.slot import precoders
from skyslot.solver.methods.fast.planner import prepare, stages_of
from skyslot.solver.methods.fast.search import routes
from skyslot.solver.methods.fast.search.starts import made_legal
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.channel import extra_loss, path_loss
from skyslot.solver.model.constraints import Flight, all_constraints
from skyslot.solver.model.network import Network
from skyslot.solver.plan import flown_points
from skyslot.solver.support.variants import variant, variants

CASES = {"the paper's": lopsided(), "everything": everything(), **choices(), **pairs()}
each_case = pytest.mark.parametrize("scenario", CASES.values(), ids=CASES)


def task_and_path(scenario, scheme):
    prepare(scenario)
    path = flown_points(scenario, random_plan(scenario))
    path[1, 0, :2] = scenario.base_stations[0].position_m  # directly overhead
    path[2, 1, 0] = path[2, 2, 0] = scenario.base_stations[0].position_m[0]  # on one main lobe
    return Task.of(scenario, scheme), path


def measured(task, path):
    """The slots at fixed powers. The second pass knows what all the other slots earn."""
    draft = local.descend(task, Draft.along(task, path), restarts=0)
    return local.descend(task, draft, restarts=0).slots


def test_the_cases_use_every_registered_variant():
    used = {
        cls.__module__
        for scenario in CASES.values()
        for cls, _ in stages_of(Task.of(scenario, "joint"))
    }
    for kind in (precoders, objectives, limits):
        assert {module.__name__ for module in variants(kind.__name__).values()} <= used
    losses = {name for scenario in CASES.values() for name in Network.of(scenario).extra_losses}
    assert losses == set(variants(extra_loss.__name__))
    assert {each.radio.path_loss for each in CASES.values()} == set(variants(path_loss.__name__))
    assert all(constraint.is_on(everything()) for constraint in all_constraints())


@each_case
def test_the_stages_of_single_slots_are_loaded_with_the_rest(scenario):
    task = Task.of(scenario, "joint")
    states = task.of_states(4, price=1.0)
    descent = calls.descent(states, Draft.along(states, task.lines), calls.convex_step(states))
    assert set(descent.stages()) <= set(stages_of(task))


@each_case
def test_values_are_the_true_models(scenario):
    task, path = task_and_path(scenario, "joint")
    draft = local.descend(task.exact_along(path), Draft.along(task, path), power_rounds=3)
    metrics, slots = evaluate(scenario, draft.plan(task)), draft.slots
    rate = (1 - slots.delta)[:, None] * slots.efficiency
    assert rate == pytest.approx(metrics.rate, rel=1e-8, abs=1e-10)
    assert slots.delta * slots.information == pytest.approx(metrics.mi, rel=1e-8)
    if (sensing := scenario.sensing).tracks:
        detected = np.log1p(-metrics.detection.clip(max=1 - 1e-9)) / np.log1p(
            -sensing.min_detection
        )
        scale = max(1, -np.log1p(-sensing.min_detection) / len(scenario.base_stations))
        unclipped = metrics.detection < 1 - 1e-7
        assert slots.margin[unclipped, 0] == pytest.approx(
            scale * np.log(detected[unclipped]), abs=1e-6
        )
        located = 2 * np.log(sensing.max_error_m / metrics.position_error_m)
        assert slots.margin[..., 1] == pytest.approx(located, abs=1e-6)


@each_case
def test_tables_are_near_the_true_gains(scenario):
    task, path = task_and_path(scenario, "uniform-power")
    tabulated, true = (measured(each, path) for each in (task, task.exact_along(path)))
    # A link within a cell of a shadow's edge may be far off; no other is.
    assert np.median(np.abs(tabulated.efficiency / true.efficiency - 1)) < 2e-3
    assert np.median(np.abs(tabulated.information / true.information - 1)) < 1e-2


@each_case
@pytest.mark.parametrize("smoothing", [0, 0.3])
def test_gradients_match_finite_differences(scenario, smoothing):
    task, path = task_and_path(scenario, "uniform-power")
    no_floors = replace(task.requirements, total_penalty=0.0, rate_penalty=0.0)
    task, step = replace(task.smoothed(smoothing), requirements=no_floors), 1e-5
    path[:, 0, 2] += 0.13 * task.workspace.with_altitude
    path[1, 0, :2] += 0.37, 0.21  # a table has a node overhead, and no derivative at a node
    path[2, 1:, 0] += 1e-3
    here = measured(task, path)
    _, slopes = no_floors.utility((1 - here.delta) @ here.efficiency)
    for k, axis in np.ndindex(len(scenario.uavs), 3):
        if axis == 2 and scenario.uavs[k].altitude_range_m is None:
            continue
        shift = np.zeros(path.shape[1:])
        shift[k, axis] = step
        ahead, behind = (measured(task, path + sign * shift) for sign in (1, -1))
        rate = (ahead.efficiency - behind.efficiency) @ slopes / (2 * step)
        information = (ahead.information - behind.information) / (2 * step)
        assert here.rate_gradient[:, k, axis] == pytest.approx(rate, rel=1e-4, abs=1e-7)
        assert here.information_gradient[:, k, axis] == pytest.approx(information, 1e-4, 1e-7)
        if scenario.sensing.tracks:
            relief = (behind.penalty - ahead.penalty) / (2 * step)
            assert here.tracking_gradient[:, k, axis] == pytest.approx(relief, 1e-4, 1e-7)


@pytest.mark.parametrize("name", variants(objectives.__name__))
def test_an_objectives_derivatives_match_finite_differences(name):
    objective = variants(objectives.__name__)[name].build(lopsided(), np.array([0.5, 1.0, 1.5]))

    def at(totals):
        slopes, curvatures = np.empty((2, 3))
        return objective.evaluate(totals, slopes, curvatures), slopes, curvatures

    totals = np.array([51.0, 100.0, 149.0])
    _, slopes, curvatures = at(totals)
    for k, shift in enumerate(1e-4 * np.eye(3)):
        ahead, behind = at(totals + shift), at(totals - shift)
        assert slopes[k] == pytest.approx((ahead[0] - behind[0]) / 2e-4, rel=1e-6)
        assert curvatures[k] >= (behind[1][k] - ahead[1][k]) / 2e-4 - 1e-9


def objective_task(name):
    changes = {"mission.objective": name, "uavs.2.weight": 2, "uavs.1.altitude_range_m": (50, 100)}
    scenario = lopsided(changes | {"mission.slots": 6})
    task = replace(Task.of(scenario, "joint"), turn_cost=0.0)
    path = (
        task.lines + np.random.default_rng(0).normal(0, 8, task.lines.shape) * task.free[..., None]
    )
    path[:, 1:, 2] = task.lines[:, 1:, 2]
    return task, path


@pytest.mark.parametrize("name", variants(objectives.__name__))
def test_an_objectives_kernel_rises_and_falls_with_its_model(name):
    task, path = objective_task(name)
    totals = np.array([40.0, 300.0, 150.0])
    objective = task.requirements.objective.updated(totals, path)

    def values(totals, path):
        smooth = objective.evaluate(totals, *np.empty((2, 3))) - objective.path_cost(0.0).value(
            path
        )
        return np.array([smooth, task.objective_value(totals, path)])

    rng, ratios = np.random.default_rng(1), []
    for _ in range(8):
        shift = 1e-3 * rng.normal(size=path.shape) * task.free[..., None] * [1, 1, 0]
        gain = 1e-4 * rng.uniform(1, 2, 3)
        smooth, true = values(totals + gain, path + shift) - values(totals - gain, path - shift)
        ratios.append(smooth / true)
    assert min(ratios) > 0
    assert ratios == pytest.approx([ratios[0]] * 8, rel=1e-3)


@pytest.mark.parametrize("name", variants(objectives.__name__))
def test_a_path_costs_model_touches_it_and_lies_over_it(name):
    task, path = objective_task(name)
    cost, convex = task.requirements.objective.path_cost(0.01), calls.convex_step(task)
    cost.pose(path, 1.0, convex)
    rng = np.random.default_rng(2)
    for size_m in (1e-5, 1.0, 10.0):
        move = size_m * rng.normal(size=path.shape)
        rise = cost.value(path + move) - cost.value(path)
        curved = np.zeros(move.size)
        convex.hessian.multiply(move.ravel(), curved)
        linear = -convex.gradient @ move.ravel()
        assert rise <= linear + curved @ move.ravel() / 2 + 1e-12
        assert size_m > 1e-3 or rise == pytest.approx(linear, rel=1e-3)


def test_a_choice_with_no_kernel_is_named():
    with pytest.raises(SkyslotError, match=r"kernels/objectives: the file least_delay\.py"):
        variant(objectives.__name__, "least-delay")


def broken_limits(task, path):
    """The checks of the paths alone that the audit fails."""
    scenario, flown = task.scenario, Draft.along(task, path).plan(task)
    on_paths = [each for each in all_constraints() if each.on_paths]
    keys = {check.key for each in on_paths for check in each.checks(flight(scenario, flown))}
    return keys & {check.key for check in audit(scenario, flown).failures}


def limited_task(slots, seed):
    """The task with every limit on, and paths that stray far from its straight lines."""
    scenario = with_values(everything(), {"mission.slots": slots})
    if slots > 4:  # it has more legs to fly
        scenario = with_values(scenario, {"uavs.2.battery_wh": 0.95})
    prepare(scenario)
    task = Task.of(scenario, "joint")
    stray = flown_points(scenario, random_plan(scenario, seed)) - task.lines
    return task, task.lines + 12 / slots * stray * task.free[..., None]


@pytest.mark.parametrize("seed", range(8))
def test_the_path_limits_agree_with_the_audit(seed):
    task, wild = limited_task(4, seed)
    repaired, legal = local.untangle(task, wild)
    assert legal
    assert not broken_limits(task, repaired)
    assert bool(broken_limits(task, wild)) == (not local.is_legal(task, wild))


@pytest.mark.parametrize(("first", "last"), [(0, 7), (3, 11), (6, 14)])
def test_the_path_limits_on_a_window_keep_the_whole_path_legal(first, last):
    task, wild = limited_task(14, first)
    path, legal = made_legal(task, routes.mission(task), 8, np.random.default_rng(0))
    window = sections.window(task, path, first, last, np.zeros(3))
    assert legal and local.is_legal(window, path[first:last])
    shaken = path[first:last] + (wild - task.lines)[first:last] / 2 * window.free[..., None]
    assert not local.is_legal(window, shaken)
    path[first:last], legal = local.repair(window, shaken)
    assert legal and not broken_limits(task, path)


def test_the_path_limits_hold_in_fewer_slots():
    task, _ = limited_task(80, 0)
    coarse = resampling.coarsened(task)
    assert len(coarse.lines) < 80 and coarse.times_s[-1] == pytest.approx(task.times_s[-1])
    path, legal = made_legal(coarse, routes.mission(coarse), 8, np.random.default_rng(0))
    assert legal and not broken_limits(coarse, path)


def test_every_limit_that_given_paths_break_is_located():
    task, wild = limited_task(14, 0)
    wild[5, 0] = wild[5, 1]
    wild[3, 0] = 33, 70, 58  # beside an antenna
    wild[8, 2, :2] = 160, 100
    wild[9, 2, :2] = 70, -10
    flown = Draft.along(task, wild).plan(task)
    on_paths = [each for each in all_constraints() if each.on_paths]
    broken = [c for each in on_paths for c in each.checks(flight(task.scenario, flown))]
    with pytest.raises(InputError) as caught:
        solve(task.scenario, paths=wild)
    failures = [check for check in broken if not check.holds]
    assert len(failures) >= 8
    for check in failures:
        assert re.search(rf"UAV \d.* slot \d+.*: {check.label} is", str(caught.value))


def test_a_setting_of_any_kind_is_described():
    limit = replace(all_constraints()[0], setting="uavs.altitude_range_m", phrase="")
    scenario = lopsided({"uavs.2.altitude_range_m": (50, 120)})
    assert limit.describe(scenario) == "uavs.altitude_range_m = [50, 120]"


def flight(scenario, plan):
    return Flight(scenario, plan, evaluate(scenario, plan), Options())

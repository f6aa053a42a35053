"""Every registered variant of every stage, against the true model and finite differences.

The cases are made from the scenario's choices and the variant folders, so a new choice is tested by
being stated. A variant that needs more than a choice fails here until `cases.everything` uses it.
"""

from dataclasses import replace

import numpy as np
import pytest
from cases import choices, everything, lopsided, random_plan

from skyslot.solver import Options, audit, evaluate
from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels import objectives
from skyslot.solver.methods.fast.kernels.path import limits
from skyslot.solver.methods.fast.kernels.slot import precoders
from skyslot.solver.methods.fast.planner import prepare, stages_of
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.channel import extra_loss, path_loss
from skyslot.solver.model.constraints import Flight, all_constraints
from skyslot.solver.model.network import Network
from skyslot.solver.plan import flown_points
from skyslot.solver.support.variants import variants

CASES = {"the paper's": lopsided(), "everything": everything(), **choices()}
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
def test_values_are_the_true_models(scenario):
    task, path = task_and_path(scenario, "joint")
    draft = local.descend(task.exact_along(path), Draft.along(task, path), rests=3)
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
    path[:, 0, 2] += 0.13 * task.workspace.upright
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
    objective = variants(objectives.__name__)[name].build(np.array([0.5, 1.0, 1.5]))

    def at(totals):
        slopes, curvatures = np.empty((2, 3))
        return objective.evaluate(totals, slopes, curvatures), slopes, curvatures

    totals = np.array([51.0, 100.0, 149.0])
    _, slopes, curvatures = at(totals)
    for k, shift in enumerate(1e-4 * np.eye(3)):
        ahead, behind = at(totals + shift), at(totals - shift)
        assert slopes[k] == pytest.approx((ahead[0] - behind[0]) / 2e-4, rel=1e-6)
        assert curvatures[k] >= (behind[1][k] - ahead[1][k]) / 2e-4 - 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_the_path_limits_agree_with_the_audit(seed):
    scenario = everything()
    prepare(scenario)
    task, plan = Task.of(scenario, "joint"), random_plan(scenario, seed)
    wild = np.where(
        task.free[..., None], 3 * flown_points(scenario, plan) - 2 * task.lines, task.lines
    )
    repaired, legal = local.untangle(task, wild)

    def broken(path):
        flown = Draft.along(task, path).plan(task)
        on_paths = [each for each in all_constraints() if each.topic in ("flight", "airspace")]
        keys = {check.key for each in on_paths for check in each.checks(flight(scenario, flown))}
        return keys & {check.key for check in audit(scenario, flown).failures}

    assert legal
    assert not broken(repaired)
    assert bool(broken(wild)) == (not local.is_legal(task, wild))


def flight(scenario, plan):
    return Flight(scenario, plan, evaluate(scenario, plan), Options())

"""Each surrogate against the true model: tight at its point, and a bound where claimed."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from cases import uniform_plan
from paper_cases import small

from skyslot.solver import Options, evaluate
from skyslot.solver.methods.paper import comm_power, sensing_power, trajectory
from skyslot.solver.methods.paper.displacement import Displacement
from skyslot.solver.methods.paper.flight import separation_margins
from skyslot.solver.methods.paper.instance import Instance
from skyslot.solver.methods.paper.linearisation import echo_expansion, received_expansion


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(params=["matched", "scan"])
def instance(request):
    changes = {"sensing.combiner": request.param, "uavs.2.altitude_m": 95}
    return Instance(small("setting1-mi60", changes), Options(method="paper"))


@pytest.fixture
def plan(instance, rng):
    even = uniform_plan(instance.scenario)
    return replace(
        even,
        comm_power_w=even.comm_power_w * rng.random(even.comm_power_w.shape),
        sensing_power_w=even.sensing_power_w / 2 * rng.random(even.sensing_power_w.shape),
        delta=rng.uniform(0.1, 0.9, even.delta.shape),
    )


def test_data_power_surrogate_is_a_tight_lower_bound(instance, plan, rng):
    share = cp.Variable(plan.comm_power_w.size)
    bound = cp.sum(comm_power.surrogate(instance, plan, share))

    def gap(power):
        share.value = power.ravel() / instance.scenario.radio.comm_power_w
        trial = replace(plan, comm_power_w=power, delta=0 * plan.delta)
        return evaluate(instance.scenario, trial).sum_rate - bound.value

    power = plan.comm_power_w
    assert gap(power) == pytest.approx(0, abs=1e-9)
    assert 0 < gap(power * 1.001) < 1e-4  # of second order: the gradients match too
    assert all(gap(rng.uniform(0, 3, power.shape)) > 0 for _ in range(20))


def test_sensing_power_surrogate_is_a_tight_lower_bound(instance, plan, rng):
    scan = sensing_power.Scan(instance, plan)
    step = cp.Variable(scan.present.size)
    bound = scan.mi.in_cones(step)

    def gap(energy):
        step.value = (energy - scan.present).ravel()
        return evaluate(instance.scenario, scan.plan(energy)).mi_bits - bound.value

    assert gap(scan.present) == pytest.approx(0, abs=1e-9)
    assert 0 < gap(scan.present * 0.999) < 1e-5
    assert all(gap(rng.random(scan.present.shape)) > 0 for _ in range(20))


def rate_surrogate(instance, plan, move):
    return cp.sum(trajectory.rate_surrogates(plan, received_expansion(instance, plan), move))


def mi_surrogate(instance, plan, move):
    return trajectory.mi_surrogate(plan, echo_expansion(instance, plan), move).in_cones(move.step)


@pytest.mark.parametrize(
    ("surrogate", "figure"), [(rate_surrogate, "sum_rate"), (mi_surrogate, "mi_bits")]
)
def test_trajectory_surrogates_match_value_and_slope(instance, plan, rng, surrogate, figure):
    move = Displacement(instance.scenario, plan.positions_m, rng.uniform(5, 20, len(plan.delta)))
    model, direction = surrogate(instance, plan, move), rng.normal(size=move.variable.shape)

    def both(length):
        move.variable.value = length * direction
        truth = evaluate(instance.scenario, replace(plan, positions_m=move.positions()))
        return np.array([model.value, getattr(truth, figure)])

    assert both(0)[0] == pytest.approx(both(0)[1], rel=1e-12)
    slopes = (both(1e-6) - both(-1e-6)) / 2e-6
    assert abs(slopes[1]) > 1e-3
    assert slopes[0] == pytest.approx(slopes[1], rel=1e-5)


def test_linearised_separation_is_a_tight_lower_bound(instance, plan, rng):
    move = Displacement(instance.scenario, plan.positions_m, np.full(8, 1e3))
    (margins,) = separation_margins(move)

    def gap(step):
        move.variable.value = step
        q = move.positions()[1:-1]
        squared = ((q[:, [0, 0, 1]] - q[:, [1, 2, 2]]) ** 2).sum(-1) + np.array([15, 0, 15]) ** 2
        return squared.ravel() / 20**2 - 1 - margins.value

    assert gap(np.zeros(move.variable.shape)) == pytest.approx(0, abs=1e-9)
    assert all(gap(rng.normal(size=move.variable.shape)).min() > 0 for _ in range(20))

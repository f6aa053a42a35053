"""The reduced subproblems have the optimum of the printed ones, with all their cones."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from cases import uniform_plan
from paper_cases import small

from skyslot.solver import Options
from skyslot.solver.methods.paper import newton, trajectory
from skyslot.solver.methods.paper.convex import SubproblemError, maximise
from skyslot.solver.methods.paper.displacement import Displacement
from skyslot.solver.methods.paper.flight import flight_limits
from skyslot.solver.methods.paper.instance import Instance
from skyslot.solver.methods.paper.linearisation import echo_expansion, received_expansion
from skyslot.solver.methods.paper.sensing_power import Scan
from skyslot.solver.methods.paper.surrogate import LogSum

CASES = {
    "plain": {},
    "scan combiner": {"sensing.combiner": "scan"},
    "peak power": {"sensing.peak_power_w": 30},
    "loud": {"sensing.echo_gain_db": 30},
}


@pytest.fixture(params=CASES)
def instance(request):
    changes = CASES[request.param] | {"sensing.azimuth_beams": 8}
    return Instance(small("setting1-mi60", changes), Options(method="paper"))


@pytest.fixture
def plan(instance):
    """Half of the beams are dark, whatever their worth."""
    even = uniform_plan(instance.scenario)
    lit = np.random.default_rng(1).random(even.sensing_power_w.shape) < 0.5
    return replace(even, sensing_power_w=even.sensing_power_w * lit)


def bits(function, step):
    return function.in_cones(cp.Constant(step.ravel())).value


def test_the_least_sensing_power_with_dark_beams_brought_back(instance, plan):
    scan = Scan(instance, plan)
    wanted = scan.mi.present
    reduced, full = scan.optimum_by_newton(wanted), scan.optimum_in_cones(wanted)
    assert (scan.cost * reduced).sum() == pytest.approx((scan.cost * full).sum(), rel=1e-4)
    assert bits(scan.mi, reduced - scan.present) == pytest.approx(wanted, rel=2e-5)
    assert reduced[scan.present == 0].max() > 0.1 * reduced.max()
    assert (reduced == 0).mean() > 0.2


def test_the_most_mi(instance, plan):
    scan = Scan(instance, plan)
    reduced, full = scan.optimum_by_newton(None), scan.optimum_in_cones(None)
    most = bits(scan.mi, full - scan.present)
    assert bits(scan.mi, reduced - scan.present) == pytest.approx(most, rel=2e-5)
    assert most > 1.05 * scan.mi.present


def test_the_cones_take_over_if_newtons_method_does_not_settle(instance, plan, monkeypatch):
    monkeypatch.setattr(newton, "ROUNDS", 1)
    scan = Scan(instance, plan)
    assert scan.optimum_by_newton(None) is None
    assert scan.optimum(None) == pytest.approx(scan.optimum_in_cones(None))


def test_the_trajectory_step(instance, plan, monkeypatch):
    move = Displacement(instance.scenario, plan.positions_m, np.full(8, 20.0))
    mi = trajectory.mi_surrogate(plan, echo_expansion(instance, plan), move)
    rate = cp.sum(trajectory.rate_surrogates(plan, received_expansion(instance, plan), move))
    limits, _ = flight_limits(move)
    maximise(rate, limits)
    unbound = rate.value
    maximise(most := mi.in_cones(move.step), limits)
    wanted = mi.present + 0.95 * (most.value - mi.present)
    maximise(rate, [most >= wanted, *limits])
    full = rate.value
    monkeypatch.delattr(LogSum, "in_cones")
    trajectory.maximise_with_mi(rate, limits, mi, wanted, move)
    assert rate.value == pytest.approx(full, rel=5e-4)
    assert most.value == pytest.approx(wanted, rel=1e-4)
    assert full < 0.999 * unbound
    with pytest.raises(SubproblemError):
        trajectory.maximise_with_mi(rate, limits, mi, 2 * wanted, move)

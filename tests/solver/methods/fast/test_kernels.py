from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
import shapely
from cases import lopsided, made, random_plan

from skyslot.solver import evaluate
from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.pieces import convex_pieces
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.communication import rate_gradient
from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import echo_gains, mi_gradient
from skyslot.solver.scenario.tables import NoFlyZone


@pytest.mark.parametrize(
    "changes",
    [{}, {"sensing.combiner": "scan"}, {"radio.path_loss": "uma-av", "radio.uav_noise_dbm": -90}],
)
def test_the_kernels_compute_the_true_model_and_its_gradients(changes):
    scenario = lopsided(changes)
    task, network = Task.of(scenario, "joint"), Network.of(scenario)
    path = random_plan(scenario).positions_m.copy()
    path[1, 0] = scenario.base_stations[0].position_m
    draft = local.descend(task, Draft.along(task, path), rests=3)
    plan, gradients = draft.plan(task), draft.slots.gradients
    metrics, delta = evaluate(scenario, plan), plan.delta[:, None, None]
    assert draft.rates == pytest.approx(metrics.rate.sum(0), rel=1e-9)
    assert draft.mi == pytest.approx(metrics.mi_bits, rel=1e-9)
    assert (1 - delta) * gradients[:, 0] == pytest.approx(rate_gradient(network, plan), abs=1e-8)
    assert delta * gradients[:, 1] == pytest.approx(mi_gradient(network, plan), abs=1e-8)


def test_the_blurred_model_has_true_gradients_too():
    task = Task.of(lopsided(), "uniform-power").hazy(0.3)
    path, nudge = random_plan(task.scenario).positions_m, np.zeros((3, 2))
    nudge[1, 0] = 1e-4
    here, ahead, behind = (
        local.descend(task, Draft.along(task, path + sign * nudge)).slots for sign in (0, 1, -1)
    )
    assert here.gradients[:, 0, 1, 0] == pytest.approx((ahead.rate - behind.rate).sum(1) / 2e-4)
    assert here.gradients[:, 1, 1, 0] == pytest.approx((ahead.scan - behind.scan)[:, 0] / 2e-4)


@pytest.mark.parametrize("peak", [None, 60])
def test_scan_powers_and_splits_match_clarabel_where_the_problem_is_convex(peak):
    changes = {"mission.slots": 5, "mission.min_mi_bits": 2, "sensing.peak_power_w": peak}
    changes |= {"radio.array": [2, 2], "sensing.echo_gain_db": 20}
    scenario = made([(100, 50)], [((0, 0), (220, 0))], changes)
    task, network = Task.of(scenario, "static"), Network.of(scenario)
    draft = local.descend(task, Draft.along(task, task.lines), rests=60)
    gains = 10 * echo_gains(network, network.links(task.lines))[:, 0, 0]
    delta, energy = cp.Variable((5, 1)), cp.Variable(gains.shape, nonneg=True)
    time = delta @ np.ones((1, gains.shape[1]))
    mi = -cp.sum(cp.rel_entr(time, time + cp.multiply(gains, energy))) / (24 * np.log(2))
    limits = [mi >= 2, delta <= 1, cp.mean(energy, axis=1) <= 1]
    limits += [energy <= peak / 10 * time] if peak else []
    best = cp.Problem(cp.Maximize(draft.slots.rate[:, 0] @ (1 - delta[:, 0])), limits)
    assert draft.merit == pytest.approx(best.solve(cp.CLARABEL), rel=1e-3)
    assert draft.price == pytest.approx(limits[0].dual_value, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_interior_point_method_matches_clarabel(seed):
    changes = {"mission.max_accel_mps2": 6, "mission.min_separation_m": 0}
    task = Task.of(made([(0, 0)], [((0, 0), (400, 0)), ((0, 50), (90, 300))], changes), "joint")
    wish = (
        task.lines
        + np.random.default_rng(seed).normal(0, 60, task.lines.shape) * task.free[..., None]
    )
    path, legal = local.repair(task, wish)
    least = 0.0
    for k in range(2):
        q = cp.Variable((12, 2))
        limits = [q[[0, -1]] == task.lines[[0, -1], k]]
        limits += [
            cp.norm(cp.diff(q, order, 0), axis=1) <= most for order, most in ((1, 50), (2, 24))
        ]
        least += cp.Problem(cp.Minimize(cp.sum_squares(q - wish[:, k])), limits).solve(cp.CLARABEL)
    assert legal
    assert least * (1 - 1e-6) <= ((path - wish) ** 2).sum() <= least * 1.02


def test_paths_that_cross_at_one_instant_are_parted():
    uavs = [((0, y), (440, -y)) for y in (-100, 0, 100)]
    task = Task.of(made([(0, 0)], uavs), "joint")
    draft = local.launch(task, Draft.along(task, task.lines))
    assert draft.legal
    assert evaluate(task.scenario, draft.plan(task)).leg_gap_m.min() >= 20


def test_a_descent_returns_at_once_when_it_is_stopped():
    task = replace(Task.of(lopsided(), "joint"), stop=np.ones(1, bool))
    draft = local.descend(task, Draft.along(task, task.lines), steps=10**9, tolerance=0.0)
    assert not draft.slots.rate.any()


def test_convex_pieces_tile_a_concave_zone():
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    star = np.resize([100, 90, 40], 30)[:, None] * np.stack([np.cos(angles), -np.sin(angles)], 1)
    pieces = [shapely.Polygon(corners) for corners, _ in convex_pieces(NoFlyZone(polygon_m=star))]
    assert all(p.exterior.is_ccw and p.area == pytest.approx(p.convex_hull.area) for p in pieces)
    assert shapely.union_all(pieces).symmetric_difference(shapely.Polygon(star)).area < 1e-6

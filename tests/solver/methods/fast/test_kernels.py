import cvxpy as cp
import numpy as np
import pytest
import shapely
from cases import everything, lopsided, made

from skyslot.solver import evaluate
from skyslot.solver.methods.fast import calls, local, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.native.records import run_compiled
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.network import Network
from skyslot.solver.model.pieces import convex_pieces
from skyslot.solver.model.sensing import echo_legs
from skyslot.solver.scenario.objects import NoFlyZone


@pytest.mark.parametrize("peak", [None, 60])
def test_scan_powers_and_splits_match_clarabel_where_the_problem_is_convex(peak):
    changes = {"mission.slots": 5, "mission.min_mi_bits": 2, "sensing.peak_power_w": peak}
    changes |= {"radio.array": [2, 2], "sensing.echo_gain_db": 20}
    scenario = made([(100, 50)], [((0, 0), (220, 0))], changes)
    task, network = Task.of(scenario, "static"), Network.of(scenario)
    draft = local.descend(task, Draft.along(task, task.lines), power_rounds=60)
    gains = 10 * np.multiply(*echo_legs(network, network.links(task.lines)))[:, 0].sum(1)
    delta, energy = cp.Variable((5, 1)), cp.Variable(gains.shape, nonneg=True)
    time = delta @ np.ones((1, gains.shape[1]))
    mi = -cp.sum(cp.rel_entr(time, time + cp.multiply(gains, energy))) / (24 * np.log(2))
    limits = [mi >= 2, delta <= 1, cp.mean(energy, axis=1) <= 1]
    limits += [energy <= peak / 10 * time] if peak else []
    best = cp.Problem(cp.Maximize(draft.slots.efficiency[:, 0] @ (1 - delta[:, 0])), limits)
    assert draft.merit == pytest.approx(best.solve(cp.CLARABEL), rel=1e-3)
    assert draft.price == pytest.approx(limits[0].dual_value, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_interior_point_method_matches_clarabel(seed):
    changes = {"mission.max_accel_mps2": 6, "mission.min_separation_m": 0}
    task = Task.of(made([(0, 0)], [((0, 0), (400, 0)), ((0, 50), (90, 300))], changes), "joint")
    shifts = np.random.default_rng(seed).normal(0, (60, 60, 0), task.lines.shape)
    wish = task.lines + shifts * task.free[..., None]
    path, legal = local.repair(task, wish)
    least = 0.0
    for k in range(2):
        q = cp.Variable((12, 3))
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
    task = Task.of(lopsided(), "joint")
    task.workspace.stop[0] = True
    draft = Draft.along(task, task.lines)
    descent = calls.descent(task, draft, calls.convex_step(task), steps=10**9, tolerance=0.0)
    run_compiled(descent.run)
    assert not descent.plan.slots.information.any()


def test_convex_pieces_tile_a_concave_zone():
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    star = np.resize([100, 90, 40], 30)[:, None] * np.stack([np.cos(angles), -np.sin(angles)], 1)
    pieces = [shapely.Polygon(corners) for corners, _ in convex_pieces(NoFlyZone(polygon_m=star))]
    assert all(p.exterior.is_ccw and p.area == pytest.approx(p.convex_hull.area) for p in pieces)
    assert shapely.union_all(pieces).symmetric_difference(shapely.Polygon(star)).area < 1e-6
    assert len(convex_pieces(NoFlyZone(polygon_m=star[::3]))) == 1


def test_no_row_is_lost_when_there_are_many(monkeypatch):
    def repaired(rows_per_point):
        monkeypatch.setattr(tuning, "ROWS_PER_POINT", rows_per_point)
        task = Task.of(everything(), "joint")
        return local.launch(task, Draft.along(task, task.lines), steps=10)

    cramped, roomy = repaired(0), repaired(1000)
    assert cramped.legal
    assert np.array_equal(cramped.slots.store, roomy.slots.store)

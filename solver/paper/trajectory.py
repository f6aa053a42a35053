"""Trajectories: (P4) by trust-region SCA, Algorithm 1 with its q and z steps made one.

As printed, (66b) fixes each range z at its present value and so forbids any move away from any
BS. Here z follows q: the gain (53) and the reciprocal range (55) are linearised together.

Each slot has its own trust radius. With one for all, a UAV that sits in the null of another's
beam, where a few centimetres cost a bit, would hold every UAV still in every slot.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import cvxpy as cp
import numpy as np

from skyslot.solver.model.communication import comm_gains, received, received_jacobians
from skyslot.solver.model.sensing import beam_powers, echo_gains, echo_jacobians, echoes
from skyslot.solver.paper.comm_power import handed_over
from skyslot.solver.paper.convex import Expansion, SubproblemError, maximise
from skyslot.solver.paper.flight import Move, movable
from skyslot.solver.paper.task import Point, Task
from skyslot.solver.plan import Array, Plan

Goal = Callable[[Point], Array]  # the true objective, slot by slot

_FIRST_RADIUS = 0.25  # ψ¹, as a share of the UAVs' least height over the antennas
_REJECTIONS = 8  # in a row; this stands for the least radius ε̂
_FLAT = 0.05  # an MI term that changes by less within the trust region is taken as linear
_SAFETY = 1.5  # times the MI that the surrogate last promised and the true model did not give


def improve(task: Task, point: Point) -> Iterator[Point]:
    """Algorithm 1: raise the sum rate with the powers and δ fixed."""
    return _trust_region(task, point, _slot_rates)


def raise_mi(task: Task, point: Point) -> Iterator[Point]:
    """For the feasibility phase: the same loop with the left side of (64) as its objective."""
    return _trust_region(task, point, _slot_bits)


def rate_surrogate(task: Task, plan: Plan, move: Move) -> cp.Expression:
    """(62) summed over the slots. Each data beam turns with the UAV that it serves."""
    network, links = task.network, task.network.links(plan.positions_m)
    powers = received(comm_gains(network, links), plan.comm_power_w)
    slopes = received_jacobians(network, links, plan.comm_power_w)
    expansion = Expansion(
        *powers, *(move.radius_m[:, None, None] * d.reshape(*d.shape[:2], -1) for d in slopes)
    )
    return expansion.surrogate(1 - plan.delta[:, None], cp.vec(move.step, order="C"))


def mi_surrogate(task: Task, plan: Plan, move: Move) -> cp.Expression:
    """The left side of (64)."""
    network, links = task.network, task.network.links(plan.positions_m)
    power, (slots, uavs, _) = beam_powers(plan), plan.positions_m.shape
    expansion = Expansion(
        *(echo.reshape(slots, -1) for echo in echoes(echo_gains(network, links), power)),
        *(
            move.radius_m[:, None, None] * slope.reshape(slots, -1, 2 * uavs)
            for slope in echo_jacobians(network, links, power)
        ),
    )
    weight = plan.delta[:, None] / power.shape[2]
    return expansion.surrogate(weight, cp.vec(move.step, order="C"), _FLAT)


def _trust_region(task: Task, point: Point, goal: Goal) -> Iterator[Point]:
    """Lines 2 to 16. Raises SubproblemError if no step could be solved at any radius."""
    if task.scheme == "static" or not movable(task.scenario).any():
        return
    first = min(_FIRST_RADIUS * task.network.rise_m.min(), task.scenario.mission.reach_m / 2)
    radius, reserve = np.full(task.scenario.mission.slots, first), 0.0
    accepted = rejected = unsolved = 0
    while accepted < task.stopping.trajectory_steps and rejected < _REJECTIONS:
        try:
            candidate, overestimate = _step(task, point, goal, radius, reserve)
        except SubproblemError:
            if (unsolved := unsolved + 1) == _REJECTIONS and not accepted:
                raise
            radius, reserve, rejected = radius / 2, reserve / 4, rejected + 1
            continue
        before, after = goal(point), goal(candidate)
        allowed = candidate.feasible if goal is _slot_rates else candidate.flyable
        reserve = _SAFETY * max(overestimate, 0)
        radius = np.where(after < before, radius / 4, radius)  # line 10
        if not allowed or after.sum() < before.sum():  # line 7
            rejected += 1
            if not allowed:  # the error in the MI is of second order in the radius
                radius, reserve = radius / 2, reserve / 4
            continue
        point, accepted, rejected = candidate, accepted + 1, 0
        yield point
        if task.settled(before.sum(), after.sum()):
            return


def _slot_rates(point: Point) -> Array:
    return point.metrics.rate.sum(1)


def _slot_bits(point: Point) -> Array:
    return point.metrics.mi


def _step(
    task: Task, point: Point, goal: Goal, radius_m: Array, reserve_bits: float
) -> tuple[Point, float]:
    """(P4.1). Returns the candidate, and the bits by which (64) overestimated its MI."""
    plan, move = point.plan, Move(task.scenario, point.plan.positions_m, radius_m)
    constraints = [move.trust_region(), move.speed_limit()]
    if (margins := move.separation_margins(radius_m.max())) is not None:
        constraints.append(margins >= 0)  # (42)
    mi = mi_surrogate(task, plan, move)
    if goal is _slot_rates and (required := task.required_bits):
        constraints.append(mi / required >= (task.mi_target(point) + reserve_bits) / required)
    maximise(rate_surrogate(task, plan, move) if goal is _slot_rates else mi, constraints)
    positions = move.positions()
    powers = handed_over(task, plan.comm_power_w, positions)
    candidate = task.measure(replace(plan, positions_m=positions, comm_power_w=powers))
    with np.errstate(all="ignore"):
        return candidate, float(np.nan_to_num(mi.value - candidate.mi_bits, neginf=0))

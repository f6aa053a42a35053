"""The feasibility phase, which the paper lacks: it assumes a feasible start.

From straight lines and uniform powers, the UAVs are first moved apart if need be. Then, with
every slot given to the scan, the paper's own surrogates are used to raise the MI. Stopping as
soon as R_min is met would leave δ = 1 and no rate, a point that the alternation cannot leave.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import cvxpy as cp
import numpy as np
from scipy.optimize import brentq

from skyslot.solver.model.metrics import closest_approach
from skyslot.solver.model.schemes import uniform_beam_power
from skyslot.solver.model.sensing import beam_powers, echo_gains, scan_information
from skyslot.solver.paper import sensing_power, trajectory
from skyslot.solver.paper.comm_power import even_powers
from skyslot.solver.paper.convex import SubproblemError, maximise
from skyslot.solver.paper.flight import Move, movable
from skyslot.solver.paper.task import Block, Point, Task
from skyslot.solver.plan import Array, Plan, shapes, straight_lines

_AMPLE = 10  # times R_min: with this much MI the scan needs under a tenth of the time
_SETTLED = 10  # times the alternation's tolerance: this is only a start
_SPARE = 1e-4  # the start exceeds R_min by this share, so that (P2.3) has an interior
_SIDESTEPS = 8
_SEPARATION_STEPS = 15


def search(task: Task) -> Iterator[Point]:
    """Candidates for the start, each able to gather more MI than the one before."""
    point = task.measure(_full_scan(task, _separated(task)))
    yield _shortest_scan(task, point)
    blocks: list[Block] = [trajectory.TrustRegion(task, for_mi=True).improve]
    if task.scheme != "uniform-power":
        blocks.append(partial(sensing_power.raise_mi, task))
    for _ in range(task.stopping.rounds):
        before = point.mi_bits
        for block in blocks:
            if not point.flyable or point.mi_bits >= _AMPLE * task.required_bits:
                return
            with suppress(SubproblemError):
                for point in block(point):  # noqa: B020
                    yield _shortest_scan(task, point)
        patience = _SETTLED if point.feasible else 1
        if point.mi_bits - before <= patience * task.stopping.tolerance * before:
            return


def _full_scan(task: Task, positions_m: Array) -> Plan:
    size = shapes(task.scenario)
    delta = np.full(size["delta"], task.max_delta)
    scan = np.full(size["sensing_power_w"], uniform_beam_power(task.scenario, delta)[0])
    return Plan(positions_m, even_powers(task, positions_m), scan, delta)


def _shortest_scan(task: Task, point: Point) -> Point:
    """The same scan energy in the shortest time, equal in all slots, that meets R_min."""
    plan = replace(point.plan, comm_power_w=even_powers(task, point.plan.positions_m))
    wanted = task.required_bits * (1 + _SPARE)
    if point.mi_bits <= wanted:
        return task.measure(plan)
    gains = echo_gains(task.network, task.network.links(plan.positions_m))

    def squeezed(share: float) -> Plan:
        power = plan.sensing_power_w / share if share else 0 * plan.sensing_power_w
        return replace(
            plan, sensing_power_w=np.minimum(power, task.peak_power_w), delta=share * plan.delta
        )

    def excess(share: float) -> float:
        trial = squeezed(share)
        return float(trial.delta @ scan_information(gains, beam_powers(trial))) - wanted

    return task.measure(squeezed(brentq(excess, 0, 1, xtol=1e-300, rtol=1e-9, disp=False)))


def _separated(task: Task) -> Array:
    """Straight lines, or paths near them that keep (23i) if those do not."""
    lines = straight_lines(task.scenario)
    if task.scheme == "static" or _keeps_apart(task, lines) or not movable(task.scenario).any():
        return lines
    for attempt in range(_SIDESTEPS):
        positions = lines + _sidestep(task, attempt)
        with suppress(SubproblemError):
            for _ in range(_SEPARATION_STEPS):
                if _keeps_apart(task, positions := _push_apart(task, positions)):
                    return positions
    return lines


def _sidestep(task: Task, attempt: int) -> Array:
    """A bow in each path, each in its own direction: (42) has no slope where two UAVs coincide."""
    free = movable(task.scenario)
    slots, uavs = free.shape
    angles = 2 * np.pi * np.arange(uavs) / uavs + 1 + 2.4 * attempt
    height = task.scenario.mission.min_separation_m * np.sin(np.linspace(0, np.pi, slots))
    return (height[:, None] * free)[..., None] * np.stack([np.cos(angles), np.sin(angles)], -1)


def _push_apart(task: Task, positions_m: Array) -> Array:
    """A short move that keeps (23h) and comes as near to (42) as it can."""
    least = task.scenario.mission.min_separation_m
    move = Move(task.scenario, positions_m, np.full(len(positions_m), least))
    cost = 1e-3 * cp.sum_squares(move.variable)
    if (margins := move.separation_margins(2 * least)) is not None:
        cost += cp.sum(cp.pos(1e-3 - margins))
    maximise(-cost, [move.speed_limit()])
    return move.positions()


def _keeps_apart(task: Task, positions_m: Array) -> bool:
    gaps, _ = closest_approach(task.scenario, positions_m)
    return bool(gaps.min() >= task.scenario.mission.min_separation_m * (1 - 1e-9))

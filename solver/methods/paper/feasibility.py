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

from skyslot.solver.methods.paper import sensing_power, trajectory
from skyslot.solver.methods.paper.comm_power import even_powers
from skyslot.solver.methods.paper.convex import SubproblemError, maximise
from skyslot.solver.methods.paper.flight import Displacement, movable
from skyslot.solver.methods.paper.instance import Block, Candidate, Instance
from skyslot.solver.methods.scan_time import shortest_scan
from skyslot.solver.model.geometry import closest_approach
from skyslot.solver.model.schemes import uniform_beam_power
from skyslot.solver.plan import Array, Plan, at_altitude, shapes, straight_lines

_AMPLE = 10  # times R_min: with this much MI the scan needs under a tenth of the time
_SETTLED = 10  # times the alternation's tolerance: this is only a start
_SIDESTEPS = 8
_SEPARATION_STEPS = 15


def search(instance: Instance) -> Iterator[Candidate]:
    """Candidates for the start, each able to gather more MI than the one before."""
    point = instance.measure(_full_scan(instance, _separated(instance)))
    yield _shortest_scan(instance, point)
    blocks: list[Block] = [trajectory.TrustRegion(instance, for_mi=True).improve]
    if instance.scheme != "uniform-power":
        blocks.append(partial(sensing_power.raise_mi, instance))
    for _ in range(instance.stopping.rounds):
        before = point.mi_bits
        for block in blocks:
            if not point.flyable or point.mi_bits >= _AMPLE * instance.required_bits:
                return
            with suppress(SubproblemError):
                for point in block(point):  # noqa: B020
                    yield _shortest_scan(instance, point)
        patience = _SETTLED if point.feasible else 1
        if point.mi_bits - before <= patience * instance.stopping.tolerance * before:
            return


def _full_scan(instance: Instance, positions_m: Array) -> Plan:
    size = shapes(instance.scenario)
    delta = np.full(size["delta"], instance.max_delta)
    scan = np.full(size["sensing_power_w"], uniform_beam_power(instance.scenario, delta)[0])
    return Plan(positions_m, even_powers(instance, positions_m), scan, delta)


def _shortest_scan(instance: Instance, point: Candidate) -> Candidate:
    """The same scan energy in the shortest time, equal in all slots, that meets R_min."""
    plan = replace(point.plan, comm_power_w=even_powers(instance, point.plan.positions_m))
    return instance.measure(shortest_scan(instance.network, plan))


def _separated(instance: Instance) -> Array:
    """Straight lines, or paths near them that keep (23i) if those do not."""
    if instance.given_m is not None:
        return instance.given_m
    lines = straight_lines(instance.scenario)
    if (
        instance.scheme == "static"
        or _keeps_apart(instance, lines)
        or not movable(instance.scenario).any()
    ):
        return lines
    for attempt in range(_SIDESTEPS):
        positions = lines + _sidestep(instance, attempt)
        with suppress(SubproblemError):
            for _ in range(_SEPARATION_STEPS):
                if _keeps_apart(instance, positions := _push_apart(instance, positions)):
                    return positions
    return lines


def _sidestep(instance: Instance, attempt: int) -> Array:
    """A bow in each path, each in its own direction: (42) has no slope where two UAVs coincide."""
    free = movable(instance.scenario)
    slots, uavs = free.shape
    angles = 2 * np.pi * np.arange(uavs) / uavs + 1 + 2.4 * attempt
    height = instance.scenario.mission.min_separation_m * np.sin(np.linspace(0, np.pi, slots))
    return (height[:, None] * free)[..., None] * np.stack([np.cos(angles), np.sin(angles)], -1)


def _push_apart(instance: Instance, positions_m: Array) -> Array:
    """A short move that keeps (23h) and comes as near to (42) as it can."""
    least = instance.scenario.mission.min_separation_m
    move = Displacement(instance.scenario, positions_m, np.full(len(positions_m), least))
    cost = 1e-3 * cp.sum_squares(move.variable)
    if (margins := move.separation_margins(2 * least)) is not None:
        cost += cp.sum(cp.pos(1e-3 - margins))
    maximise(-cost, [move.speed_limit()])
    return move.positions()


def _keeps_apart(instance: Instance, positions_m: Array) -> bool:
    gaps, _ = closest_approach(at_altitude(instance.scenario, positions_m))
    return bool(gaps.min() >= instance.scenario.mission.min_separation_m * (1 - 1e-9))

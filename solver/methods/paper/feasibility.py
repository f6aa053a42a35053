"""The feasibility phase, which the paper lacks: it assumes a feasible start.

From straight lines and uniform powers, the paths are first made flyable if need be. Then, with
every slot given to the scan, the paper's own surrogates are used to raise the MI. Stopping as
soon as R_min is met would leave δ = 1 and no rate, a point that the alternation cannot leave.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from skyslot.solver.methods.paper import sensing_power, trajectory
from skyslot.solver.methods.paper.comm_power import even_powers
from skyslot.solver.methods.paper.convex import SubproblemError
from skyslot.solver.methods.paper.first_paths import first_paths
from skyslot.solver.methods.paper.instance import Block, Candidate, Instance
from skyslot.solver.methods.scan_time import shortest_scan, steadied
from skyslot.solver.model.schemes import uniform_beam_power
from skyslot.solver.model.timetable import direct_paths
from skyslot.solver.plan import Array, Plan, shapes

_AMPLE = 10  # times R_min: with this much MI the scan needs under a tenth of the time
_SETTLED = 10  # times the alternation's tolerance: this is only a start


def search(instance: Instance) -> Iterator[Candidate]:
    """Candidates for the start, each able to gather more MI than the one before."""
    given_m = instance.given_m
    positions = direct_paths(instance.scenario)[..., :2] if given_m is None else given_m
    if instance.moves:
        positions = first_paths(instance.scenario, lambda at: _full_scan(instance, at).flyable)
    point = _full_scan(instance, positions)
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
        patience = _SETTLED if point.admissible else 1
        if point.mi_bits - before <= patience * instance.stopping.tolerance * before:
            return


def _full_scan(instance: Instance, positions_m: Array) -> Candidate:
    size = shapes(instance.scenario)
    longest = np.full(size["delta"], instance.max_delta)
    delta = steadied(instance.scenario.sensing, longest, instance.scheme == "uniform-time")
    levels_w = uniform_beam_power(instance.scenario, delta)[:, None, None, None]
    scan = np.broadcast_to(levels_w, size["sensing_power_w"])
    return instance.measure(Plan(positions_m, even_powers(instance, positions_m), scan, delta))


def _shortest_scan(instance: Instance, point: Candidate) -> Candidate:
    """The same scan energy in the shortest time, equal in all slots, that meets R_min."""
    plan = replace(point.plan, comm_power_w=even_powers(instance, point.plan.positions_m))
    return instance.measure(shortest_scan(instance.network, plan))

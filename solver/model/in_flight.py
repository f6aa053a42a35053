"""A plan as it is flown: each slot sampled along the legs, with its powers and δ held.

A slot's position is that of its middle, so slot n covers half of the leg on each side. Before the
first position and after the last, a UAV stays there.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from skyslot.solver.errors import CancelledError
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.metrics import Metrics, measure_flight
from skyslot.solver.model.network import Disturbance, Network
from skyslot.solver.model.objectives import objective_value
from skyslot.solver.model.tracking import Tracking
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.scenario.tables import Scenario

SAMPLES_PER_SLOT = 8


def in_flight(
    scenario: Scenario, plan: Plan, planned: Metrics, stopped: Callable[[], bool] = lambda: False
) -> Metrics:
    """The `planned` figures, with the radio's averaged over each slot."""
    samples = instants(scenario, plan, SAMPLES_PER_SLOT)
    return averaged(Network.of(scenario), planned, samples, stopped=stopped)


def instants(scenario: Scenario, plan: Plan, count: int, late_s: Array | float = 0.0) -> list[Plan]:
    """The plan at the middles of `count` equal parts of each slot. Each UAV [K] may be late."""
    points = flown_points(scenario, plan)
    slots = np.arange(len(points))[:, None] - late_s / scenario.mission.slot_s
    moved = (_at(points, slots + share) for share in _middles(count))
    return [replace(plan, positions_m=each[..., :2], altitudes_m=each[..., 2]) for each in moved]


def averaged(
    network: Network,
    base: Metrics,
    plans: Sequence[Plan],
    disturbance: Disturbance | None = None,
    stopped: Callable[[], bool] = lambda: False,
) -> Metrics:
    """`base` with each slot's rates, MI and echo SNRs replaced by their means over `plans`.

    Raises CancelledError if it is `stopped` on the way.
    """
    rate = np.zeros_like(base.rate)
    mi = np.zeros_like(base.mi)
    targets_m = np.zeros_like(base.tracking.targets_m)
    snr = np.zeros_like(base.tracking.snr)
    for plan, instant in zip(plans, _middles(len(plans)), strict=True):
        if stopped():
            raise CancelledError("Stopped before the flight was measured.")
        sample = measure_flight(network, plan, disturbance, instant)
        rate += sample.rate
        mi += sample.mi
        targets_m += sample.tracking.targets_m
        snr += sample.tracking.snr
    for total in (rate, mi, targets_m, snr):
        total /= len(plans)
    tracking = Tracking(network.scenario, targets_m, snr)
    objective = objective_value(network.scenario, rate, base.energy_wh[-1])
    return replace(base, rate=rate, mi=mi, objective=objective, tracking=tracking)


def closest_approach_late(points_m: Array, late_slots: Array) -> tuple[Array, Array]:
    """`closest_approach` of paths [N, K, 3] on which each UAV [K] is late by so many slots.

    The first leg and the last include all that comes before and after them.
    """
    count = len(points_m)
    pairs = np.triu_indices(points_m.shape[1], 1)
    spare = min(int(np.ceil(np.abs(late_slots).max())), count)
    whole = np.arange(-spare, count + spare)[:, None]
    # Between two slots, the line from one UAV to another bends where either passes a slot's place.
    bends = np.sort([late_slots[each] % 1 for each in pairs], axis=0)
    apart = [
        np.subtract(*(_at(points_m[:, each], whole + share - late_slots[each]) for each in pairs))
        for share in (0, *bends, 1)
    ]
    legs = distance_from_origin(np.array(apart[:-1]), np.array(apart[1:]))
    legs = np.minimum.reduceat(
        legs.min((0, 2), initial=np.inf)[:-1], [0, *range(spare + 1, spare + count - 1)]
    )
    return np.linalg.norm(apart[0][spare : spare + count], axis=-1).min(1, initial=np.inf), legs


def _middles(count: int) -> Array:
    """Of so many equal parts of a slot, as shares of a slot from its own middle."""
    return (np.arange(count) + 0.5) / count - 0.5


def _at(points_m: Array, slots: Array) -> Array:
    """Where on its path [N, K, 3] each UAV is at the fractional slots [n, K or 1]."""
    slots = slots.clip(0, len(points_m) - 1)
    leg = np.minimum(slots.astype(int), len(points_m) - 2)
    uavs = np.arange(points_m.shape[1])
    first, last = points_m[leg, uavs], points_m[leg + 1, uavs]
    return first + (slots - leg)[..., None] * (last - first)

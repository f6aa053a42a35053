"""Every figure that is shown about a plan, from the true model."""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.model.airspace import distance_from_origin
from skyslot.solver.model.communication import comm_gains, spectral_efficiency
from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import beam_powers, echo_gains, scan_information
from skyslot.solver.plan import Array, Plan, shapes
from skyslot.solver.scenario.tables import Scenario

_GAINS_AT_ONCE = 50_000  # slots are taken in batches that stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Metrics:
    """A plan slot by slot. Leg n runs from slot n to slot n + 1."""

    rate: Array  # [N, K] (1 − δ)·log2(1 + SINR), bit/s/Hz
    mi: Array  # [N] bits gathered in each slot
    speed_mps: Array  # [N − 1, K]
    accel_mps2: Array  # [N − 2, K]
    gap_m: Array  # [N] distance between the nearest two UAVs; infinite with one UAV
    leg_gap_m: Array  # [N − 1] the same, at its least along each leg
    mean_sensing_power_w: Array  # [N, M] δ × mean beam power: the left side of (22), over τ
    peak_beam_power_w: Array  # [N]

    @property
    def sum_rate(self) -> float:
        return float(self.rate.sum())

    @property
    def mi_bits(self) -> float:
        return float(self.mi.sum())


def evaluate(scenario: Scenario, plan: Plan) -> Metrics:
    """Measure any plan, feasible or not."""
    if not plan.fits(scenario):
        raise InputError(f"The plan does not fit the scenario, which needs {shapes(scenario)}.")
    network, power = Network.of(scenario), beam_powers(plan)
    slots, uavs = plan.positions_m.shape[:2]
    efficiency, information = np.empty((slots, uavs)), np.empty(slots)
    batch = max(1, _GAINS_AT_ONCE // (uavs * power[0].size))
    for first in range(0, slots, batch):
        some = slice(first, first + batch)
        links = network.links(plan.positions_m[some])
        efficiency[some] = spectral_efficiency(comm_gains(network, links), plan.comm_power_w[some])
        information[some] = scan_information(echo_gains(network, links), power[some])
    slot_s = scenario.mission.slot_s
    gap, leg_gap = closest_approach(scenario, plan.positions_m)
    return Metrics(
        rate=(1 - plan.delta)[:, None] * efficiency,
        mi=plan.delta * information,
        speed_mps=np.linalg.norm(np.diff(plan.positions_m, axis=0), axis=-1) / slot_s,
        accel_mps2=np.linalg.norm(np.diff(plan.positions_m, 2, axis=0), axis=-1) / slot_s**2,
        gap_m=gap,
        leg_gap_m=leg_gap,
        mean_sensing_power_w=plan.delta[:, None] * power.mean(-1),
        peak_beam_power_w=power.max((1, 2)),
    )


def closest_approach(scenario: Scenario, positions_m: Array) -> tuple[Array, Array]:
    """The least 3-D distance between two UAVs at each slot [N] and along each leg [N − 1]."""
    first, second = np.triu_indices(len(scenario.uavs), 1)
    altitudes = np.array([uav.altitude_m for uav in scenario.uavs])
    apart, rise = (
        positions_m[:, first] - positions_m[:, second],
        altitudes[first] - altitudes[second],
    )
    at_slots = np.hypot(np.linalg.norm(apart, axis=-1), rise)
    on_legs = np.hypot(distance_from_origin(apart[:-1], apart[1:]), rise)
    return at_slots.min(1, initial=np.inf), on_legs.min(1, initial=np.inf)

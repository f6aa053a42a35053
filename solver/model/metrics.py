"""Every figure that is shown about a plan, from the true model."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.model.channel.path_loss import PathLoss, path_loss_model
from skyslot.solver.model.communication import measure_data
from skyslot.solver.model.energy import energy_used_wh
from skyslot.solver.model.geometry import closest_approach
from skyslot.solver.model.network import Disturbance, Network
from skyslot.solver.model.objectives import objective_value
from skyslot.solver.model.sensing import beam_powers
from skyslot.solver.model.tracking import Tracking, measure_scan
from skyslot.solver.plan import Array, Plan, flown_points, shapes
from skyslot.solver.scenario.tables import Scenario

_LINKS_FOR_TWO_THREADS = 200_000  # N·M·K; with fewer, a plan is measured in under 0.2 s


@dataclass(frozen=True, eq=False)
class Metrics:
    """A plan slot by slot, for N slots, M BSs and K UAVs. Leg n runs from slot n to slot n + 1.

    Attributes:
        rate: [N, K] (1 − δ)·log2(1 + SINR), in bit/s/Hz.
        mi: [N] bits gathered in each slot.
        speed_mps: [N − 1, K] over the ground.
        accel_mps2: [N − 2, K] from leg to leg.
        gap_m: [N] the distance between the nearest two UAVs; infinite with one UAV.
        leg_gap_m: [N − 1] the same, at its least along each leg.
        mean_sensing_power_w: [N, M] δ × mean beam power: the left side of (22), over τ.
        peak_beam_power_w: [N] the strongest scan beam.
        climb_mps: [N − 1, K] negative in a descent.
        energy_wh: [N, K] used so far.
        objective: The value of the scenario's objective.
        tracking: The echoes, from which `detection` and `position_error_m` are worked out.
    """

    rate: Array
    mi: Array
    speed_mps: Array
    accel_mps2: Array
    gap_m: Array
    leg_gap_m: Array
    mean_sensing_power_w: Array
    peak_beam_power_w: Array
    climb_mps: Array
    energy_wh: Array
    objective: float
    tracking: Tracking = field(repr=False)

    @property
    def detection(self) -> Array:
        """[N, K + W] the probability of detecting each UAV, and then each watch point."""
        return self.tracking.detection

    @property
    def position_error_m(self) -> Array | None:
        """[N, K + W] the bound on the error of locating each; None with no bandwidth."""
        known = self.tracking.scenario.radio.bandwidth_hz is not None
        return self.tracking.position_error_m if known else None

    @property
    def sum_rate(self) -> float:
        """(23a): bit/s/Hz, summed over slots and UAVs."""
        return float(self.rate.sum())

    @property
    def mi_bits(self) -> float:
        """(15): radar information, summed over slots."""
        return float(self.mi.sum())


# A run, its result and the window all ask about the same plan. An entry goes when its plan does.
_MEASURED: WeakKeyDictionary[Plan, tuple[PathLoss, Metrics]] = WeakKeyDictionary()


def evaluate(scenario: Scenario, plan: Plan) -> Metrics:
    """Measure any plan with the true model. Asking again about a plan costs nothing.

    Args:
        scenario: The mission.
        plan: Its plan, feasible or not.

    Returns:
        The figures slot by slot, with `sum_rate` in bit/s/Hz and `mi_bits` as their totals.

    Raises:
        InputError: The plan's shapes do not fit the scenario, or a path-loss plug-in fails.
    """
    if not plan.fits(scenario):
        raise InputError(f"The plan does not fit the scenario, which needs {shapes(scenario)}.")
    path_loss = path_loss_model(scenario.radio)
    measured_under, metrics = _MEASURED.get(plan, (None, None))
    if metrics is None or measured_under != path_loss or metrics.tracking.scenario != scenario:
        metrics = measure_flight(Network.of(scenario), plan)
        _MEASURED[plan] = path_loss, metrics
    return metrics


def measure_flight(
    network: Network, plan: Plan, disturbance: Disturbance | None = None, instant: float = 0.0
) -> Metrics:
    """Measure a plan that fits the network's scenario, perhaps with its links disturbed.

    The watch points are taken at the `instant`, which is a share of a slot from its middle.
    """
    scenario = network.scenario
    power = beam_powers(plan)
    points = flown_points(scenario, plan)
    data = partial(measure_data, network, points, plan.comm_power_w, disturbance)
    if plan.comm_power_w.size < _LINKS_FOR_TWO_THREADS:
        efficiency = data()
        mi, tracking = measure_scan(network, plan, disturbance, instant)
    else:
        with ThreadPoolExecutor(1) as helper:
            measuring = helper.submit(copy_context().run, data)  # NumPy's error state goes along
            mi, tracking = measure_scan(network, plan, disturbance, instant)
        efficiency = measuring.result()
    rate = (1 - plan.delta)[:, None] * efficiency
    slot_s = scenario.mission.slot_s
    gap, leg_gap = closest_approach(points)
    energy_wh = energy_used_wh(scenario, points)
    return Metrics(
        rate=rate,
        mi=mi,
        speed_mps=np.linalg.norm(np.diff(plan.positions_m, axis=0), axis=-1) / slot_s,
        accel_mps2=np.linalg.norm(np.diff(points, 2, axis=0), axis=-1) / slot_s**2,
        gap_m=gap,
        leg_gap_m=leg_gap,
        mean_sensing_power_w=plan.delta[:, None] * power.mean(-1),
        peak_beam_power_w=power.max((1, 2)),
        climb_mps=np.diff(points[..., 2], axis=0) / slot_s,
        energy_wh=energy_wh,
        objective=objective_value(scenario, rate, energy_wh[-1]),
        tracking=tracking,
    )

"""The radar scan of the plain plan: the same δ in every slot, and powers from the NumPy model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from skyslot.solver.methods.scan_time import shortest_scan
from skyslot.solver.model.network import Links, Network
from skyslot.solver.model.schemes import uniform_beam_power
from skyslot.solver.model.sensing import (
    beam_powers,
    echo_gains,
    echo_legs,
    echoes,
    scan_information,
)
from skyslot.solver.model.tracking import Tracking, beam_weights, target_points_m
from skyslot.solver.plan import Array, Plan
from skyslot.solver.scenario.tables import Scenario

_BISECTIONS = 20
_TRACKING_SHARES = 0.02, 0.06, 0.15, 0.3, 0.5, 0.75, 1.0  # of the longest scan, tried in turn
_STEERING_ROUNDS = 20
_MULTIPLIER_STEPS = 0.2, 5.0  # bound a round's change, as a lost target falls infinitely short
_SHARED_SNR = 0.1  # keeps a BS that hardly hears a target from spending on it
_TOP_LEVEL = 1e3  # of the water, where the budget no longer binds; it is 1 with no interference
_TINY = 1e-200


def with_scan(network: Network, links: Links, plan: Plan, steerable: bool) -> Plan:
    """The plan with a short scan that meets the radar requirements, or else the longest.

    Unless the beams are `steerable`, they all have one power.
    """
    scenario = network.scenario
    longest, min_mi_bits = scenario.sensing.longest_scan, scenario.mission.min_mi_bits
    for_mi = steerable and min_mi_bits > 0
    if not (scenario.sensing.tracks and longest):
        plan = _scanning(network, links, plan, longest, for_mi)
        return _in_symbols(scenario, shortest_scan(network, plan))
    targets_m, gains = target_points_m(scenario, plan), echo_gains(network, links)
    round_trip = np.multiply(*echo_legs(network, network.links(targets_m)))
    targets = _Targets(network, links, targets_m, gains, round_trip)
    for share in _TRACKING_SHARES:
        plan = _in_symbols(scenario, _scanning(network, links, plan, share * longest, for_mi))
        if steerable:
            plan = _steered(targets, plan)
        _, tracking = targets.scanned(beam_powers(plan), plan.delta)
        mi_bits = plan.delta @ scan_information(gains, beam_powers(plan))
        if mi_bits >= min_mi_bits and _shortfall(tracking).max() <= 1:
            break
    return plan


@dataclass(frozen=True, eq=False)
class _Targets:
    """What tracking takes from the paths alone, and so is the same for every scan that is tried."""

    network: Network
    fleet: Links
    points_m: Array  # [N, T, 3]
    echo_gains: Array  # [N, M, J, B] over all UAVs
    round_trip: Array  # [N, M, T, B] the gain of each beam to each target and back

    def scanned(self, power_w: Array, delta: Array) -> tuple[Array, Tracking]:
        """A scan's `beam_weights`, and how well it tracks."""
        weights = beam_weights(self.network, self.fleet, power_w, delta)
        snr = np.einsum("nmtb,nmb->nmt", self.round_trip, weights)
        return weights, Tracking(self.network.scenario, self.points_m, snr)


def _scanning(network: Network, links: Links, plan: Plan, delta: float, for_mi: bool) -> Plan:
    """Even powers; or, for the MI, each BS water-fills the beams in which it hears most."""
    scenario, splits = network.scenario, np.full_like(plan.delta, delta)
    power_w = np.full_like(plan.sensing_power_w, uniform_beam_power(scenario, splits)[0])
    if for_mi and delta:
        gains = np.multiply(*echo_legs(network, links)).sum(2)
        floor_w = np.where(gains == gains.max(1, keepdims=True), 1 / (gains + _TINY), np.inf)
        floor_w -= np.minimum(floor_w.min(2, keepdims=True), 1 / _TINY)
        top_w = scenario.sensing.beams * scenario.radio.sensing_power_w / delta
        filled_w = _within_budget(scenario, delta, lambda level_w: level_w - floor_w, top_w, 0.0)
        power_w = filled_w.reshape(power_w.shape)
    return replace(plan, sensing_power_w=power_w, delta=splits)


def _steered(targets: _Targets, plan: Plan) -> Plan:
    """Raise the utility Σ multiplier · log SNR, by a fixed-point iteration on its KKT conditions.

    A target's multiplier grows while it falls short of its requirements.
    """
    scenario, delta, gains = targets.network.scenario, plan.delta[0], targets.echo_gains
    cross_gains = gains * (1 - np.eye(gains.shape[1]))[..., None]
    kept_w = beam_powers(plan) / 2 * (scenario.mission.min_mi_bits > 0)  # for the MI
    even_w = uniform_beam_power(scenario, plan.delta)[0]
    power_w, multipliers = np.full_like(kept_w, even_w), np.ones(targets.points_m.shape[:2])
    for _ in range(_STEERING_ROUNDS):
        weights, tracking = targets.scanned(power_w, plan.delta)
        multipliers *= np.sqrt(np.clip(_shortfall(tracking), *_MULTIPLIER_STEPS))
        # Each BS's own SNR counts, since a target is located best from several sides.
        shared_snr = _SHARED_SNR * tracking.snr.mean(1, keepdims=True)
        snr_slope = multipliers[:, None] / (tracking.snr + shared_snr + _TINY)
        log_power_slope = np.einsum("nmt,nmtb->nmb", snr_slope, targets.round_trip) * weights
        log_power_slope += _TINY
        _, interference = echoes(gains, power_w)
        interference_price = np.einsum(
            "nmb,nmjb->njb", log_power_slope / (1 + interference), cross_gains
        )
        budget_price = log_power_slope.mean(2, keepdims=True) / even_w
        wanted_w = partial(_stationary_w, log_power_slope, interference_price, budget_price)
        power_w = _within_budget(scenario, delta, wanted_w, _TOP_LEVEL, kept_w)
    return replace(plan, sensing_power_w=power_w.reshape(plan.sensing_power_w.shape))


def _stationary_w(
    log_power_slope: Array, interference_price: Array, budget_price: Array, level: Array
) -> Array:
    """The power at which a watt adds as much utility as it costs. `level` cheapens the budget."""
    return level * log_power_slope / (level * interference_price + budget_price)


def _within_budget(
    scenario: Scenario,
    delta: float,
    wanted_w: Callable[[Array], Array],
    top: float,
    least_w: Array | float,
) -> Array:
    """Beam powers [N, M, B] that rise with a level, at the highest that each BS can afford."""
    mean_w, peak_w = scenario.radio.sensing_power_w / delta, scenario.sensing.peak_power_w
    level = np.zeros(1)
    for halving in range(_BISECTIONS):
        higher = level + top / 2**halving
        fits = np.clip(wanted_w(higher), least_w, peak_w).mean(2, keepdims=True) <= mean_w
        level = np.where(fits, higher, level)
    return np.clip(wanted_w(level), least_w, peak_w)


def _shortfall(tracking: Tracking) -> Array:
    """[N, T]: roughly the factor by which each target's SNR must rise; at most 1 if it is met."""
    sensing, shortfall = tracking.scenario.sensing, np.zeros(tracking.targets_m.shape[:2])
    if sensing.min_detection:
        shortfall = np.log(tracking.detection + _TINY) / np.log(sensing.min_detection)
    if sensing.max_error_m:
        shortfall = np.maximum(shortfall, (tracking.position_error_m / sensing.max_error_m) ** 2)
    return shortfall


def _in_symbols(scenario: Scenario, plan: Plan) -> Plan:
    """The same scan energy, spread over a δ that is rounded up to whole symbols."""
    if not ((symbols := scenario.sensing.symbols_per_slot) and plan.delta.any()):
        return plan
    delta = np.maximum(np.ceil(plan.delta * symbols - 1e-9), 1) / symbols
    power_w = plan.sensing_power_w * plan.delta[0] / delta[0]
    return replace(plan, sensing_power_w=power_w, delta=delta)

"""The radar scan of the plain plan: the same δ in every slot, and powers from the NumPy model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.scan_time import shortest_scan
from skyslot.solver.model.network import Links, Network
from skyslot.solver.model.schemes import uniform_beam_power
from skyslot.solver.model.sensing import Legs, beam_powers, echo_legs, echoes, sum_of_others
from skyslot.solver.model.tracking import (
    Tracking,
    beam_weights,
    measure_scan,
    target_points_m,
    watch_tracks_m,
)
from skyslot.solver.plan import Array, Plan
from skyslot.solver.scenario.tables import Scenario

_SCANNERS_PER_TARGET = 4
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
    longest = scenario.sensing.longest_scan
    min_mi_bits = scenario.mission.min_mi_bits
    scanners = _scanners(network, links) if steerable else np.full(links.leg_gain.shape[:2], True)
    if not (scenario.sensing.tracks and longest):
        plan = _scanning(network, plan, scanners, longest if min_mi_bits else 0.0, steerable)
        return _in_symbols(scenario, shortest_scan(network, plan))
    for share in _TRACKING_SHARES:
        delta = share * longest
        trial = _in_symbols(scenario, _scanning(network, plan, scanners, delta, steerable))
        power_w = beam_powers(trial).copy()
        for some, targets in _batches(network, trial, scanners):
            lit = some, targets.network.stations
            if steerable:
                power_w[lit] = _steered(targets, power_w[lit])
            if share < 1 and targets.scanned(power_w[lit]).shortfall.max() > 1:
                break
        else:
            trial = replace(trial, sensing_power_w=power_w.reshape(plan.sensing_power_w.shape))
            if not min_mi_bits or measure_scan(network, trial)[0].sum() >= min_mi_bits:
                break
    return trial


def _scanners(network: Network, links: Links) -> NDArray[np.bool_]:
    """[N, M]: in a network with BSs to spare, only those that hear some target best scan."""
    slots, stations, uavs = links.leg_gain.shape
    watched_gain = network.gains(watch_tracks_m(network.scenario, np.arange(slots)))[1]
    if stations <= _SCANNERS_PER_TARGET * (uavs + watched_gain.shape[2]):
        return np.full((slots, stations), True)
    chosen = np.full((slots, stations), False)
    for in_slot, gains in zip(chosen, np.dstack([links.leg_gain, watched_gain]), strict=True):
        in_slot[np.argpartition(-gains, _SCANNERS_PER_TARGET, axis=0)[:_SCANNERS_PER_TARGET]] = True
    return chosen


@dataclass(frozen=True, eq=False)
class _Trial:
    """What one choice of powers does in a batch of slots."""

    interference: Array  # [N, M, B]
    weights: Array  # [N, M, B] its `beam_weights`
    snr: Array  # [N, M, T]
    shortfall: Array  # [N, T]


@dataclass(frozen=True, eq=False)
class _Targets:
    """What tracking takes from a batch of slots, whatever the powers are."""

    network: Network  # of the M BSs that scan
    points_m: Array  # [N, T, 3]
    delta: Array  # [N]
    fleet_legs: Legs
    round_trip: Array  # [N, M, T, B] the gain of each beam to each target and back

    def scanned(self, power_w: Array) -> _Trial:
        scenario = self.network.scenario
        _, interference = echoes(self.fleet_legs, power_w)
        weights = beam_weights(scenario, power_w, interference, self.delta)
        snr = (self.round_trip @ weights[..., None])[..., 0]
        at_every_bs = np.zeros((len(snr), len(scenario.base_stations), snr.shape[2]))
        at_every_bs[:, self.network.stations] = snr
        shortfall = _shortfall(Tracking(scenario, self.points_m, at_every_bs))
        return _Trial(interference, weights, snr, shortfall)


def _batches(
    network: Network, plan: Plan, scanners: NDArray[np.bool_]
) -> Iterator[tuple[slice, _Targets]]:
    scenario = network.scenario
    points_m = target_points_m(scenario, plan)
    uavs = len(scenario.uavs)
    for some, part in network.active_parts(scanners[..., None], uavs * scenario.sensing.beams):
        outbound, inbound = echo_legs(part, part.links(points_m[some]))
        fleet_legs = outbound[:, :, :uavs], inbound[:, :, :uavs]
        yield some, _Targets(part, points_m[some], plan.delta[some], fleet_legs, outbound * inbound)


def _scanning(
    network: Network, plan: Plan, scanners: NDArray[np.bool_], delta: float, steerable: bool
) -> Plan:
    """Even powers; or, for the MI, each BS water-fills the beams in which it hears most."""
    scenario = network.scenario
    splits = np.full_like(plan.delta, delta)
    power_w = np.zeros_like(beam_powers(plan))
    power_w[scanners] = uniform_beam_power(scenario, splits)[0]
    if steerable and scenario.mission.min_mi_bits and delta:
        top_w = scenario.sensing.beams * scenario.radio.sensing_power_w / delta
        for some, targets in _batches(network, plan, scanners):
            gains = np.multiply(*targets.fleet_legs).sum(2)
            floor_w = np.where(gains == gains.max(1, keepdims=True), 1 / (gains + _TINY), np.inf)
            floor_w -= np.minimum(floor_w.min(2, keepdims=True), 1 / _TINY)
            filled_w = _within_budget(scenario, delta, partial(np.add, -floor_w), top_w, 0.0)
            power_w[some, targets.network.stations] = filled_w
    return replace(plan, sensing_power_w=power_w.reshape(plan.sensing_power_w.shape), delta=splits)


def _steered(targets: _Targets, unsteered_w: Array) -> Array:
    """Raise the utility Σ multiplier · log SNR, by a fixed-point iteration on its KKT conditions.

    A target's multiplier grows while it falls short of its requirements.
    """
    scenario = targets.network.scenario
    delta = targets.delta[0]
    outbound, inbound = targets.fleet_legs
    for_mi = scenario.mission.min_mi_bits > 0
    kept_w = unsteered_w / 2 if for_mi else 0.0
    even_w = uniform_beam_power(scenario, targets.delta)[0]
    power_w = np.full_like(unsteered_w, even_w)
    multipliers = np.ones(targets.points_m.shape[:2])
    for _ in range(_STEERING_ROUNDS):
        trial = targets.scanned(power_w)
        if not for_mi and trial.shortfall.max() <= 1:
            break
        multipliers *= np.sqrt(np.clip(trial.shortfall, *_MULTIPLIER_STEPS))
        # Each BS's own SNR counts, since a target is located best from several sides.
        shared_snr = _SHARED_SNR * trial.snr.mean(1, keepdims=True)
        snr_slope = multipliers[:, None] / (trial.snr + shared_snr + _TINY)
        log_power_slope = (snr_slope[:, :, None] @ targets.round_trip)[:, :, 0] * trial.weights
        log_power_slope += _TINY
        illumination_price = inbound * (log_power_slope / (1 + trial.interference))[:, :, None]
        others_price = sum_of_others(illumination_price)
        interference_price = np.einsum("nmkb,nmkb->nmb", outbound, others_price)
        budget_price = log_power_slope.mean(2, keepdims=True) / even_w
        wanted_w = partial(_stationary_w, log_power_slope, interference_price, budget_price)
        power_w = _within_budget(scenario, delta, wanted_w, _TOP_LEVEL, kept_w)
    return power_w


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
    mean_w = scenario.radio.sensing_power_w / delta
    peak_w = scenario.sensing.peak_power_w
    level = np.zeros(1)
    for halving in range(_BISECTIONS):
        higher = level + top / 2**halving
        fits = np.clip(wanted_w(higher), least_w, peak_w).mean(2, keepdims=True) <= mean_w
        level = np.where(fits, higher, level)
    return np.clip(wanted_w(level), least_w, peak_w)


def _shortfall(tracking: Tracking) -> Array:
    """[N, T]: roughly the factor by which each target's SNR must rise; at most 1 if it is met."""
    sensing = tracking.scenario.sensing
    shortfall = np.zeros(tracking.targets_m.shape[:2])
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

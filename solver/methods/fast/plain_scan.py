"""The radar scan of the plain plan: the same δ in every slot, and powers from the NumPy model."""

from collections.abc import Callable
from dataclasses import replace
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
from skyslot.solver.model.tracking import Tracking, beam_weights, track
from skyslot.solver.plan import Array, Plan
from skyslot.solver.scenario.tables import Scenario

_BISECTIONS = 20
_TRACKING_SHARES = 0.02, 0.06, 0.15, 0.3, 0.5, 0.75, 1.0  # of the longest scan, tried in turn
_STEERING_ROUNDS = 20
_NEED_STEPS = 0.2, 5.0  # bound one round's change, as a target that is lost falls infinitely short
_SHARED_SNR = 0.1  # keeps a BS that hardly hears a target from spending on it
_TOP_DISCOUNT = 1e3
_TINY = 1e-200


def with_scan(network: Network, links: Links, plan: Plan, steerable: bool) -> Plan:
    """The plan with a short scan that meets the radar requirements, or else the longest.

    Unless the beams are `steerable`, they all have one power.
    """
    scenario = network.scenario
    longest = scenario.sensing.longest_scan
    if not (scenario.sensing.tracks and longest):
        plan = _scanning(network, links, plan, longest, steerable)
        return _in_symbols(scenario, shortest_scan(network, plan))
    for share in _TRACKING_SHARES:
        plan = _in_symbols(scenario, _scanning(network, links, plan, share * longest, steerable))
        if steerable:
            plan = _steered(network, links, plan)
        mi_bits = plan.delta @ scan_information(echo_gains(network, links), beam_powers(plan))
        if mi_bits >= scenario.mission.min_mi_bits and _shortfall(track(scenario, plan)).max() <= 1:
            break
    return plan


def _scanning(network: Network, links: Links, plan: Plan, delta: float, steerable: bool) -> Plan:
    """For the MI, each beam goes to the BS that hears most in it, and each BS water-fills."""
    splits = np.full_like(plan.delta, delta)
    mean_w = uniform_beam_power(network.scenario, splits)[0]
    power_w = np.full_like(plan.sensing_power_w, mean_w)
    if steerable and delta:
        outbound, inbound = echo_legs(network, links)
        gains = (outbound * inbound).sum(2)
        floor_w = np.where(gains == gains.max(1, keepdims=True), 1 / (gains + _TINY), np.inf)
        floor_w -= np.minimum(floor_w.min(2, keepdims=True), 1 / _TINY)
        scenario = network.scenario
        top_w = scenario.sensing.beams * scenario.radio.sensing_power_w / delta
        filled_w = _within_budget(scenario, delta, lambda level_w: level_w - floor_w, top_w, 0.0)
        power_w = filled_w.reshape(power_w.shape)
    return replace(plan, sensing_power_w=power_w, delta=splits)


def _steered(network: Network, links: Links, plan: Plan) -> Plan:
    """Shift power, round by round, to the beams that help the targets in most need."""
    scenario, delta = network.scenario, plan.delta[0]
    tracking, gains = track(scenario, plan), echo_gains(network, links)
    crosstalk = gains * (1 - np.eye(gains.shape[1]))[..., None]
    round_trip = np.multiply(*echo_legs(network, network.links(tracking.targets_m)))
    kept_w = beam_powers(plan) / 2 * (scenario.mission.min_mi_bits > 0)  # for the MI
    even_w = uniform_beam_power(scenario, plan.delta)[0]
    power_w, need = np.full_like(kept_w, even_w), np.ones(tracking.targets_m.shape[:2])
    for _ in range(_STEERING_ROUNDS):
        weights = beam_weights(network, links, power_w, plan.delta)
        snr = np.einsum("nmtb,nmb->nmt", round_trip, weights)
        need *= np.sqrt(np.clip(_shortfall(replace(tracking, snr=snr)), *_NEED_STEPS))
        # Each BS's own SNR counts, since a target is located best from several sides.
        worth = need[:, None] / (snr + _SHARED_SNR * snr.mean(1, keepdims=True) + _TINY)
        benefit = np.einsum("nmt,nmtb->nmb", worth, round_trip) * weights + _TINY
        _, interference = echoes(gains, power_w)
        cost_per_w = np.einsum("nmb,nmjb->njb", benefit / (1 + interference), crosstalk)
        price_per_w = benefit.mean(2, keepdims=True) / even_w
        wanted_w = partial(_balanced_w, benefit, cost_per_w, price_per_w)
        power_w = _within_budget(scenario, delta, wanted_w, _TOP_DISCOUNT, kept_w)
    return replace(plan, sensing_power_w=power_w.reshape(plan.sensing_power_w.shape))


def _balanced_w(benefit: Array, cost_per_w: Array, price_per_w: Array, discount: Array) -> Array:
    """The power at which a beam's benefit pays for its interference and its share of the budget."""
    return discount * benefit / (discount * cost_per_w + price_per_w)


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

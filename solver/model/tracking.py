"""Whether the scan of a slot detects a target, and how well it could locate it.

The targets are the UAVs and then the watch points, or any probe points. Only UAVs add interference.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skyslot.solver.model.channel.path_loss import LIGHT_SPEED_MPS
from skyslot.solver.model.geometry import Rays
from skyslot.solver.model.network import Disturbance, Links, Network, batches
from skyslot.solver.model.sensing import beam_powers, echo_gains, echo_legs, echoes
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.scenario.tables import Scenario

_SINGULAR = 1e-15  # of the largest eigenvalue; below it some direction is not measured at all


@dataclass(frozen=True, eq=False)
class Tracking:
    """T targets in N slots."""

    scenario: Scenario
    targets_m: Array  # [N, T, 3]
    snr: Array  # [N, M, T] after the processing gain

    @cached_property
    def detection(self) -> Array:
        """[N, T]: the probability that any BS detects a Swerling 1 target."""
        missed = -np.expm1(np.log(self.scenario.sensing.false_alarm) / (1 + self.snr))
        return 1 - missed.prod(1)

    @cached_property
    def fisher(self) -> Array:
        """[N, T, 3, 3]: the information on each target's position, per square metre."""
        network = Network.of(self.scenario)
        per_snr = fisher_per_snr(network, network.rays(self.targets_m))
        return np.einsum("nmt,nmtij->ntij", self.snr, per_snr)

    @cached_property
    def position_error_m(self) -> Array:
        """[N, T]: the Cramér–Rao bound on the root-mean-square error; infinite if there is none."""
        modes = np.linalg.eigvalsh(np.nan_to_num(self.fisher))
        measured = modes[..., 0] > _SINGULAR * modes[..., 2]
        variance = (1 / np.where(measured[..., None], modes, 1)).sum(-1)
        return np.where(measured, np.sqrt(variance), np.inf)


def watch_points_m(scenario: Scenario) -> Array:
    """[W, 3]."""
    points = [(*point.position_m, point.altitude_m) for point in scenario.watch_points]
    return np.array(points, float).reshape(-1, 3)


def target_points_m(scenario: Scenario, plan: Plan) -> Array:
    """[N, T, 3]: the UAVs, and then the watch points."""
    points = watch_points_m(scenario)
    watched = np.broadcast_to(points, (len(plan.delta), *points.shape))
    return np.concatenate([flown_points(scenario, plan), watched], axis=1)


def track(scenario: Scenario, plan: Plan, disturbance: Disturbance | None = None) -> Tracking:
    """The UAVs and the watch points, in every slot of a plan."""
    network, power, uavs = Network.of(scenario), beam_powers(plan), len(scenario.uavs)
    targets = target_points_m(scenario, plan)
    snr = np.empty((*power.shape[:2], targets.shape[1]))
    for some in batches(len(power), targets.shape[1] * power[0].size):
        errors = (disturbance or Disturbance())[some]
        fleet = network.links(targets[some, :uavs], errors)
        probes = network.links(targets[some, uavs:], Disturbance(rotation=errors.rotation))
        weights = beam_weights(network, fleet, power[some], plan.delta[some])
        snr[some] = np.dstack([target_snr(network, each, weights) for each in (fleet, probes)])
    return Tracking(scenario, targets, snr)


def beam_weights(network: Network, fleet: Links, power_w: Array, delta: Array) -> Array:
    """[N, M, B]: what each beam's round-trip gain adds to a target's SNR."""
    _, interference = echoes(echo_gains(network, fleet), power_w)
    processing_gain = 10 ** (network.scenario.sensing.processing_gain_db / 10)
    return processing_gain * delta[:, None, None] * power_w / (1 + interference) / power_w.shape[2]


def target_snr(network: Network, targets: Links, weights: Array) -> Array:
    """[N, M, T]."""
    return np.einsum("nmtb,nmtb,nmb->nmt", *echo_legs(network, targets), weights)


def information_scales(scenario: Scenario) -> tuple[float, Array]:
    """For unit SNR: the information on range, per m², and on each of the two direction cosines."""
    radio = scenario.radio
    on_range = 8 / 3 * (np.pi * (radio.bandwidth_hz or 0) / LIGHT_SPEED_MPS) ** 2
    on_cosines = (2 * np.pi * radio.spacing_wavelengths) ** 2 * (np.square(radio.array) - 1) / 6
    return on_range, on_cosines


def fisher_per_snr(network: Network, rays: Rays) -> Array:
    """[N, M, T, 3, 3]: what each BS's echo tells of each target's position."""
    on_range, on_cosines = information_scales(network.scenario)
    toward = rays.offset_m / rays.distance_m[..., None]
    axes = network.frames[:, None, :2]
    cosine_slopes = axes - rays.cosines[..., None] * toward[..., None, :]
    cosine_slopes /= rays.distance_m[..., None, None]
    from_angles = np.einsum("a,...ai,...aj->...ij", on_cosines, cosine_slopes, cosine_slopes)
    return on_range * toward[..., :, None] * toward[..., None, :] + from_angles

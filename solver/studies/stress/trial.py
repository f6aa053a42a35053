"""One flight of a plan under random errors, measured with the true model."""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.model.airspace import clearance
from skyslot.solver.model.communication import comm_gains, spectral_efficiency
from skyslot.solver.model.metrics import closest_approach
from skyslot.solver.model.network import Links, Network
from skyslot.solver.model.sensing import beam_powers, echo_gains, scan_information
from skyslot.solver.plan import Array
from skyslot.solver.result import Result
from skyslot.solver.scenario.fields import Table, stated

_GAINS_AT_ONCE = 100_000


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Errors(Table):
    """Standard deviations of three zero-mean Gaussian errors, and how fast they change."""

    position_error_m: float = stated(
        0.0, "number", "Position error", "Standard deviation of each UAV, east and north.",
        unit="m", low=0, high=1e4)
    pointing_error_deg: float = stated(
        0.0, "number", "Pointing error", "Standard deviation of each BS's aim, about each axis.",
        unit="°", low=0, high=90)
    shadowing_db: float = stated(
        0.0, "number", "Shadowing", "Standard deviation of each BS-to-UAV path's gain.",
        unit="dB", low=0, high=30)
    correlation_s: float = stated(
        0.0, "number", "Correlation time", "How long an error lasts; at 0, for one slot.",
        unit="s", low=0, high=1e9)
# fmt: on


class Trial:
    """Powers and δ stay as planned. Data beams follow each UAV to where it really is."""

    def __init__(self, result: Result, errors: Errors) -> None:
        self._result, self._errors = result, errors
        self._network = Network.of(result.scenario)
        self._beam_powers = beam_powers(result.plan)

    def fly(self, random: np.random.Generator) -> dict[str, float]:
        """The sum rate, and the figure behind each audit check that errors can break."""
        scenario, plan, errors = self._result.scenario, self._result.plan, self._errors
        _, stations, uavs = plan.comm_power_w.shape
        # All three are always drawn, so that turning one on leaves the others as they were.
        positions = plan.positions_m + errors.position_error_m * self._noise(random, uavs, 2)
        turns = np.radians(errors.pointing_error_deg) * self._noise(random, stations, 3)
        shadows = 10 ** (errors.shadowing_db * self._noise(random, stations, uavs) / 10)
        rate, mi = self._radio(positions, turns, shadows)
        at_slots, on_legs = closest_approach(scenario, positions)
        legs = positions[:-1].reshape(-1, 2), positions[1:].reshape(-1, 2)
        gaps = (clearance(zone, *legs).min() for zone in scenario.no_fly_zones)
        return {
            "sum_rate": float(rate.sum()),
            "mi": float(mi.sum()),
            "uav_rate": float(rate.mean(0).min()),
            "separation": float(at_slots.min()),
            "leg_separation": float(on_legs.min()),
            "zones": float(min(gaps, default=np.inf)),
        }

    def _noise(self, random: np.random.Generator, *shape: int) -> Array:
        """Unit Gaussians [N, *shape], with correlation exp(−Δt / correlation time) over slots."""
        mission = self._result.scenario.mission
        noise = random.standard_normal((mission.slots, *shape))
        if self._errors.correlation_s > 0:
            kept = np.exp(-mission.slot_s / self._errors.correlation_s)
            noise[1:] *= np.sqrt(1 - kept**2)
            for slot in range(1, mission.slots):
                noise[slot] += kept * noise[slot - 1]
        return noise

    def _radio(self, positions: Array, turns: Array, shadows: Array) -> tuple[Array, Array]:
        """Rate [N, K] and MI [N], with each array turned [N, M, 3] and each path shadowed."""
        network, plan, power = self._network, self._result.plan, self._beam_powers
        believed = network.links(positions)
        cosines = believed.cosines
        if self._errors.pointing_error_deg:
            upward = network.rise_m / np.sqrt(believed.range_squared)
            cosines = _turned(np.concatenate([cosines, upward[..., None]], -1), turns)[..., :2]
        efficiency, information = np.empty(positions.shape[:2]), np.empty(len(positions))
        batch = max(1, _GAINS_AT_ONCE // (positions.shape[1] * power[0].size))
        for first in range(0, len(positions), batch):
            some = slice(first, first + batch)
            real = Links(believed.range_squared[some], cosines[some])
            gains = comm_gains(network, real, believed.cosines[some]) * shadows[some, ..., None]
            efficiency[some] = spectral_efficiency(gains, plan.comm_power_w[some])
            # Each leg of an echo falls as 1/d², so a shadow is the same as a change of range.
            shadowed = Links(real.range_squared / shadows[some], real.cosines)
            information[some] = scan_information(echo_gains(network, shadowed), power[some])
        return (1 - plan.delta)[:, None] * efficiency, plan.delta * information


def _turned(directions: Array, turns: Array) -> Array:
    """Unit vectors [N, M, K, 3] rotated by rotation vectors [N, M, 3]: Rodrigues' formula."""
    angle = np.linalg.norm(turns, axis=-1)[..., None, None]
    across = np.cross(turns[:, :, None], directions)
    inward = np.cross(turns[:, :, None], across)
    return (
        directions
        + np.sinc(angle / np.pi) * across
        + np.sinc(angle / (2 * np.pi)) ** 2 / 2 * inward
    )

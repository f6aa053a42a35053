"""One flight of a plan under random errors, measured with the true model."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from skyslot.solver.model.constraints import Flight
from skyslot.solver.model.metrics import measure_flight
from skyslot.solver.model.network import Disturbance, Network
from skyslot.solver.plan import Array
from skyslot.solver.result import Result
from skyslot.solver.scenario.fields import Table, stated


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

    def fly(self, random: np.random.Generator) -> Flight:
        result, errors = self._result, self._errors
        _, stations, uavs = result.plan.comm_power_w.shape
        # All three are always drawn, so that turning one on leaves the others as they were.
        offsets_m = errors.position_error_m * self._noise(random, uavs, 2)
        turns = np.radians(errors.pointing_error_deg) * self._noise(random, stations, 3)
        gains_db = errors.shadowing_db * self._noise(random, stations, uavs)
        plan = replace(result.plan, positions_m=result.plan.positions_m + offsets_m)
        rotation = Rotation.from_rotvec(turns.reshape(-1, 3)).as_matrix().reshape(*turns.shape, 3)
        metrics = measure_flight(self._network, plan, Disturbance(rotation, -gains_db))
        return Flight(result.scenario, plan, metrics, result.options)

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

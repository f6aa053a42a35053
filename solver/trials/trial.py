"""One flight of a plan under random errors, measured with the true model."""

from dataclasses import replace

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.constraints import Flight
from skyslot.solver.model.in_flight import averaged, closest_approach_late, instants
from skyslot.solver.model.metrics import Metrics, measure_flight
from skyslot.solver.model.network import Disturbance, Network
from skyslot.solver.model.objectives import objective_value
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.uncertainty import Errors
from skyslot.solver.trials.fading import Sight, rician_loss_db, shadowing_std_db

_LEAST_ENERGY_SHARE = 0.01  # however large the error, no flight is free
_LOWEST_M = 1.0  # the path losses take the logarithm of the altitude


class Trial:
    """Powers and δ stay as planned. Data beams follow each UAV to where it really is.

    A position error displaces a UAV and does not fly it there. Taken as legs, the jumps between
    errors would add drag, save hovering, and grow with the number of slots; so energy is that of
    the planned path, with an error of its own. A slot's errors last for all its samples.
    """

    def __init__(self, result: Result, errors: Errors, samples_per_slot: int = 1) -> None:
        radio = result.scenario.radio
        if errors.shadowing_model == "3gpp" and path_loss_model(radio).obstruction is None:
            raise InputError(
                "3GPP shadowing needs a 3GPP path-loss model, but this plan's radio.path_loss is "
                f'"{radio.path_loss}". Give the shadowing as a fixed figure in dB.'
            )
        self._result = result
        self._errors = errors
        self._samples = samples_per_slot
        self._network = Network.of(result.scenario)

    def fly(self, random: np.random.Generator) -> Flight:
        from scipy.spatial.transform import Rotation  # slow to load, and a plain solve needs none

        result = self._result
        errors = self._errors
        _, stations, uavs = result.plan.comm_power_w.shape
        # All three are always drawn, so that turning one on leaves the others as they were.
        offsets_m = errors.position_error_m * self._noise(random, uavs, 2)
        turns = np.radians(errors.pointing_error_deg) * self._noise(random, stations, 3)
        shadowing = self._noise(random, stations, uavs)
        plan = replace(result.plan, positions_m=result.plan.positions_m + offsets_m)
        upward, draw, clock = random.spawn(3)  # streams of their own, for the same reason
        if errors.altitude_error_m:
            plan = replace(plan, altitudes_m=self._altitudes_m(upward))
        rotation = Rotation.from_rotvec(turns.reshape(-1, 3)).as_matrix().reshape(*turns.shape, 3)
        disturbance = Disturbance(rotation, self._loss_db(plan, shadowing, random))
        if self._samples == 1 and not errors.timing_error_s:
            metrics = measure_flight(self._network, plan, disturbance)
        else:
            late_s = clock.normal(0, errors.timing_error_s, (uavs,))
            metrics = self._along_the_legs(plan, late_s, disturbance)
        energy_share = 1 + errors.energy_error_percent / 100 * draw.standard_normal(uavs)
        energy_share = np.maximum(energy_share, _LEAST_ENERGY_SHARE)
        energy_wh = energy_share * result.metrics.energy_wh
        objective = objective_value(result.scenario, metrics.rate, energy_wh[-1])
        metrics = replace(metrics, energy_wh=energy_wh, objective=objective)
        return Flight(result.scenario, plan, metrics, result.options)

    def _along_the_legs(self, displaced: Plan, late_s: Array, disturbance: Disturbance) -> Metrics:
        """A delay moves a UAV along its path, so it changes no clearance but the separation."""
        scenario = self._result.scenario
        planned = self._result.plan
        points = flown_points(scenario, displaced)
        offsets_m = points - flown_points(scenario, planned)
        plans = []
        for plan in instants(scenario, planned, self._samples, late_s):
            moved = flown_points(scenario, plan) + offsets_m
            altitudes_m = np.maximum(moved[..., 2], _LOWEST_M)
            plans.append(replace(plan, positions_m=moved[..., :2], altitudes_m=altitudes_m))
        gap_m, leg_gap_m = closest_approach_late(points, late_s / scenario.mission.slot_s)
        base = replace(self._result.metrics, gap_m=gap_m, leg_gap_m=leg_gap_m)
        return averaged(self._network, base, plans, disturbance)

    def _altitudes_m(self, random: np.random.Generator) -> Array:
        """[N, K]."""
        planned = flown_points(self._result.scenario, self._result.plan)[..., 2]
        flown = planned + self._errors.altitude_error_m * self._noise(random, planned.shape[1])
        return np.maximum(flown, _LOWEST_M)

    def _loss_db(self, plan: Plan, shadowing: Array, random: np.random.Generator) -> Array:
        """What each link [N, M, K] loses beyond the model's mean. `shadowing` is unit noise."""
        scenario = self._result.scenario
        errors = self._errors
        if errors.shadowing_model == "fixed" and errors.rician_k_db is None:
            return -errors.shadowing_db * shadowing
        rays = self._network.rays(flown_points(scenario, plan))
        sight = Sight.drawn(self._network, rays, self._noise(random, *shadowing.shape[1:]))
        if errors.shadowing_model == "3gpp":
            loss_db = sight.surprise_db - shadowing_std_db(scenario, rays, sight) * shadowing
        else:
            loss_db = sight.surprise_db - errors.shadowing_db * shadowing
        if errors.rician_k_db is not None:
            loss_db += rician_loss_db(errors.rician_k_db, sight, random)
        return loss_db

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

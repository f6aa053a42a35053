"""How much the search blurs the array's pattern and the shadows, to stand for the errors."""

import math

from skyslot.solver.methods.fast import tuning
from skyslot.solver.model.network import Network
from skyslot.solver.model.timetable import direct_paths


def direction_error_rad(network: Network) -> float:
    """The typical error, about each axis, in the direction of a UAV from the BS nearest to it."""
    scenario = network.scenario
    uncertainty = scenario.uncertainty
    if not uncertainty.is_on:
        return 0.0
    speed_mps = tuning.TYPICAL_SPEED * scenario.mission.max_speed_mps
    sampling_s2 = scenario.mission.slot_s**2 * (1 - uncertainty.samples_per_slot**-2) / 12
    along_path_m2 = speed_mps**2 * (sampling_s2 + uncertainty.timing_error_s**2)
    # Each of these two moves a UAV in one direction, and so has half its effect on each axis.
    one_way_m2 = (along_path_m2 + uncertainty.altitude_error_m**2) / 2
    distance_m = network.rays(direct_paths(scenario)).distance_m
    return math.sqrt(uncertainty.position_error_m**2 + one_way_m2) / distance_m.min(1).mean()


def smoothing_for_errors(network: Network) -> float:
    """An error σ in the phase φ fills the nulls of n elements to (nσ)² of the envelope."""
    radio = network.scenario.radio
    pointing_rad = math.radians(network.scenario.uncertainty.pointing_error_deg)
    angle_rad = math.hypot(direction_error_rad(network), pointing_rad)
    phase_error = math.pi * radio.spacing_wavelengths * angle_rad
    filled = tuning.ERROR_SMOOTHING * (max(radio.array) * phase_error) ** 2
    return min(float(filled), tuning.MOST_ERROR_SMOOTHING)

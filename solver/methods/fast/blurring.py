"""The smoothing of the array's pattern that stands for a scenario's errors."""

import math

from skyslot.solver.methods.fast import tuning
from skyslot.solver.model.network import Network


def smoothing_for_errors(network: Network) -> float:
    """An error σ in the phase φ fills the nulls of n elements to (nσ)² of the envelope."""
    scenario = network.scenario
    uncertainty = scenario.uncertainty
    speed_mps = tuning.TYPICAL_SPEED * scenario.mission.max_speed_mps
    # The variance of the instants at which a slot is sampled.
    sampling_s2 = scenario.mission.slot_s**2 * (1 - uncertainty.samples_per_slot**-2) / 12
    along_path_m2 = speed_mps**2 * (sampling_s2 + uncertainty.timing_error_s**2)
    # Each of these two moves a UAV in one direction, and so has half its effect on each axis.
    one_way_m2 = (along_path_m2 + uncertainty.altitude_error_m**2) / 2
    displacement_m2 = uncertainty.position_error_m**2 + one_way_m2
    angle_rad2 = displacement_m2 / float(network.rise_m.mean()) ** 2
    angle_rad2 += math.radians(uncertainty.pointing_error_deg) ** 2
    phase_slope = math.pi * scenario.radio.spacing_wavelengths * max(scenario.radio.array)
    filled = tuning.ERROR_SMOOTHING * phase_slope**2 * angle_rad2
    return tuning.MOST_ERROR_SMOOTHING * -math.expm1(-filled / tuning.MOST_ERROR_SMOOTHING)

"""How far the model's echo is from 3GPP's calibration for UAV sensing.

The set-up is that of TR 38.901 table 7.9.6.1-1: UMa-AV at 6 GHz, with isotropic antennas, a small
UAV anywhere in the centre cell, and its four best monostatic links.
"""

import numpy as np

from skyslot.solver import Scenario, with_values
from skyslot.solver.model.network import Network
from skyslot.solver.model.physical_units import DataSheet
from skyslot.solver.model.sensing import echo_legs
from skyslot.solver.scenario.mapping import from_dict

SITE_SPACING_M, MAST_M, ALTITUDE_M = 500.0, 25.0, 200.0
BEST_LINKS, DROPS = 4, 100_000
CALIBRATION_DB = {5: -183.73, 50: -177.53, 95: -165.02}  # the coupling gain, by percentile


def nineteen_sites() -> Scenario:
    """A hexagonal grid: one site, and two rings round it."""
    steps = [(a, b) for a in range(-2, 3) for b in range(-2, 3) if abs(a + b) <= 2]
    sites = SITE_SPACING_M * np.array(steps) @ [[1, 0], [0.5, np.sqrt(3) / 2]]
    data = {
        "radio": {"array": [1, 1], "path_loss": "uma-av"},
        "sensing": {"zenith_beams": 1, "azimuth_beams": 1},
        "base_stations": [{"position_m": site, "height_m": MAST_M} for site in sites],
        "uavs": [{"start_m": [0, 0], "end_m": [0, 0], "altitude_m": ALTITUDE_M}],
    }
    return with_values(
        from_dict(data), DataSheet(carrier_ghz=6, cross_section_dbsm=-12.81).values()
    )


def coupling_gains_db() -> np.ndarray:
    """Echo power over sent power, for the best links of each drop."""
    scenario = nineteen_sites()
    network, reach_m = Network.of(scenario), SITE_SPACING_M / np.sqrt(3)
    low, high = (-reach_m, -reach_m, ALTITUDE_M), (reach_m, reach_m, ALTITUDE_M)
    links = network.links(np.random.default_rng(0).uniform(low, high, (1, DROPS, 3)))
    outbound, inbound = echo_legs(network, links)
    gains_db = 10 * np.log10(outbound * inbound)[0, :, :, 0] + scenario.radio.bs_noise_dbm - 30
    in_centre_cell = links.rays.distance_m[0].argmin(0) == len(scenario.base_stations) // 2
    return np.sort(gains_db[:, in_centre_cell], axis=0)[-BEST_LINKS:]


def main() -> None:
    gains_db = coupling_gains_db()
    print("| Percentile | 3GPP (dB) | Skyslot (dB) | Difference (dB) |\n|---|---|---|---|")
    for percentile, theirs in CALIBRATION_DB.items():
        ours = np.percentile(gains_db, percentile)
        print(f"| {percentile} | {theirs:.2f} | {ours:.2f} | {ours - theirs:+.1f} |")


if __name__ == "__main__":
    main()

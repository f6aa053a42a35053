"""A scenario's constants as arrays, and the geometry of every BS-to-UAV link."""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.model.antenna import Antenna, scan_directions
from skyslot.solver.model.path_loss import power_law
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


@dataclass(frozen=True, eq=False)
class Network:
    """Gains are divided by the receiver's noise, so power × gain is an SNR in any units."""

    sites_m: Array  # [M, 2]
    rise_m: Array  # [M, K] height of each UAV over each antenna
    antenna: Antenna
    beams: Array  # [QL, 2] direction cosines of the scan, zenith-major
    link_gain: Array  # [K] data gain at 1 m, per watt
    link_exponent: Array  # [K]
    echo_gain: float  # with both legs 1 m long, per watt
    matched: bool  # the combiner

    @classmethod
    def of(cls, scenario: Scenario) -> "Network":
        radio, sensing = scenario.radio, scenario.sensing
        altitudes = np.array([uav.altitude_m for uav in scenario.uavs])
        gain, exponent = power_law(radio, altitudes)
        return cls(
            sites_m=np.array([bs.position_m for bs in scenario.base_stations]),
            rise_m=altitudes - np.array([[bs.height_m] for bs in scenario.base_stations]),
            antenna=Antenna(*radio.array, radio.spacing_wavelengths),
            beams=scan_directions(sensing),
            link_gain=gain / _watts(radio.uav_noise_dbm),
            link_exponent=exponent,
            echo_gain=10 ** (sensing.echo_gain_db / 10) / _watts(radio.bs_noise_dbm),
            matched=sensing.combiner == "matched",
        )

    def links(self, positions_m: Array) -> "Links":
        """The links to UAVs at positions [N, K, 2]."""
        offset = positions_m[:, None] - self.sites_m[:, None]
        squared = (offset**2).sum(-1) + self.rise_m**2
        return Links(squared, offset / np.sqrt(squared)[..., None])


@dataclass(frozen=True, eq=False)
class Links:
    """Range and direction from each BS to each UAV."""

    range_squared: Array  # [N, M, K]
    cosines: Array  # [N, M, K, 2]: Φ and Ω of (2)

    def cosine_jacobian(self) -> Array:
        """∂(Φ, Ω)/∂(x, y) as [N, M, K, 2, 2], (45) to (47). It is symmetric."""
        outer = self.cosines[..., :, None] * self.cosines[..., None, :]
        return (np.eye(2) - outer) / np.sqrt(self.range_squared)[..., None, None]

    def log_range_gradient(self) -> Array:
        """∂ ln d / ∂(x, y) as [N, M, K, 2]."""
        return self.cosines / np.sqrt(self.range_squared)[..., None]


def _watts(dbm: float) -> float:
    return 10 ** (dbm / 10 - 3)

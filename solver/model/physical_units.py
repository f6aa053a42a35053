"""Gains and noise in physical units, from the figures on a data sheet."""

import math
from dataclasses import dataclass
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.model.channel.path_loss import LIGHT_SPEED_MPS
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.tables import Scenario

_THERMAL_DBM_PER_HZ = 10 * math.log10(1.380649e-23 * 290 * 1000)  # kT at 290 K
_FIGURE: dict[str, Any] = {"unit": "dB", "low": 0, "high": 60}


# fmt: off
@dataclass(frozen=True, kw_only=True)
class DataSheet(Table):
    """The defaults are a mid-band 5G carrier and 3GPP's small UAV."""

    carrier_ghz: float = stated(
        3.5, "number", "Carrier", "Centre frequency of both data and radar.",
        unit="GHz", low=0.003, high=2000)
    bandwidth_mhz: float = stated(
        20.0, "number", "Bandwidth", "Sets the noise, and turns rates into Mbit/s.",
        unit="MHz", low=1e-6, high=1e6)
    uav_noise_figure_db: float = stated(
        9.0, "number", "UAV noise figure", "Noise that a UAV's receiver adds.", **_FIGURE)
    bs_noise_figure_db: float = stated(
        5.0, "number", "BS noise figure", "Noise that a BS's radar receiver adds.", **_FIGURE)
    cross_section_dbsm: float = stated(
        -12.81, "number", "Radar cross-section", "Of one UAV, in decibels over 1 m².",
        unit="dBsm", low=-80, high=60)

    def values(self) -> dict[str, float]:
        """The scenario keys that it sets: β0 = (λ/4π)², σ² = kTB·F, βs = λ²·RCS/(4π)³."""
        wavelength = LIGHT_SPEED_MPS / (self.carrier_ghz * 1e9)
        bandwidth = self.bandwidth_mhz * 1e6
        return {
            "radio.wavelength_m": float(f"{wavelength:.7g}"),
            "radio.bandwidth_hz": float(f"{bandwidth:.10g}"),
            "radio.reference_gain_db": round(20 * math.log10(wavelength / (4 * math.pi)), 2),
            "radio.uav_noise_dbm": round(_floor_dbm(bandwidth) + self.uav_noise_figure_db, 2),
            "radio.bs_noise_dbm": round(_floor_dbm(bandwidth) + self.bs_noise_figure_db, 2),
            "sensing.echo_gain_db": round(_echo_db(wavelength) + self.cross_section_dbsm, 2),
        }

    @classmethod
    def of(cls, scenario: Scenario) -> "DataSheet":
        """The preset behind a scenario in physical units; for any other, the defaults."""
        radio = scenario.radio
        if radio.bandwidth_hz is None:
            return cls()
        floor = _floor_dbm(radio.bandwidth_hz)
        echo = _echo_db(radio.wavelength_m)
        try:
            return cls(
                carrier_ghz=float(f"{LIGHT_SPEED_MPS / radio.wavelength_m / 1e9:.6g}"),
                bandwidth_mhz=radio.bandwidth_hz / 1e6,
                uav_noise_figure_db=round(radio.uav_noise_dbm - floor, 2),
                bs_noise_figure_db=round(radio.bs_noise_dbm - floor, 2),
                cross_section_dbsm=round(scenario.sensing.echo_gain_db - echo, 2),
            )
        except InputError:
            return cls(bandwidth_mhz=radio.bandwidth_hz / 1e6)
# fmt: on


def _floor_dbm(bandwidth_hz: float) -> float:
    return _THERMAL_DBM_PER_HZ + 10 * math.log10(bandwidth_hz)


def _echo_db(wavelength_m: float) -> float:
    """The echo gain of a 1 m² target."""
    return 10 * math.log10(wavelength_m**2 / (4 * math.pi) ** 3)

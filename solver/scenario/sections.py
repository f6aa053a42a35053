"""The tables that a scenario has one of."""

import math
from dataclasses import dataclass
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.scenario import conditions, limits
from skyslot.solver.scenario.fields import Point, Table, stated
from skyslot.solver.support.plug_ins import Registry

PATH_LOSSES = ("free-space", *conditions.MODELS_3GPP, "al-hourani-urban")
PATH_LOSS_PLUG_INS = Registry("path loss", "skyslot.path_loss", PATH_LOSSES)

_LEVEL: dict[str, Any] = {"low": -300, "high": 300}
_POWER: dict[str, Any] = {"unit": "W", "low": 1e-15, "high": 1e15}


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Mission(Table):
    """Time, the sensing requirement and the flight limits."""

    duration_s: float = stated(
        40.0, "number", "Duration", "Length of the whole mission.",
        unit="s", symbol="T", low=1e-3, high=1e6)
    slots: int = stated(
        40, "count", "Slots", "Number of equal time slots. Sum rate and MI add up over them.",
        symbol="N", low=2, high=limits.MAX_SLOTS)
    objective: str = stated(
        "sum-rate", "choice", "Objective",
        "Of the UAVs' total rates: their sum, the least of them, their geometric mean, "
        "or their sum for each watt-hour of flight.",
        choices=("sum-rate", "max-min", "fair", "energy-efficiency"))
    min_mi_bits: float = stated(
        100.0, "number", "Required MI", "Radar information to gather over the mission.",
        unit="bits", symbol="R_min", low=0, high=1e9)
    max_speed_mps: float = stated(
        25.0, "number", "Top speed", "No UAV flies faster than this.",
        unit="m/s", symbol="V_max", low=0, high=1e4)
    min_separation_m: float = stated(
        20.0, "number", "Separation", "Least distance between two UAVs, in three dimensions.",
        unit="m", symbol="D_min", low=0, high=1e6)
    max_accel_mps2: float | None = stated(
        None, "number", "Top acceleration", "Limit on the change of velocity from leg to leg.",
        unit="m/s²", low=1e-6, high=1e4, group="Flight limits", suggested=10)
    max_climb_mps: float = stated(
        5.0, "number", "Top climb rate", "Up and down.",
        unit="m/s", low=1e-6, high=1e4, group="Flight limits", applies=conditions.FREE_ALTITUDE)
    building_clearance_m: float = stated(
        0.0, "number", "Building clearance", "No UAV comes nearer to a wall or a roof.",
        unit="m", low=0, high=1e3, group="Flight limits", applies=conditions.BUILDINGS)
    antenna_clearance_m: float = stated(
        10.0, "number", "Antenna clearance",
        "No UAV comes nearer to an antenna, unless it always flies at least 1 m above it.",
        unit="m", low=10, high=1e3, group="Flight limits", applies=conditions.HIGH_ANTENNAS)
    min_uav_rate: float | None = stated(
        None, "number", "Least UAV rate", "Each UAV's mean rate over the slots is at least this.",
        unit="bit/s/Hz", low=0, high=1e3, group="Rate floors", suggested=1)
    min_slot_rate: float | None = stated(
        None, "number", "Least slot rate", "Each UAV's rate is at least this in every slot.",
        unit="bit/s/Hz", low=0, high=1e3, group="Rate floors", suggested=0.5)

    @property
    def slot_s(self) -> float:
        """τ, the length of a slot."""
        return self.duration_s / self.slots

    @property
    def step_m(self) -> float:
        """The longest move from one slot to the next, (19)."""
        return self.max_speed_mps * self.slot_s

    @property
    def reach_m(self) -> float:
        """The longest path: N positions make N − 1 moves."""
        return self.step_m * (self.slots - 1)


@dataclass(frozen=True, kw_only=True)
class Radio(Table):
    """Antennas, power budgets, noise and path loss."""

    array: tuple[int, int] = stated(
        (8, 8), "counts", "Array", "Antenna elements of each BS along its two axes.",
        symbol="N_p", low=1, high=limits.MAX_ARRAY_SIDE, group="Antennas")
    spacing_wavelengths: float = stated(
        0.5, "number", "Element spacing", "Distance between elements, in wavelengths.",
        unit="λ", symbol="d", low=0.01, high=10, group="Antennas")
    element: str = stated(
        "isotropic", "choice", "Element", "Pattern of one element. 3GPP's is 8 dBi, 65° wide.",
        choices=("isotropic", "3gpp"), group="Antennas")
    precoder: str = stated(
        "matched", "choice", "Precoder",
        "Data beams: each matched to its UAV, or by regularised zero-forcing.",
        symbol="w", choices=("matched", "rzf"), group="Antennas")
    wavelength_m: float = stated(
        0.1, "number", "Wavelength", "Of the carrier. Or give its frequency, as in 3.5 GHz.",
        carrier=True, unit="m", symbol="λ", low=1e-4, high=100,
        group="Channel", applies=conditions.NOT_FREE_SPACE)
    reference_gain_db: float = stated(
        0.0, "number", "Reference gain", "Free-space channel gain at 1 m.",
        unit="dB", symbol="β_0", group="Channel", applies=conditions.FREE_SPACE, **_LEVEL)
    comm_power_w: float = stated(
        10.0, "number", "Data power", "What each BS may share among the UAVs in a slot.",
        symbol="P_c", **_POWER)
    sensing_power_w: float = stated(
        10.0, "number", "Sensing power", "Each BS's scan energy per slot, divided by τ.",
        symbol="P_s", **_POWER)
    uav_noise_dbm: float = stated(
        -30.0, "number", "UAV noise", "Noise power in a UAV's receiver.",
        unit="dBm", symbol="σ_k²", group="Noise and bandwidth", **_LEVEL)
    bs_noise_dbm: float = stated(
        -30.0, "number", "BS noise", "Noise power in a BS's radar receiver.",
        unit="dBm", symbol="σ_m²", group="Noise and bandwidth", **_LEVEL)
    path_loss: str = stated(
        "free-space", "choice", "Path loss", "For data links. Only free space uses β0.",
        choices=PATH_LOSSES, plug_ins=PATH_LOSS_PLUG_INS, group="Channel")
    path_loss_exponent: float = stated(
        2.0, "number", "Path-loss exponent", "Data links fade as this power of distance.",
        low=1, high=6, group="Channel", applies=conditions.FREE_SPACE)
    line_of_sight: str = stated(
        "always", "choice", "Line of sight",
        "Statistical adds the 3GPP model's mean loss to obstruction, on echoes too.",
        choices=("always", "statistical"), group="Channel", applies=conditions.LOSS_3GPP)
    blockage_db: float = stated(
        20.0, "number", "Blockage", "Loss on a path that passes through any building.",
        unit="dB", low=0, high=200, group="Channel", applies=conditions.BUILDINGS)
    bandwidth_hz: float | None = stated(
        None, "number", "Bandwidth", "Gives rates in Mbit/s, and bounds the error in range.",
        unit="Hz", low=1, high=1e12, group="Noise and bandwidth", suggested=20e6)

    def _check_together(self) -> None:
        try:
            PATH_LOSS_PLUG_INS.find(self.path_loss)
        except InputError as error:
            raise InputError(f"path_loss cannot be used. {error}", "path_loss") from error


@dataclass(frozen=True, kw_only=True)
class Sensing(Table):
    """The radar scan."""

    zenith_beams: int = stated(
        7, "count", "Zenith beams", "Rows of the scan grid.",
        symbol="Q", low=1, high=limits.MAX_BEAMS, group="Scan grid")
    azimuth_beams: int = stated(
        16, "count", "Azimuth beams", "Columns of the scan grid.",
        symbol="L", low=1, high=limits.MAX_BEAMS, group="Scan grid")
    zenith_range_deg: Point = stated(
        (15.0, 75.0), "range", "Zenith range", "From straight up; both ends are scanned.",
        unit="°", symbol="θ", low=0, high=180, group="Scan grid")
    azimuth_range_deg: Point = stated(
        (0.0, 360.0), "range", "Azimuth range", "Anticlockwise from east; a full circle at most.",
        unit="°", symbol="φ", low=-360, high=720, group="Scan grid")
    echo_gain_db: float = stated(
        0.0, "number", "Echo gain", "Gain of an echo with both legs 1 m long.",
        unit="dB", symbol="β_s", group="Echoes", **_LEVEL)
    combiner: str = stated(
        "matched", "choice", "Combiner", "Receive beam: matched to each echo, or the scan beam.",
        symbol="u", choices=("matched", "scan"), group="Echoes")
    peak_power_w: float | None = stated(
        None, "number", "Peak beam power", "No single scan beam is stronger than this.",
        group="Scan limits", suggested=500, **_POWER)
    max_delta: float | None = stated(
        None, "number", "Largest δ", "No slot spends a larger share on the scan.", low=0, high=1,
        group="Scan limits", suggested=0.6)
    max_delta_step: float | None = stated(
        None, "number", "Largest change of δ", "From one slot to the next.", low=0, high=1,
        group="Scan limits", suggested=0.05)
    previous_delta: float | None = stated(
        None, "number", "Previous δ", "That of the slot before the first, as in a mission's rest.",
        low=0, high=1, group="Scan limits", suggested=0, applies=conditions.STEADY_SCAN)
    symbols_per_slot: int | None = stated(
        None, "count", "Symbols per slot", "δ is a whole number of these.",
        low=1, high=1e6, group="Scan limits", suggested=280)
    min_detection: float | None = stated(
        None, "number", "Least detection",
        "Probability of detecting each UAV and watch point, in every slot.",
        symbol="P_d", low=0, high=0.999999, group="Tracking", suggested=0.9)
    max_error_m: float | None = stated(
        None, "number", "Largest position error",
        "Bound on the error of locating each of them, in every slot. It needs a bandwidth.",
        unit="m", low=1e-6, high=1e6, group="Tracking", suggested=10)
    processing_gain_db: float = stated(
        40.0, "number", "Processing gain", "From integrating an echo over a whole slot.",
        unit="dB", symbol="G", low=0, high=150, group="Tracking")
    false_alarm: float = stated(
        1e-6, "number", "False alarms", "Their probability, in each test that a BS makes.",
        symbol="P_fa", low=1e-30, high=0.5, group="Tracking")

    @property
    def beams(self) -> int:
        """QL, the number of scan directions."""
        return self.zenith_beams * self.azimuth_beams

    @property
    def longest_scan(self) -> float:
        """The largest δ that a slot may have."""
        cap = 1.0 if self.max_delta is None else self.max_delta
        return self._in_whole_symbols(cap)

    @property
    def largest_step(self) -> float:
        """The most by which δ can change from one slot to the next."""
        return 1.0 if self.max_delta_step is None else self._in_whole_symbols(self.max_delta_step)

    @property
    def first_delta_range(self) -> Point:
        """The least δ and the largest that the first slot may have."""
        if self.previous_delta is None or self.max_delta_step is None:
            return 0.0, self.longest_scan
        low = 1 - self._in_whole_symbols(1 - max(self.previous_delta - self.max_delta_step, 0))
        high = self._in_whole_symbols(self.previous_delta + self.max_delta_step)
        return low, min(high, self.longest_scan)

    @property
    def tracks(self) -> bool:
        """Whether there is a requirement on detection or on the position error."""
        return bool(self.min_detection or self.max_error_m)

    def _in_whole_symbols(self, share: float) -> float:
        symbols = self.symbols_per_slot
        return share if symbols is None else math.floor(share * symbols + 1e-9) / symbols

    def _check_together(self) -> None:
        first, last = self.azimuth_range_deg
        if last - first > 360:
            raise InputError(
                f"azimuth_range_deg may span 360° at most, not {last - first:g}°.",
                "azimuth_range_deg")


@dataclass(frozen=True, kw_only=True)
class Airframe(Table):
    """The rotary-wing model of the power that flight takes. Every UAV has the same."""

    blade_power_w: float = stated(
        79.86, "number", "Blade power", "The blades' profile power in a hover.",
        unit="W", symbol="P_0", low=1e-3, high=1e6, group="Airframe")
    induced_power_w: float = stated(
        88.63, "number", "Induced power", "The power that gives the lift in a hover.",
        unit="W", symbol="P_i", low=0, high=1e6, group="Airframe")
    tip_speed_mps: float = stated(
        120.0, "number", "Tip speed", "Of the rotor blades.",
        unit="m/s", symbol="U", low=1, high=1e3, group="Airframe")
    induced_speed_mps: float = stated(
        4.03, "number", "Induced speed", "Mean speed of the air through the rotor in a hover.",
        unit="m/s", symbol="v_0", low=0.1, high=1e3, group="Airframe")
    drag_kg_per_m: float = stated(
        0.009243, "number", "Drag", "The body's drag power, over the cube of the speed.",
        unit="kg/m", symbol="c", low=0, high=1e3, group="Airframe")
    weight_n: float = stated(
        20.0, "number", "Weight", "Each metre of climb takes this many joules.",
        unit="N", symbol="W", low=0, high=1e6, group="Airframe")


@dataclass(frozen=True, kw_only=True)
class Geo(Table):
    """Where the map lies on the Earth."""

    origin_deg: Point | None = stated(
        None, "point", "Origin", "Latitude and longitude of the point (0, 0), WGS 84.",
        unit="°", low=-180, high=180,
        group="Place on Earth", suggested=(0, 0), parts=("latitude", "longitude"))

    def _check_together(self) -> None:
        if self.origin_deg is not None and abs(self.origin_deg[0]) > 90:
            raise InputError(
                "origin_deg is [latitude, longitude], and a latitude must be from -90 to 90, "
                f"not {self.origin_deg[0]:g}.", "origin_deg")
# fmt: on

"""The scenario: frozen tables shaped like the TOML file. x points east and y north."""

from dataclasses import MISSING, dataclass, field
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.scenario import conditions, limits
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.loss_map import LossMap

Point = tuple[float, float]

MIN_HEIGHT_OVER_ANTENNA_M = 1.0

_PLACE: dict[str, Any] = {"unit": "m", "low": -1e7, "high": 1e7}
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
    building_clearance_m: float = stated(
        0.0, "number", "Building clearance", "No UAV comes nearer to a wall or a roof.",
        unit="m", low=0, high=1e3, group="Flight limits", applies=conditions.BUILDINGS)
    min_uav_rate: float | None = stated(
        None, "number", "Least UAV rate", "Each UAV's mean rate over the slots is at least this.",
        unit="bit/s/Hz", low=0, high=1e3, group="Rate floors", suggested=1)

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
        0.1, "number", "Wavelength", "Sets the carrier frequency of the path loss.",
        unit="m", symbol="λ", low=1e-4, high=100, group="Channel", applies=conditions.LOSS_3GPP)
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
        "free-space", "choice", "Path loss", "For data links. 3GPP models replace β0 as well.",
        choices=("free-space", "uma-av", "rma-av", "umi-av"), group="Channel")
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
        None, "number", "Bandwidth", "Lets rates be shown in Mbit/s. It changes no plan.",
        unit="Hz", low=1, high=1e12, group="Noise and bandwidth", suggested=20e6)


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
        unit="°", symbol="θ", low=0, high=90, group="Scan grid")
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

    @property
    def beams(self) -> int:
        """QL, the number of scan directions."""
        return self.zenith_beams * self.azimuth_beams

    @property
    def longest_scan(self) -> float:
        """The largest δ that a slot may have."""
        return 1.0 if self.max_delta is None else self.max_delta

    def _check_together(self) -> None:
        first, last = self.azimuth_range_deg
        if last - first > 360:
            raise InputError(
                f"azimuth_range_deg may span 360° at most, not {last - first:g}°.",
                "azimuth_range_deg")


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


@dataclass(frozen=True, kw_only=True)
class BaseStation(Table):
    """A ground station that both scans and serves."""

    name: str = stated("BS", "text", "Name", "Shown on the map and in charts.")
    position_m: Point = stated(
        MISSING, "point", "Position", "East and north of the origin.", symbol="v_m", **_PLACE)
    height_m: float = stated(
        0.0, "number", "Antenna height", "Above the ground; lower than every UAV.",
        unit="m", low=0, high=1e4)
    facing_deg: Point | None = stated(
        None, "point", "Facing",
        "A panel's bearing, clockwise from north, and its tilt, positive downward. "
        "Without it the array faces straight up.",
        unit="°", low=-360, high=360, suggested=(0, 6), parts=("bearing", "downtilt"))
    loss_map: LossMap | None = stated(
        None, "map", "Loss map", "Extra loss from this BS to each point, in dB.", group="Loss map")
    loss_map_position_m: Point | None = stated(
        None, "point", "Made for",
        "The BS position that the map was made for; if left out, the BS's own.",
        group="Loss map", applies=conditions.LOSS_MAP, **_PLACE)

    def _check_together(self) -> None:
        if self.facing_deg is not None and abs(self.facing_deg[1]) > 90:
            raise InputError(
                "facing_deg is [bearing, downtilt], and a tilt must be from -90 to 90, "
                f"not {self.facing_deg[1]:g}.", "facing_deg")
        made_for = self.loss_map and (self.loss_map_position_m or self.position_m)
        object.__setattr__(self, "loss_map_position_m", made_for)


@dataclass(frozen=True, kw_only=True)
class Uav(Table):
    """A vehicle that flies level from its start to its end."""

    name: str = stated("UAV", "text", "Name", "Shown on the map and in charts.")
    start_m: Point = stated(
        MISSING, "point", "Start", "Position in the first slot.", symbol="q_I", **_PLACE)
    end_m: Point = stated(
        MISSING, "point", "End", "Position in the last slot.", symbol="q_F", **_PLACE)
    altitude_m: float = stated(
        80.0, "number", "Altitude", "Above the ground, for the whole flight.",
        unit="m", symbol="H_k", low=1, high=1e5)


@dataclass(frozen=True, kw_only=True)
class NoFlyZone(Table):
    """A circle or polygon that no UAV enters."""

    name: str = stated("Zone", "text", "Name", "Shown on the map.")
    center_m: Point | None = stated(
        None, "point", "Centre", "Centre of a circle.", applies=conditions.CIRCLE, **_PLACE)
    radius_m: float | None = stated(
        None, "number", "Radius", "Radius of a circle.", unit="m", low=1e-3, high=1e7,
        applies=conditions.CIRCLE)
    polygon_m: tuple[Point, ...] | None = stated(
        None, "polygon", "Corners", "Corners of a polygon, in order; it may be concave.",
        applies=conditions.POLYGON, **_PLACE)
    height_m: float | None = stated(
        None, "number", "Top", "The zone ends at this height. Without it, it has no top.",
        unit="m", low=0, high=1e5, suggested=120)

    def _check_together(self) -> None:
        given = [value is not None for value in (self.center_m, self.radius_m, self.polygon_m)]
        if given not in ([True, True, False], [False, False, True]):
            raise InputError("needs either center_m with radius_m, or polygon_m alone.")
        if self.polygon_m is not None:
            _check_polygon(self.polygon_m)


@dataclass(frozen=True, kw_only=True)
class Building(Table):
    """A prism that no UAV enters, and that blocks the paths through it."""

    name: str = stated("Building", "text", "Name", "Shown on the map.")
    polygon_m: tuple[Point, ...] = stated(
        MISSING, "polygon", "Corners", "Its footprint, in order; it may be concave.", **_PLACE)
    height_m: float = stated(
        MISSING, "number", "Height", "Of its flat roof, above the ground.",
        unit="m", low=0, high=1e4)

    center_m = radius_m = None  # as for a zone that is a polygon

    def _check_together(self) -> None:
        _check_polygon(self.polygon_m)
# fmt: on


@dataclass(frozen=True, kw_only=True)
class Scenario(Table):
    """Everything that defines a planning problem."""

    name: str = stated("Untitled mission", "text", "Name", "Title of the mission.")
    mission: Mission = field(default_factory=Mission)
    radio: Radio = field(default_factory=Radio)
    sensing: Sensing = field(default_factory=Sensing)
    geo: Geo = field(default_factory=Geo)
    base_stations: tuple[BaseStation, ...]
    uavs: tuple[Uav, ...]
    no_fly_zones: tuple[NoFlyZone, ...] = ()
    buildings: tuple[Building, ...] = ()

    def _check_together(self) -> None:
        for key in LISTS:
            items = tuple(getattr(self, key))
            object.__setattr__(self, key, items)
            limits.check_count(key, len(items))
            _check_names(key, [item.name for item in items])
        limits.check_size(
            self.mission.slots, len(self.base_stations), len(self.uavs), self.sensing.beams
        )
        corners = sum(len(building.polygon_m) for building in self.buildings)
        limits.check_total("buildings", "corners", corners, limits.MAX_BUILDING_CORNERS)
        nodes = sum(bs.loss_map.loss_db.size for bs in self.base_stations if bs.loss_map)
        limits.check_map_nodes(nodes)
        mast = max(self.base_stations, key=lambda station: station.height_m)
        for number, uav in enumerate(self.uavs, 1):
            if uav.altitude_m < mast.height_m + MIN_HEIGHT_OVER_ANTENNA_M:
                key = f"uavs.{number}.altitude_m"
                raise InputError(
                    f"{key} is {uav.altitude_m:g} m, but {uav.name} must fly at least "
                    f"{MIN_HEIGHT_OVER_ANTENNA_M:g} m above the antenna of {mast.name}, "
                    f"whose height_m is {mast.height_m:g}.",
                    key,
                )


SECTIONS: dict[str, Any] = {"mission": Mission, "radio": Radio, "sensing": Sensing, "geo": Geo}
LISTS: dict[str, Any] = {
    "base_stations": BaseStation,
    "uavs": Uav,
    "no_fly_zones": NoFlyZone,
    "buildings": Building,
}


def _check_polygon(corners: tuple[Point, ...]) -> None:
    import shapely

    if not shapely.Polygon(corners).is_valid:
        raise InputError(
            "polygon_m crosses itself or has no area; list its corners in order.", "polygon_m"
        )


def _check_names(key: str, names: list[str]) -> None:
    numbers: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if (first := numbers.setdefault(name, number)) != number:
            raise InputError(
                f'{key}.{number}.name is "{name}", as is {key}.{first}.name; '
                "give each its own name.",
                f"{key}.{number}.name",
            )

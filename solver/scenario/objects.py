"""The things on a scenario's map. x points east and y north."""

from dataclasses import MISSING, dataclass
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.scenario import conditions
from skyslot.solver.scenario.fields import Point, Table, Vector, stated
from skyslot.solver.scenario.loss_map import LossMap

_PLACE: dict[str, Any] = {"unit": "m", "low": -1e7, "high": 1e7}
_VELOCITY: dict[str, Any] = {
    "unit": "m/s",
    "low": -1e4,
    "high": 1e4,
    "suggested": (0, 0, 0),
    "parts": ("east", "north", "up"),
    "group": "Start and end",
}


# fmt: off
@dataclass(frozen=True, kw_only=True)
class BaseStation(Table):
    """A ground station that both scans and serves."""

    name: str = stated("BS", "text", "Name", "Shown on the map and in charts.")
    position_m: Point = stated(
        MISSING, "point", "Position", "East and north of the origin.", symbol="v_m", **_PLACE)
    height_m: float = stated(
        0.0, "number", "Antenna height", "Above the ground.",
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
class Stop(Table):
    """A place that a UAV must visit. The planner chooses when."""

    position_m: Point = stated(
        MISSING, "point", "Position", "East and north of the origin.", **_PLACE)
    radius_m: float = stated(
        5.0, "number", "Radius", "The UAV comes this near, over the ground.",
        unit="m", low=0.01, high=1e7)
    hold_s: float = stated(
        0.0, "number", "Hold", "How long it stays, rounded up to whole slots.",
        unit="s", low=0, high=1e6)
    window_s: Point | None = stated(
        None, "range", "Time window", "The visit and its hold lie between these times.",
        unit="s", low=0, high=1e9, suggested=(0, 60), parts=("opens", "closes"))


@dataclass(frozen=True, kw_only=True)
class Uav(Table):
    """A vehicle that flies from its start to its end, by way of any stops."""

    name: str = stated("UAV", "text", "Name", "Shown on the map and in charts.")
    start_m: Point = stated(
        MISSING, "point", "Start", "Position in the first slot.", symbol="q_I", **_PLACE)
    end_m: Point = stated(
        MISSING, "point", "End", "Position in the last slot.", symbol="q_F", **_PLACE)
    altitude_m: float = stated(
        80.0, "number", "Altitude", "Above the ground. With a range, at the start.",
        unit="m", symbol="H_k", low=1, high=1e5)
    altitude_range_m: Point | None = stated(
        None, "range", "Free altitude", "The planner chooses the altitude within this range.",
        unit="m", low=1, high=1e5, suggested=(40, 120))
    battery_wh: float | None = stated(
        None, "number", "Battery", "The energy that its flight may use.",
        unit="Wh", low=1e-6, high=1e9, suggested=2)
    weight: float = stated(
        1.0, "number", "Priority", "The weight of its rate in the objective.",
        symbol="w_k", low=1e-3, high=1e3)
    min_mean_rate: float | None = stated(
        None, "number", "Least mean rate", "Its own floor under its mean rate over the slots.",
        unit="bit/s/Hz", low=0, high=1e3, suggested=1)
    end_altitude_m: float | None = stated(
        None, "number", "End altitude", "In the last slot. It needs a free altitude.",
        unit="m", low=1, high=1e5, suggested=80, group="Start and end")
    start_velocity_mps: Vector | None = stated(
        None, "vector", "Start velocity",
        "It counts as a leg before the first in the top acceleration. Zero is a hover.",
        **_VELOCITY)
    end_velocity_mps: Vector | None = stated(
        None, "vector", "End velocity",
        "It counts as a leg after the last in the top acceleration. Zero is a hover.",
        **_VELOCITY)
    stops: tuple[Stop, ...] = stated(
        (), "tables", "Stops", "Places to visit, in order.", table=Stop)

    @property
    def only_crosses(self) -> bool:
        """Whether nothing is asked of its route but the two end points, as in the paper."""
        return not any((self.stops, self.end_altitude_m, *self.end_velocities_mps))

    @property
    def end_velocities_mps(self) -> tuple[Vector | None, Vector | None]:
        """Its velocities before the first leg and after the last; None where one is free."""
        return self.start_velocity_mps, self.end_velocity_mps

    @property
    def ends_m(self) -> tuple[Vector, Vector]:
        """Its points in the first slot and in the last."""
        last_m = self.altitude_m if self.end_altitude_m is None else self.end_altitude_m
        return (*self.start_m, self.altitude_m), (*self.end_m, last_m)

    @property
    def altitudes_m(self) -> Point:
        """The lowest and the highest that it may take."""
        return self.altitude_range_m or (self.altitude_m, self.altitude_m)

    def _check_together(self) -> None:
        low, high = self.altitudes_m
        if not low <= self.altitude_m <= high:
            raise InputError(
                f"altitude_range_m is from {low:g} to {high:g} m, but must hold altitude_m, "
                f"{self.altitude_m:g} m, at which the UAV starts.", "altitude_range_m")
        if self.end_altitude_m is not None and not low <= self.end_altitude_m <= high:
            allowed = f"is from {low:g} to {high:g} m" if self.altitude_range_m else "is not set"
            raise InputError(
                f"end_altitude_m is {self.end_altitude_m:g} m, but must lie in altitude_range_m, "
                f"which {allowed}.", "end_altitude_m")


@dataclass(frozen=True, kw_only=True)
class WatchPoint(Table):
    """A place where an intruder must be seen. It adds nothing to the MI or the interference."""

    name: str = stated("Watch point", "text", "Name", "Shown on the map and in charts.")
    position_m: Point = stated(
        MISSING, "point", "Position", "East and north of the origin.", **_PLACE)
    altitude_m: float = stated(
        80.0, "number", "Altitude", "Above the ground.", unit="m", low=1, high=1e5)
    end_m: Point | None = stated(
        None, "point", "Moves to",
        "It gets there in the last slot, in a straight line at constant speed.",
        suggested=(0, 0), **_PLACE)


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


def _check_polygon(corners: tuple[Point, ...]) -> None:
    import shapely

    if not shapely.Polygon(corners).is_valid:
        raise InputError(
            "polygon_m crosses itself or has no area; list its corners in order.", "polygon_m"
        )

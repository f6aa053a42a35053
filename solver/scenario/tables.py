"""The scenario: frozen tables shaped like the TOML file."""

from dataclasses import dataclass, field
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.scenario import limits
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.objects import BaseStation, Building, NoFlyZone, Uav, WatchPoint
from skyslot.solver.scenario.sections import Airframe, Geo, Mission, Radio, Sensing
from skyslot.solver.scenario.uncertainty import Uncertainty

MIN_HEIGHT_OVER_ANTENNA_M = 1.0  # a UAV that is always so far above needs no clearance


@dataclass(frozen=True, kw_only=True)
class Scenario(Table):
    """Everything that defines a planning problem.

    It is frozen: `with_values` makes a changed copy. Its tables have the file's keys as attributes,
    each in the unit that ends its name. x points east and y north.

    Attributes:
        name: The mission's title.
        mission: Time, the objective, the requirements and the flight limits.
        radio: Antennas, power budgets, noise and path loss.
        sensing: The radar scan.
        airframe: The power that flight takes.
        uncertainty: The errors to plan for; by default, none.
        geo: Where the map lies on the Earth.
        base_stations: The M BSs.
        uavs: The K UAVs.
        no_fly_zones: Areas that no UAV enters.
        buildings: They block both flight and radio.
        watch_points: The W places where an intruder must be seen.

    Raises:
        InputError: The values do not fit one another, or the scenario is too large.
    """

    name: str = stated("Untitled mission", "text", "Name", "Title of the mission.")
    mission: Mission = field(default_factory=Mission)
    radio: Radio = field(default_factory=Radio)
    sensing: Sensing = field(default_factory=Sensing)
    airframe: Airframe = field(default_factory=Airframe)
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    geo: Geo = field(default_factory=Geo)
    base_stations: tuple[BaseStation, ...]
    uavs: tuple[Uav, ...]
    no_fly_zones: tuple[NoFlyZone, ...] = ()
    buildings: tuple[Building, ...] = ()
    watch_points: tuple[WatchPoint, ...] = ()

    def __hash__(self) -> int:
        """It leaves out the buildings' corners, which are many and which no sweep varies."""
        parts = [getattr(self, key) for key in (*SECTIONS, *LISTS) if key != "buildings"]
        return hash((*parts, *(building.height_m for building in self.buildings)))

    @property
    def needs_scan(self) -> bool:
        """Whether any requirement calls for radar time, or the scan has yet to wind down."""
        winds_down = self.sensing.first_delta_range[0] > 0
        return self.mission.min_mi_bits > 0 or self.sensing.tracks or winds_down

    @property
    def tracks_intruders(self) -> bool:
        """Whether any watch point that must be tracked moves."""
        return self.sensing.tracks and any(point.end_m for point in self.watch_points)

    @property
    def has_high_antennas(self) -> bool:
        """Whether any UAV may fly as low as an antenna, and so must keep clear of it."""
        tallest_m = max(station.height_m for station in self.base_stations)
        return any(uav.altitudes_m[0] < tallest_m + MIN_HEIGHT_OVER_ANTENNA_M for uav in self.uavs)

    @property
    def free_altitude(self) -> bool:
        """Whether any UAV has a choice of altitude."""
        return any(low < high for low, high in (uav.altitudes_m for uav in self.uavs))

    def _check_together(self) -> None:
        for key in LISTS:
            items = tuple(getattr(self, key))
            object.__setattr__(self, key, items)
            limits.check_count(key, len(items))
            _check_names(key, [item.name for item in items])
        watched = len(self.watch_points) if self.tracks_intruders else 0
        limits.check_size(
            self.mission.slots, len(self.base_stations), len(self.uavs), self.sensing.beams, watched
        )
        corners = sum(len(building.polygon_m) for building in self.buildings)
        limits.check_total("buildings", "corners", corners, limits.MAX_BUILDING_CORNERS)
        nodes = sum(bs.loss_map.loss_db.size for bs in self.base_stations if bs.loss_map)
        limits.check_map_nodes(nodes)


SECTIONS: dict[str, Any] = {
    "mission": Mission,
    "radio": Radio,
    "sensing": Sensing,
    "airframe": Airframe,
    "uncertainty": Uncertainty,
    "geo": Geo,
}
LISTS: dict[str, Any] = {
    "base_stations": BaseStation,
    "uavs": Uav,
    "no_fly_zones": NoFlyZone,
    "buildings": Building,
    "watch_points": WatchPoint,
}


def _check_names(key: str, names: list[str]) -> None:
    numbers: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if (first := numbers.setdefault(name, number)) != number:
            raise InputError(
                f'{key}.{number}.name is "{name}", as is {key}.{first}.name; '
                "give each its own name.",
                f"{key}.{number}.name",
            )

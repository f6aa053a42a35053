"""What a design may change, and the networks that keep to that."""

import difflib
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.model.airspace import footprint
from skyslot.solver.scenario.fields import Point, Table, stated
from skyslot.solver.scenario.limits import MAX_STATIONS
from skyslot.solver.scenario.objects import BaseStation
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.sites import site_name, sites

Site = tuple[BaseStation, ...]  # its sectors
Layout = dict[int, Site]  # the sites that are kept, by their numbers in the given scenario

_DECIMALS = 2  # of metres and degrees, so that the new file is easy to read
_EXACT_DECIMALS = 9  # of a sum, so that the angles between a site's sectors are kept
_ROUNDING_M = 0.01  # more than that rounding can move a point
_WIDEST_TURN_DEG = 120.0  # the spread of a step of size 1
_STEP_SCALES = 0.0, 0.5, 1.5  # with the 0, a step may leave alone what is already at its best


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Freedom(Table):
    """The changes that are allowed. `sites` names those that they apply to; by default, all."""

    move_m: float | None = stated(
        None, "number", "Move", "How far each site may move.", unit="m", low=0, high=1e6)
    turn: bool = False
    tilt_deg: Point | None = stated(
        None, "range", "Tilt", "The range of each panel's downtilt.", unit="°", low=-90, high=90)
    keep: int | None = stated(
        None, "count", "Keep", "How many sites to keep.", low=1, high=MAX_STATIONS)
    fewest: bool = False
    sites: tuple[str, ...] = ()

    @property
    def selects(self) -> bool:
        return self.fewest or self.keep is not None

    def _check_together(self) -> None:
        if not (self.move_m or self.turn or self.selects):
            raise InputError("A design needs something to change: move, turn or keep.")
        if self.tilt_deg and not self.turn:
            raise InputError("tilt_deg applies only if the sites may turn.", "tilt_deg")
# fmt: on


class Layouts:
    """The networks that a freedom allows. Raises InputError if it does not fit the scenario."""

    def __init__(self, scenario: Scenario, freedom: Freedom) -> None:
        self._scenario = scenario
        self._freedom = freedom
        self._rows = sites(scenario)
        self._given = [tuple(scenario.base_stations[row] for row in rows) for rows in self._rows]
        self._footprints = [footprint(building) for building in scenario.buildings]
        places = [site[0].position_m for site in self._given]
        places += [end for uav in scenario.uavs for end in (uav.start_m, uav.end_m)]
        self._widest_move_m = min(freedom.move_m or 0.0, np.ptp(places, axis=0).max())
        self.chosen = self._named(freedom.sites) or set(range(len(self._given)))
        self.adjustable = {n for n in self.chosen if self._moves(n) or self._turns(n)}
        self.may_move = any(map(self._moves, self.chosen))
        self.first = dict(enumerate(self._given))  # as given, but with the tilts in their range
        self.first |= {n: self._turned(self.first[n], 0.0, 0.0) for n in self.chosen}
        self.fixed = {n: site for n, site in self.first.items() if n not in self.chosen}
        self.counts = range(max(len(self.fixed), 1), len(self.first) + 1)
        self._check()

    def scenario(self, layout: Layout) -> Scenario:
        """The scenario with these sites. The BSs keep their order."""
        by_row: dict[int, BaseStation] = {}
        for number, site in layout.items():
            by_row.update(zip(self._rows[number], site, strict=True))
        return replace(self._scenario, base_stations=tuple(by_row[row] for row in sorted(by_row)))

    def varied(self, number: int, site: Site, size: float, rng: np.random.Generator) -> Site:
        """The site after a random step. One of size 1 is about as large as the freedom."""
        if number not in self.adjustable:
            return site
        move_size, turn_size, tilt_size = size * rng.choice(_STEP_SCALES, 3)
        if move_size and self._moves(number):
            step_m = move_size * self._widest_move_m * rng.normal(size=2)
            site = self._moved(number, site, site[0].position_m + step_m)
        low, high = self._freedom.tilt_deg or (0, 0)
        tilts_deg = tilt_size * (high - low) * rng.normal(size=len(site))
        return self._turned(site, turn_size * _WIDEST_TURN_DEG * rng.normal(), tilts_deg)

    def drawn_to(self, number: int, site: Site, point_m: np.ndarray) -> Site:
        """The site as near to a point as it may come."""
        return self._moved(number, site, point_m) if self._moves(number) else site

    def _moved(self, number: int, site: Site, wanted_m: np.ndarray) -> Site:
        """Each mast keeps its length, and stands on the ground or on the roof that is there."""
        given = self._given[number]
        home_m = given[0].position_m
        most_m = max((self._freedom.move_m or 0.0) - _ROUNDING_M, 0.0)
        share = min(most_m / (math.dist(wanted_m, home_m) or 1.0), 1.0)
        position_m = np.round(home_m + share * (wanted_m - home_m), _DECIMALS)
        old_roof_m = self._roof_m(home_m)
        new_roof_m = self._roof_m(position_m)
        moved = []
        for station, before in zip(site, given, strict=True):
            base_m = old_roof_m if before.height_m >= old_roof_m else 0.0  # else it was indoors
            height_m = max(before.height_m + (new_roof_m - base_m), new_roof_m)
            moved.append(replace(station, position_m=position_m, height_m=height_m))
        return tuple(moved)

    def _turned(self, site: Site, turn_deg: float, tilts_deg: np.ndarray | float) -> Site:
        if not (self._freedom.turn and site[0].facing_deg):
            return site
        bearings, tilts = np.array([station.facing_deg for station in site]).T
        if turn_deg:
            bearings = np.round((bearings + round(turn_deg, _DECIMALS)) % 360, _EXACT_DECIMALS)
        if self._freedom.tilt_deg:
            tilts = np.round(tilts + np.round(tilts_deg, _DECIMALS), _EXACT_DECIMALS)
            tilts = tilts.clip(*self._freedom.tilt_deg)
        facings = zip(site, zip(bearings, tilts, strict=True), strict=True)
        return tuple(replace(station, facing_deg=facing) for station, facing in facings)

    def _roof_m(self, position_m: Iterable[float]) -> float:
        import shapely  # slow to load

        beneath = shapely.dwithin(self._footprints, shapely.Point(position_m), _ROUNDING_M)
        buildings = self._scenario.buildings
        return max((buildings[row].height_m for row in np.flatnonzero(beneath)), default=0.0)

    def _moves(self, number: int) -> bool:
        has_map = any(station.loss_map for station in self._given[number])
        return (self._freedom.move_m or 0.0) > _ROUNDING_M and not has_map

    def _turns(self, number: int) -> bool:
        return self._freedom.turn and self._given[number][0].facing_deg is not None

    def _named(self, names: tuple[str, ...]) -> set[int]:
        """A site goes by its own name, or by that of any of its sectors."""
        numbers = {site_name(self._scenario, rows): n for n, rows in enumerate(self._rows)}
        numbers |= {station.name: n for n, site in enumerate(self._given) for station in site}
        for name in names:
            if name not in numbers:
                nearest = difflib.get_close_matches(str(name), numbers, 1, cutoff=0)[0]
                raise InputError(f'There is no site "{name}". The nearest name is "{nearest}".')
        return {numbers[name] for name in names}

    def _check(self) -> None:
        keep = self._freedom.keep
        if keep is not None and keep not in self.counts:
            raise InputError(
                f"From {self.counts[0]} to {self.counts[-1]} sites can be kept, not {keep}."
                + (" Those that are not chosen always stay." if self.fixed else "")
            )
        if not (self.adjustable or self._freedom.selects):
            raise InputError(
                "None of the sites can change. Only a site with panels (facing_deg) can turn, "
                "and only one with no loss map can move."
            )

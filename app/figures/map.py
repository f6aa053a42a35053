"""The map of a plan: paths with a marker for each slot, among the scenario's objects."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon
from matplotlib.patheffects import withStroke

from skyslot.app.document.arrivals import arrivals
from skyslot.app.document.handles import route
from skyslot.app.document.sites import is_network
from skyslot.app.figures import marks
from skyslot.app.figures.fonts import fit_fonts, shortened
from skyslot.app.figures.panel import Legend, Panel
from skyslot.app.figures.style import Look
from skyslot.app.palette import LEAST_LINK_SHARE, uav_colour
from skyslot.solver.exports.tidy import Table
from skyslot.solver.files.csv_file import Row
from skyslot.solver.model.link_budget import blocked_links
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.fields import Point
from skyslot.solver.sites import site_name, sites

_MARGIN = 0.08
_LEAST_SPAN_M = 20.0
_NETWORK_MARKER_GAP = 0.04  # between markers on a path, as a share of the map's diagonal
_TRACK_POINTS = 60  # of a watch point's track, that names keep clear of
_LABEL_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


@dataclass(frozen=True, kw_only=True, eq=False)
class Map(Panel):
    """`beside` holds other plans that must fit in the frame, so that panels share one scale."""

    result: Result
    beside: tuple[Result, ...] = ()
    faint: bool = False  # paths as a backdrop for the animation

    def height_in(self, width_in: float) -> float:
        wide, high = np.ptp(self.frame(), axis=0)
        return 0.45 + (width_in - 0.6) * float(np.clip(high / wide, 0.45, 1.05))

    def draw(self, axes: Axes) -> Legend:
        scenario = self.result.scenario
        legend: Legend = []
        for index, uav in enumerate(scenario.uavs):
            path, look = self.result.plan.positions_m[:, index], Look(uav_colour(index), index)
            style: marks.Style = look.line() | {
                "markersize": 2.4,
                "linewidth": 0.8,
                "markeredgewidth": 0,
            }
            if is_network(scenario):  # at such a scale, the markers of the slots would merge
                style["markevery"] = _NETWORK_MARKER_GAP
            axes.plot(*path.T, alpha=0.3 if self.faint else 1, **style)
            marks.draw_ends(axes, path, look.colour, zorder=3)
            marks.draw_stops(axes, route(uav)[1:-1], look.colour, zorder=4.2)
            for stop in uav.stops:
                circle = Circle(stop.position_m, stop.radius_m, color=look.colour, alpha=0.2, lw=0)
                axes.add_artist(circle)
            style |= {"markersize": 4, "markevery": None}
            legend.append((Line2D([], [], **style), uav.name))
        legend += self._draw_stations(axes)
        legend += marks.route_keys(scenario)
        if scenario.watch_points:
            (starts_m,) = watch_tracks_m(scenario, [0])
            axes.plot(*starts_m.T[:2], linestyle="", zorder=4, **marks.WATCH)
            legend.append(marks.key("Watch point", marks.WATCH))
            legend += marks.draw_tracks(axes, scenario, dimensions=2)
        legend += self._draw_zones(axes) + self._draw_buildings(axes)
        axes.update_datalim(self.frame())
        axes.margins(0)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="East, x (m)", ylabel="North, y (m)")
        axes.locator_params(nbins=7, steps=[1, 2, 5, 10])
        return legend

    def annotate(self, axes: Axes) -> None:
        """Name each site and watch point on whichever side hides the least of the rest."""
        positions = self.result.plan.positions_m
        drawn = np.linspace(positions[:-1], positions[1:], 6).reshape(-1, 2)
        scenario = self.result.scenario
        tracks = watch_tracks_m(scenario, np.linspace(0, len(positions) - 1, _TRACK_POINTS))
        places = np.vstack([drawn, tracks[..., :2].reshape(-1, 2), self._sites()])
        taken = axes.transData.transform(places)
        point = axes.figure.dpi / 72
        for station in scenario.base_stations:
            if station.facing_deg is not None and not is_network(scenario):
                arc = marks.wedge(station.facing_deg[0])["marker"].vertices * marks.PANEL_PT * point
                taken = np.vstack([taken, axes.transData.transform(station.position_m) + arc])
        halo = [withStroke(linewidth=2, foreground="white")] * bool(scenario.buildings)
        named = self._names()
        if (site_count := len(sites(scenario))) > marks.MOST_NAMED:
            named = named[site_count:]
        for name, position_m in named:
            label = axes.annotate(
                shortened(name, 20), position_m, (0, 0), fontsize=8, zorder=5,
                textcoords="offset points", ha="center", va="center", in_layout=False,
                path_effects=halo,
            )  # fmt: skip
            fit_fonts(label)
            half = np.array(label.get_window_extent().size) / 2
            site = axes.transData.transform(position_m)
            reaches = [half + gap * point for gap in (4.5, 10, marks.PANEL_PT + 3)]
            centres = [site + np.array(side) * reach for reach in reaches for side in _LABEL_SIDES]
            best = min(centres, key=lambda centre: _cost(axes, centre, half + 2 * point, taken))
            label.set_position(tuple((best - site) / point))
            taken = np.vstack([taken, np.linspace(best - half, best + half, 30)])

    def table(self) -> Table:
        columns, rows = places_table(self.result)
        return columns[:-1], [row[:-1] for row in rows]

    def _names(self) -> list[tuple[str, Point]]:
        scenario = self.result.scenario
        return [
            (site_name(scenario, rows), scenario.base_stations[rows[0]].position_m)
            for rows in sites(scenario)
        ] + [(point.name, point.position_m) for point in scenario.watch_points]

    def _sites(self) -> Array:
        return np.array([station.position_m for station in self.result.scenario.base_stations])

    def frame(self) -> Array:
        """Opposite corners [2, 2] of what must be seen."""
        paths = [each.plan.positions_m.reshape(-1, 2) for each in (self.result, *self.beside)]
        scenario = self.result.scenario
        routes = [route(mover) for mover in (*scenario.uavs, *scenario.watch_points)]
        points = np.vstack([self._sites(), *routes, *paths])
        margin = max(_MARGIN * np.ptp(points, axis=0).max(), _LEAST_SPAN_M / 2)
        return np.array([points.min(0) - margin, points.max(0) + margin])

    def _draw_stations(self, axes: Axes) -> Legend:
        scenario = self.result.scenario
        mast, tone, radius_pt = marks.STATION, {}, marks.PANEL_PT
        if is_network(scenario):
            mast, tone, radius_pt = (
                marks.NETWORK_STATION,
                marks.NETWORK_PANEL,
                marks.NETWORK_PANEL_PT,
            )
        panels = [bs for bs in scenario.base_stations if bs.facing_deg]
        for panel in panels:
            wedge = marks.wedge((panel.facing_deg or (0, 0))[0], radius_pt) | tone
            axes.plot(*panel.position_m, zorder=3.5, clip_on=False, in_layout=False, **wedge)
        axes.plot(*self._sites().T, linestyle="", zorder=4, **mast)
        small = marks.wedge(90) | tone | {"markersize": 18}
        return [marks.key("BS", mast)] + [marks.key("Panel", small)] * bool(panels)

    def _draw_buildings(self, axes: Axes) -> Legend:
        """Also each link that carries data through a building, in whichever slot it does."""
        scenario, plan = self.result.scenario, self.result.plan
        if not scenario.buildings:
            return []
        greys = [marks.building_grey(building.height_m) for building in scenario.buildings]
        outlines = [building.polygon_m for building in scenario.buildings]
        roofs = PolyCollection(outlines, facecolors=greys, zorder=0.9, **marks.WALL)
        axes.add_collection(roofs, autolim=False)
        blocked, sites_m = blocked_links(scenario, plan, is_network(scenario)), self._sites()
        if not self.faint:
            blocked &= plan.comm_power_w > LEAST_LINK_SHARE * scenario.radio.comm_power_w
            lines = [(sites_m[m], plan.positions_m[n, k]) for n, m, k in np.argwhere(blocked)]
            axes.add_collection(LineCollection(lines, zorder=1.5, **marks.BLOCKED), autolim=False)
        blocked_key = [marks.key("Blocked link", marks.BLOCKED)] * bool(blocked.any())
        return marks.building_keys(scenario) + blocked_key

    def _draw_zones(self, axes: Axes) -> Legend:
        shapes = [
            Circle(zone.center_m or (0, 0), zone.radius_m or 0, **marks.ZONE)
            if zone.polygon_m is None
            else Polygon(zone.polygon_m, **marks.ZONE)
            for zone in self.result.scenario.no_fly_zones
        ]
        for shape in shapes:
            axes.add_artist(shape)  # not add_patch: a zone far away must not widen the map
        return [(shape, "No-fly zone") for shape in shapes[:1]]


def places_table(result: Result) -> tuple[list[str], list[Row]]:
    """What both maps show. A stop has the slot and the altitude of its arrival."""
    scenario = result.scenario
    points_m = flown_points(scenario, result.plan)
    rows: list[Row] = [
        ("bs", bs.name, None, *bs.position_m, bs.height_m) for bs in scenario.base_stations
    ]
    tracks_m = watch_tracks_m(scenario, range(len(points_m))).swapaxes(0, 1)
    for point, track_m in zip(scenario.watch_points, tracks_m, strict=True):
        places = enumerate(track_m, 1) if point.end_m else [(None, track_m[0])]
        rows += [("watch point", point.name, slot, *at) for slot, at in places]
    for uav, path_m in zip(scenario.uavs, points_m.swapaxes(0, 1), strict=True):
        rows += [("uav", uav.name, slot, *at) for slot, at in enumerate(path_m, 1)]
    for each in arrivals(result):
        uav = scenario.uavs[each.uav]
        place_m = (*uav.stops[each.stop].position_m, points_m[each.first_slot, each.uav, 2])
        rows.append((f"stop {each.stop + 1}", uav.name, each.first_slot + 1, *place_m))
    return ["kind", "name", "slot", "x_m", "y_m", "z_m"], rows


def _cost(axes: Axes, centre: Array, half: Array, taken: Array) -> float:
    """How many drawn points a label would cover, in pixels; leaving the frame is worst.

    On a zone it would be read as the zone's name.
    """
    on_zone = any(zone.contains_point(tuple(centre)) for zone in axes.patches)
    inside = axes.bbox.contains(*(centre - half)) and axes.bbox.contains(*(centre + half))
    return (
        (np.abs(taken - centre) < half).all(1).sum() + 100 * on_zone + (0 if inside else len(taken))
    )

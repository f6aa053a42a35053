"""A plan in three dimensions: paths over their ground tracks, masts, buildings and zones."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from mpl_toolkits.mplot3d.proj3d import proj_transform

from skyslot.app.document.arrivals import arrivals
from skyslot.app.document.sites import is_network
from skyslot.app.figures import marks
from skyslot.app.figures.map import Map, places_table
from skyslot.app.figures.panel import Legend, Panel
from skyslot.app.figures.style import Look
from skyslot.app.palette import uav_colour
from skyslot.solver.exports.tidy import Table
from skyslot.solver.model.airspace import Obstacle, top_m
from skyslot.solver.model.antenna import array_frame
from skyslot.solver.model.network import Network
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result

_ELEVATION_DEG, _AZIMUTH_DEG = 26, -62
_HEIGHT_SHARE = 0.36  # of the box's longer side; heights are stretched to fill it
_LEAST_SIDE_SHARE = 0.5  # of the longer side, so that a straight flight has ground beside it
_PANEL_SHARE = 0.06  # of the longer side: the length of a panel's axis
_FITTING_ROUNDS = 3  # labels keep their size as the box is scaled, so one round is not exact
_PAD_IN = 0.05
_DROPS = 10  # lines from each path to the ground
_ZONE: marks.Style = {"facecolor": (0.8, 0.1, 0.1, 0.1), "edgecolor": (0.8, 0.1, 0.1, 0.2)}


@dataclass(frozen=True, kw_only=True, eq=False)
class Map3d(Panel):
    """Paths and masts are drawn over the buildings, so that none is hidden."""

    projection = "3d"

    result: Result

    def height_in(self, width_in: float) -> float:
        return 0.66 * width_in

    def draw(self, axes: Any) -> Legend:
        (low, high), ceiling_m = self._ground(), self._ceiling_m()
        side_m = float((high - low).max())
        axes.computed_zorder = False
        legend = self._draw_paths(axes) + self._draw_masts(axes, _PANEL_SHARE * side_m)
        legend += marks.draw_tracks(axes, self.result.scenario, dimensions=3)
        legend += marks.route_keys(self.result.scenario)
        legend += self._draw_obstacles(axes, ceiling_m)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(0, ceiling_m))
        axes.set_box_aspect((*(high - low) / side_m, _HEIGHT_SHARE))
        axes.view_init(_ELEVATION_DEG, _AZIMUTH_DEG)
        axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
        axes.zaxis.get_major_locator().set_params(prune="lower")  # it would run into the last y
        axes.tick_params(pad=-2)
        stretch = _HEIGHT_SHARE * side_m / ceiling_m
        labels = ("East, x (m)", "North, y (m)", f"Up (m), drawn ×{stretch:.2g}")
        for axis, label in zip((axes.xaxis, axes.yaxis, axes.zaxis), labels, strict=True):
            axis.set_label_text(label)
            axis.labelpad = -3
            axis.set_pane_color((1, 1, 1, 0))
        return legend

    def annotate(self, axes: Any) -> None:
        """matplotlib lays out a square and ignores the labels, so fit what is drawn to the page."""
        figure, pad = axes.figure, _PAD_IN * axes.figure.dpi
        top = figure.legends[0].get_window_extent().y0
        room = Bbox([(0, 0), (figure.bbox.width, top)]).padded(-pad)
        axes.patch.set_visible(False)
        for _ in range(_FITTING_ROUNDS):
            figure.draw_without_rendering()
            drawn, square = _drawn_extent(axes), axes.bbox.get_points()
            scale = np.divide(room.size, drawn.size).min()
            corners = (square - drawn.get_points().mean(0)) * scale + room.get_points().mean(0)
            axes.set_position(Bbox(corners / figure.bbox.size))

    def table(self) -> Table:
        return places_table(self.result)

    def _paths(self) -> Array:
        return flown_points(self.result.scenario, self.result.plan).swapaxes(0, 1)

    def _ground(self) -> Array:
        low, high = Map(result=self.result).frame()
        half = np.maximum(high - low, _LEAST_SIDE_SHARE * (high - low).max()) / 2
        return (low + high) / 2 + np.array([-half, half])

    def _ceiling_m(self) -> float:
        scenario, ground = self.result.scenario, shapely.box(*self._ground().ravel())
        roofs = [each.height_m for each in scenario.buildings if _footprints(each, ground)]
        masts = [station.height_m for station in scenario.base_stations]
        watched = [point.altitude_m for point in scenario.watch_points]
        return 1.05 * max([self._paths()[..., 2].max(), *masts, *watched, *roofs])

    def _draw_paths(self, axes: Any) -> Legend:
        legend: Legend = []
        scenario = self.result.scenario
        every = max(scenario.mission.slots // _DROPS, 1) if is_network(scenario) else None
        for index, (uav, path) in enumerate(
            zip(self.result.scenario.uavs, self._paths(), strict=True)
        ):
            look = Look(uav_colour(index), index)
            style: marks.Style = look.line() | {
                "markersize": 2.2,
                "linewidth": 0.9,
                "markeredgewidth": 0,
            }
            axes.plot(*(path * (1, 1, 0)).T, color=look.colour, lw=0.6, alpha=0.4, zorder=1)
            some = np.linspace(0, len(path) - 1, _DROPS).round().astype(int)
            _drop(axes, path[some], color=look.colour, linewidth=0.3, alpha=0.5)
            axes.plot(*path.T, zorder=5, markevery=every, **style)
            marks.draw_ends(axes, path, look.colour, zorder=6)
            slots = {
                each.stop: each.first_slot for each in arrivals(self.result) if each.uav == index
            }
            stops_m = [
                (*stop.position_m, path[slots.get(n, 0), 2]) for n, stop in enumerate(uav.stops)
            ]
            marks.draw_stops(axes, stops_m, look.colour, zorder=6)
            legend.append(marks.key(uav.name, style | {"markersize": 4}))
        return legend

    def _draw_masts(self, axes: Any, panel_m: float) -> Legend:
        scenario = self.result.scenario
        antennas, legend = Network.of(scenario).antennas_m, []
        network = is_network(scenario)
        for label, points, mark, width in (
            ("BS", antennas, *((marks.NETWORK_STATION, 0.3) if network else (marks.STATION, 1.0))),
            ("Watch point", watch_tracks_m(scenario, [0])[0], marks.WATCH, 0.3),
        ):
            if len(points):
                _drop(axes, points, color="black", linewidth=width)
                axes.plot(*points.T, linestyle="", zorder=4.5, **mark)
                legend.append(marks.key(label, mark))
        for antenna, station in zip(antennas, scenario.base_stations, strict=True):
            if station.facing_deg is not None and not network:
                tip = antenna + panel_m * array_frame(station.facing_deg)[2]
                (axis,) = axes.plot(*np.transpose([antenna, tip]), color="black", lw=1.4, zorder=4)
                legend += [(axis, "Panel's axis")] * (legend[-1][1] != "Panel's axis")
        return legend

    def _draw_obstacles(self, axes: Any, ceiling_m: float) -> Legend:
        scenario, ground = self.result.scenario, shapely.box(*self._ground().ravel())
        faces, greys = [], []
        for building in scenario.buildings:
            for outline in _footprints(building, ground):
                faces += _prism(outline, building.height_m)
                greys += [marks.building_grey(building.height_m)] * len(outline)
        if faces:
            axes.add_collection3d(Poly3DCollection(faces, facecolors=greys, zorder=2, **marks.WALL))
        walls = [
            face
            for zone in scenario.no_fly_zones
            for outline in _footprints(zone, ground)
            for face in _prism(outline, min(top_m(zone), ceiling_m))
        ]
        if walls:
            axes.add_collection3d(Poly3DCollection(walls, linewidth=0.2, zorder=2.5, **_ZONE))
        return [(Patch(**_ZONE), "No-fly zone")] * bool(walls) + marks.building_keys(scenario)


def _drawn_extent(axes: Any) -> Bbox:
    """In pixels: the box and its labels."""
    corners = np.array(list(itertools.product(axes.get_xlim(), axes.get_ylim(), axes.get_zlim())))
    flat = axes.transData.transform(np.transpose(proj_transform(*corners.T, axes.M)[:2]))
    labels = [axis.get_tightbbox() for axis in (axes.xaxis, axes.yaxis, axes.zaxis)]
    return Bbox.union([Bbox([flat.min(0), flat.max(0)]), *labels])


def _drop(axes: Any, points_m: Array, **style: Any) -> None:
    lines = np.stack([points_m, points_m * (1, 1, 0)], axis=1)
    axes.add_collection3d(Line3DCollection(lines, zorder=3, **style))


def _footprints(obstacle: Obstacle, ground: Any) -> list[Array]:
    """The closed outlines of its parts within the ground that is shown."""
    if obstacle.polygon_m is None:
        shape = shapely.Point(obstacle.center_m).buffer(obstacle.radius_m, quad_segs=8)
    else:
        shape = shapely.Polygon(obstacle.polygon_m)
    parts = shapely.get_parts(shape.intersection(ground))
    return [shapely.get_coordinates(part.exterior) for part in parts if part.area > 0]


def _prism(outline: Array, height_m: float) -> list[Array]:
    """Its walls and its roof: as many faces as the closed outline has points."""
    roof = np.column_stack([outline, np.full(len(outline), height_m)])
    floor = roof * (1, 1, 0)
    return [*np.stack([floor[:-1], floor[1:], roof[1:], roof[:-1]], axis=1), roof]

"""The marks that the flat map, the 3-D view and the animation share."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from skyslot.app.document.sites import PANEL_WIDTH_DEG
from skyslot.app.figures.panel import Legend
from skyslot.app.palette import building_shade
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

Style = dict[str, Any]

STATION: Style = {"marker": "^", "color": "black", "markersize": 6.5, "markeredgecolor": "white"}
START: Style = {"marker": "o", "markersize": 6, "markerfacecolor": "white", "markeredgewidth": 1.1}
END: Style = {"marker": "X", "markersize": 7, "markeredgecolor": "white", "markeredgewidth": 0.4}
WATCH: Style = {"marker": "D", "color": "black", "markersize": 4.5, "markerfacecolor": "white"}
TRACK: Style = {"color": "0.25", "linestyle": (0, (4, 2)), "linewidth": 0.7}
STOP: Style = {"marker": "o", "markersize": 8.5, "markeredgecolor": "white", "markeredgewidth": 0.4}
STOP_NUMBER: Style = {"color": "white", "size": 6, "weight": "bold", "ha": "center", "va": "center"}
ZONE: Style = {"facecolor": "0.93", "edgecolor": "0.5", "hatch": "////", "linewidth": 0.6}
WALL: Style = {"edgecolor": "0.45", "linewidth": 0.3}
BLOCKED: Style = {"color": "#C00000", "linestyle": (0, (3, 2)), "linewidth": 0.5}
_RING_PT = 11
PANEL_PT = 14  # the radius of a panel's wedge

# A network is the backdrop of its plan, so its marks are small and grey.
NETWORK_STATION: Style = STATION | {"color": "0.4", "markersize": 4, "markeredgewidth": 0}
NETWORK_PANEL: Style = {"markerfacecolor": (0, 0, 0, 0.13), "markeredgewidth": 0}
NETWORK_PANEL_PT = 7
MOST_NAMED = 20  # sites on a map; with more, their names would cover it


def wedge(bearing_deg: float, radius_pt: float = PANEL_PT) -> Style:
    """A panel's marker, with its tip at the point."""
    middle = 90 - bearing_deg
    arc = np.radians(middle + np.linspace(-0.5, 0.5, 12) * PANEL_WIDTH_DEG)
    corners = np.vstack([(0, 0), np.column_stack([np.cos(arc), np.sin(arc)]), (0, 0)])
    return {
        "marker": Path(corners, closed=True),
        "markersize": 2 * radius_pt * np.abs(corners).max(),  # matplotlib scales by the largest
        "markerfacecolor": (0, 0, 0, 0.18),
        "markeredgecolor": "black",
        "markeredgewidth": 0.5,
    }


def draw_ends(axes: Any, path_m: Array, colour: str, zorder: float) -> None:
    """Of a path [N, 2 or 3]. The start of a round trip is a ring round its end."""
    ring = {"markersize": _RING_PT} if np.allclose(path_m[0, :2], path_m[-1, :2]) else {}
    axes.plot(*path_m[0], color=colour, zorder=zorder, **START | ring)
    axes.plot(*path_m[-1], color=colour, zorder=zorder, **END)


def draw_stops(axes: Any, places_m: list[Any], colour: str, zorder: float) -> None:
    """One UAV's, with their numbers, at places of two or three coordinates."""
    for number, place_m in enumerate(places_m, 1):
        axes.plot(*place_m, color=colour, zorder=zorder, **STOP)
        axes.text(*place_m, str(number), zorder=zorder, in_layout=False, **STOP_NUMBER)


def draw_tracks(axes: Any, scenario: Scenario, dimensions: int) -> Legend:
    """Those of the watch points that move."""
    ends_m = watch_tracks_m(scenario, [0, scenario.mission.slots - 1])[..., :dimensions]
    moving = [row for row, point in enumerate(scenario.watch_points) if point.end_m]
    style = TRACK | {"marker": "D", "markersize": 2.5}
    for row in moving:
        axes.plot(*ends_m[:, row].T, zorder=3.8, **style)
    return [key("Its track", TRACK)] * bool(moving)


def route_keys(scenario: Scenario) -> Legend:
    stop = [key("Stop", STOP | {"markersize": 7})] * any(uav.stops for uav in scenario.uavs)
    return [key("Start", START), *stop, key("End", END)]


def key(label: str, mark: Style) -> tuple[Line2D, str]:
    style: Style = {"color": "0.3", "linestyle": "", **mark}
    return Line2D([], [], **style), label


def building_grey(height_m: float) -> str:
    return f"{1 - 0.75 * building_shade(height_m):.3f}"


def building_keys(scenario: Scenario) -> Legend:
    """The greys of the lowest building and of the tallest."""
    heights = [building.height_m for building in scenario.buildings]
    return [
        (Patch(facecolor=building_grey(height), **WALL), f"Building, {height:.3g} m")
        for height in (sorted({min(heights), max(heights)}) if heights else ())
    ]

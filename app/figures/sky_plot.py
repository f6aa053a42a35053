"""One BS's sky in one slot, as the window's Beams panel shows it."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from skyslot.app.charts import sky
from skyslot.app.figures.fonts import shortened
from skyslot.app.figures.panel import Legend, Panel
from skyslot.app.figures.style import Look
from skyslot.app.palette import uav_colour
from skyslot.solver.exports.tidy import Table
from skyslot.solver.model.antenna import scan_angles_deg
from skyslot.solver.plan import Array
from skyslot.solver.result import Result

_OFF = "0.88"
_BEHIND: dict[str, Any] = {"fill": False, "hatch": "///", "edgecolor": "0.35", "linewidth": 0.6}
_AXIS: dict[str, Any] = {
    "marker": "P",
    "linestyle": "",
    "color": "black",
    "ms": 7,
    "mec": "white",
    "zorder": 5,
}
_ARC_STEP_DEG = 2  # short enough for a cell's arcs to look round


@dataclass(frozen=True, kw_only=True, eq=False)
class SkyPlot(Panel):
    """`slot` and `station` count from 0."""

    projection = "polar"

    result: Result
    slot: int
    station: int

    def height_in(self, width_in: float) -> float:
        return min(0.72 * width_in, 4.0)

    def draw(self, axes: Axes) -> Legend:
        powers_w, top_w = self._powers_w().ravel(), sky.scale_top_w(self.result)
        cells = PolyCollection(
            self._outlines(),
            array=np.ma.masked_less_equal(powers_w, 0),
            cmap=colormaps["viridis"].with_extremes(bad=_OFF),
            norm=LogNorm(top_w / 10**sky.DECADES, top_w),
            edgecolors="white" if len(powers_w) <= sky.MOST_OUTLINED else "face",
            linewidths=0.3,
        )
        axes.add_collection(cells, autolim=False)
        bar = axes.figure.colorbar(cells, ax=axes, pad=0.04, shrink=0.85, format="{x:g}")
        bar.set_label("Beam power (W)")
        legend = self._draw_uavs(axes) + self._draw_panel(axes)
        self._draw_graticule(axes)
        return legend + [(Patch(facecolor=_OFF), "Beam off")] * bool((powers_w <= 0).any())

    def table(self) -> Table:
        places = itertools.product(*scan_angles_deg(self.result.scenario.sensing))
        rows = [(*place, power) for place, power in zip(places, self._powers_w().flat, strict=True)]
        return ["zenith_deg", "azimuth_deg", "power_w"], rows

    def _powers_w(self) -> Array:
        return self.result.plan.sensing_power_w[self.slot, self.station]

    def _outlines(self) -> list[Array]:
        """Each cell's corners as (azimuth in radians, zenith in degrees), zenith-major."""
        cells, outlines = sky.ScanCells.of(self.result.scenario.sensing), []
        for inner, outer in itertools.pairwise(cells.zenith_edges_deg):
            for first, last in itertools.pairwise(cells.azimuth_edges_deg):
                arc = np.radians(np.linspace(first, last, 2 + int((last - first) / _ARC_STEP_DEG)))
                zenith = np.repeat([inner, outer], len(arc))
                outlines.append(np.column_stack([np.append(arc, arc[::-1]), zenith]))
        return outlines

    def _draw_uavs(self, axes: Axes) -> Legend:
        zenith, azimuth_deg = sky.uav_angles_deg(self.result, self.station)
        azimuth = np.radians(azimuth_deg)
        legend: Legend = []
        for index in sky.uavs_shown(self.result, self.slot, self.station):
            uav, look = self.result.scenario.uavs[index], Look(uav_colour(index), index)
            axes.plot(azimuth[:, index], zenith[:, index], color=look.colour, linewidth=0.6)
            style: dict[str, Any] = look.line() | {
                "linestyle": "",
                "markersize": 6,
                "markeredgecolor": "white",
            }
            axes.plot(azimuth[self.slot, index], zenith[self.slot, index], zorder=4, **style)
            legend.append((Line2D([], [], **style), uav.name))
        return legend

    def _draw_panel(self, axes: Axes) -> Legend:
        if (facing := self.result.scenario.base_stations[self.station].facing_deg) is None:
            return []
        rim_deg = sky.rings_deg(self.result, self.station)[-1]
        zenith, azimuth = sky.behind_panel_deg(facing, rim_deg)
        (behind,) = axes.fill(np.radians(azimuth), zenith, **_BEHIND)
        axis_zenith, axis_azimuth = sky.boresight_deg(facing, rim_deg)
        (axis,) = axes.plot(np.radians(axis_azimuth), axis_zenith, clip_on=False, **_AXIS)
        return [(axis, f"Panel's axis: {sky.facing_words(facing)}"), (behind, "Behind the panel")]

    def _draw_graticule(self, axes: Axes) -> None:
        name = shortened(self.result.scenario.base_stations[self.station].name, 14)
        axes.set_xticks(
            np.radians(list(sky.COMPASS)),
            [f"{letter}\n{azimuth}°" if azimuth % 180 == 0 else f"{letter} {azimuth}°"
             for azimuth, letter in sky.COMPASS.items()],
        )  # fmt: skip
        halo = [withStroke(linewidth=2, foreground="white")]
        *rings, rim_deg = sky.rings_deg(self.result, self.station)
        if rim_deg > sky.HORIZON_DEG:
            turn = np.radians(np.arange(0, 361, _ARC_STEP_DEG))
            axes.plot(turn, np.full(turn.shape, sky.HORIZON_DEG), color="black", linewidth=0.7)
        axes.set_yticks(rings, [f"{ring}°" for ring in rings], path_effects=halo)
        axes.set(ylim=(0, rim_deg), axisbelow="line", rlabel_position=sky.RING_LABELS_DEG)
        axes.tick_params(axis="x", pad=1)
        axes.grid(color="0.45", linewidth=0.3)
        axes.set_xlabel(f"Azimuth (°) at {name}, slot {self.slot + 1}")
        axes.set_ylabel("Zenith (°), from the centre", labelpad=24)

"""The frames of the playback: the map with moving UAVs, beside the rate and δ with a cursor."""

from typing import Any, cast

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle
from numpy.typing import NDArray

from skyslot.app.document.arrivals import flight_tags
from skyslot.app.document.sites import is_network
from skyslot.app.figures import marks
from skyslot.app.figures.map import Map
from skyslot.app.figures.result_sheets import CHARTS_BY_NAME, chart_panel
from skyslot.app.figures.sheet import add_legend, new_figure, settle
from skyslot.app.figures.style import Look, paper_style
from skyslot.app.palette import LEAST_LINK_SHARE, uav_colour
from skyslot.solver.model.link_budget import blocked_links
from skyslot.solver.model.network import Network
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import flown_points
from skyslot.solver.result import Result

_SIZE_IN = (8.0, 4.5)
_DPI = 160  # 1280 × 720
_WIDEST_LINK_PT = 3.5
_TAG: marks.Style = {
    "textcoords": "offset points",
    "size": 8,
    "bbox": {"fc": "white", "lw": 0, "pad": 1},
}
_THINNEST_PT = 0.6  # a blocked link is shown even with no power


class Film:
    """What stands still is drawn once, and each frame adds only what moves."""

    size = (round(_SIZE_IN[0] * _DPI), round(_SIZE_IN[1] * _DPI))

    def __init__(self, result: Result) -> None:
        self._result, self._blocked = (
            result,
            blocked_links(result.scenario, result.plan, is_network(result.scenario)),
        )
        with paper_style():
            figure = new_figure(_SIZE_IN[0], _DPI)
            axes = figure.subplot_mosaic([["map", "rate"], ["map", "delta"]], width_ratios=[3, 2])
            backdrop = Map(result=result, faint=True)
            legend = backdrop.draw(axes["map"])
            rates = chart_panel(result, CHARTS_BY_NAME["rate"]).draw(axes["rate"])
            chart_panel(result, CHARTS_BY_NAME["scan-share"]).draw(axes["delta"])
            if not CHARTS_BY_NAME["rate"].summarises(result.scenario):
                rates = rates[len(result.scenario.uavs) :]  # the map has named the UAVs
            add_legend(figure, legend + rates, _SIZE_IN[0] - 0.1)
            self._clock = axes["map"].set_title(self._caption(0), fontsize=9)
            settle(figure, _SIZE_IN[1])
            self._add_moving_parts(axes)
            figure.draw_without_rendering()  # adding to the map may shift its limits
            backdrop.annotate(axes["map"])
            self._canvas = cast(Any, figure.canvas)
            self._canvas.draw()
            self._still = self._canvas.copy_from_bbox(figure.bbox)

    def frame(self, share: float) -> NDArray[np.uint8]:
        """RGB pixels [height, width, 3] when `share` of the flight is over."""
        scenario, plan = self._result.scenario, self._result.plan
        moment = share * (scenario.mission.slots - 1)
        leg, slot = min(int(moment), scenario.mission.slots - 2), round(moment)
        before, after = plan.positions_m[leg : leg + 2]
        here = before + (moment - leg) * (after - before)
        for index, (trail, body, ring) in enumerate(self._uavs):
            trail.set_data(*np.vstack([plan.positions_m[: leg + 1, index], here[index]]).T)
            body.set_data(*here[index, :, None])
            ring.set_center(here[index])
        from_m, to_m = flown_points(scenario, plan)[leg : leg + 2, :, 2]
        texts = flight_tags(self._result, slot, from_m + (moment - leg) * (to_m - from_m))
        for index, tag in enumerate(self._tags):
            tag.xy = here[index]
            tag.set_text(texts.get(index, ""))
        moves = [point.end_m is not None for point in scenario.watch_points]
        self._watched.set_data(*watch_tracks_m(scenario, [moment])[0, moves, :2].T)
        shares = plan.comm_power_w[slot] / scenario.radio.comm_power_w
        powered = shares > LEAST_LINK_SHARE
        shown = stations, uavs = np.nonzero(powered | self._blocked[slot])
        lines = np.stack([Network.of(scenario).antennas_m[stations, :2], here[uavs]], axis=1)
        widths = _WIDEST_LINK_PT * (shares * powered)[shown]
        blocked = self._blocked[slot][shown]
        self._links.set_segments(list(lines))
        self._links.set_color([uav_colour(uav) for uav in uavs.tolist()])
        self._links.set_linewidth((widths * ~blocked).tolist() or 1)
        self._blocked_links.set_segments(list(lines[blocked]))
        self._blocked_links.set_linewidth(np.maximum(widths[blocked], _THINNEST_PT).tolist() or 1)
        for cursor in self._cursors:
            cursor.set_xdata([moment + 1] * 2)
        self._clock.set_text(self._caption(moment))
        with paper_style():
            self._canvas.restore_region(self._still)
            for part in self._moving:
                self._canvas.figure.draw_artist(part)
        return np.array(np.asarray(self._canvas.buffer_rgba())[..., :3])

    def _add_moving_parts(self, axes: dict[str, Any]) -> None:
        scenario, ground = self._result.scenario, axes["map"]
        colours = [uav_colour(index) for index in range(len(scenario.uavs))]
        self._links = LineCollection([], alpha=0.45)
        self._blocked_links = LineCollection([], **marks.BLOCKED)
        for links in (self._links, self._blocked_links):
            ground.add_collection(links, autolim=False)
        self._uavs = []
        for index, colour in enumerate(colours):
            (trail,) = ground.plot([], [], color=colour, linewidth=1.4)
            marker = Look(pattern=index).marker
            (body,) = ground.plot([], [], marker, color=colour, markersize=7, mec="white")
            # Two rings touch when two UAVs at one altitude are just the separation apart.
            ring = Circle((0, 0), scenario.mission.min_separation_m / 2, fill=False, color=colour)
            ring.set_linewidth(0.6)
            self._uavs.append((trail, body, ground.add_artist(ring)))
        self._tags = [ground.annotate("", uav.start_m, (6, -10), **_TAG) for uav in scenario.uavs]
        (self._watched,) = ground.plot([], [], "D", color="black", markersize=5, mec="white")
        self._cursors = [axes[name].axvline(1, color="#C00000") for name in ("rate", "delta")]
        parts = [part for kind in zip(*self._uavs, strict=True) for part in kind]
        parts += [self._watched, *self._tags]
        self._moving = [self._links, self._blocked_links, *parts, *self._cursors, self._clock]
        for part in self._moving:
            part.set_animated(True)

    def _caption(self, moment: float) -> str:
        mission, slot = self._result.scenario.mission, round(moment)
        gathered = self._result.metrics.mi[: slot + 1].sum()
        required = f" of {mission.min_mi_bits:g}" * (mission.min_mi_bits > 0)
        return (
            f"{moment * mission.slot_s:.1f} s     slot {slot + 1} of {mission.slots}     "
            f"MI {gathered:.1f}{required} bits"
        )

"""The error ellipses of the UAVs and the watch points: one standard deviation, over the ground."""

import math
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from skyslot.app.document.session import Session
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.crowding import symbol_scale
from skyslot.app.map.frame import round_up
from skyslot.app.widgets.drawing import pen
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import faded
from skyslot.solver import Result
from skyslot.solver.model.tracking import Tracking, watch_tracks_m
from skyslot.solver.plan import Array

ELLIPSES = "Error ellipses"

_LEAST_PX = 14  # a smaller semi-axis would hide under the UAV's marker
_MOST_SAMPLED = 1000  # ellipses, to choose the magnification
_LARGE_PX = 30  # rounded up, a tenth of the ellipses may be larger; more would cover the map


def error_ellipses(tracking: Tracking, slots: slice = slice(None)) -> Array:
    """[N, T, 3]: the long and the short semi-axis in metres, and the long one's angle from east.

    They are NaN for a target that cannot be located.
    """
    located = np.isfinite(tracking.position_error_m[slots])
    covariance = np.linalg.pinv(tracking.fisher[slots][located], 0, hermitian=True)[:, :2, :2]
    variances, axes = np.linalg.eigh(covariance)
    angles = np.degrees(np.arctan2(axes[:, 1, 1], axes[:, 0, 1])) % 180
    ellipses = np.full((*located.shape, 3), np.nan)
    ellipses[located] = np.column_stack([np.sqrt(np.abs(variances[:, ::-1])), angles])
    return ellipses


def draw_ellipses(painter: QPainter, canvas: Canvas, session: Session) -> None:
    """One that is larger than the map is left out."""
    if (result := _shown(canvas, session)) is None:
        return
    frame, scenario = canvas.frame, result.scenario
    places = [*session.clock.interpolate(result.plan.positions_m)]
    places += list(watch_tracks_m(scenario, [session.clock.position])[0, :, :2])
    colours = session.colours(scenario, "uavs")
    colours += [canvas.theme.colours.text] * len(scenario.watch_points)
    scale = frame.scale * _magnification(canvas, session, result)
    now = _in_slot(result, session.clock.slot)
    for place, colour, (long, short, angle) in zip(places, colours, now, strict=True):
        if long * scale < frame.width:
            painter.save()
            painter.translate(*frame.pixels(place))
            painter.rotate(-angle)
            painter.setPen(pen(colour))
            painter.setBrush(faded(colour, 0.12))
            painter.drawEllipse(QPointF(), long * scale, short * scale)
            painter.restore()


def ellipse_note(canvas: Canvas, session: Session) -> str:
    if (result := _shown(canvas, session)) is None:
        return ""
    times = _magnification(canvas, session, result)
    return "Error ellipses (1σ): " + (f"magnified ×{readable(times)}" if times > 1 else "to scale")


def _shown(canvas: Canvas, session: Session) -> Result | None:
    result = session.runs.result
    if result is None or ELLIPSES in canvas.hidden or result.scenario.radio.bandwidth_hz is None:
        return None
    return result if _usual_sizes_m(result)[0] > 0 else None


def _magnification(canvas: Canvas, session: Session, result: Result) -> float:
    """1, 2 or 5 times a power of ten. It is one for the whole plan, so slots can be compared."""
    median_m, large_m = _usual_sizes_m(result)
    pixels_per_m = canvas.frame.scale / symbol_scale(session, canvas.frame)
    return max(round_up(min(_LEAST_PX / median_m, _LARGE_PX / large_m) / pixels_per_m), 1)


@lru_cache(maxsize=1)
def _in_slot(result: Result, slot: int) -> list[list[float]]:
    return list(error_ellipses(result.metrics.tracking, slice(slot, slot + 1))[0].tolist())


@lru_cache(maxsize=1)
def _usual_sizes_m(result: Result) -> tuple[float, float]:
    """The long semi-axes' median and 90th percentile; 0 if no target is ever located."""
    tracking = result.metrics.tracking
    stride = math.ceil(tracking.position_error_m.size / _MOST_SAMPLED)
    ellipses = error_ellipses(tracking, slice(None, None, stride))
    longs = ellipses[..., 0][np.isfinite(ellipses[..., 0])]
    median_m, large_m = np.percentile(longs, [50, 90]).tolist() if longs.size else (0.0, 0.0)
    return median_m, large_m

"""Values that are valid, but far more likely a slip than meant."""

import math
from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import Problem
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import specs
from skyslot.solver.scenario.mapping import tables_of
from skyslot.solver.scenario.tables import SECTIONS, Scenario
from skyslot.solver.scenario.units import convert

_PLACES = ("position_m", "start_m", "end_m", "center_m", "polygon_m")
_NEAR_ORIGIN_DEG = 0.3  # some 30 km: a mission's places in degrees lie this near to its origin
_HUDDLE = 0.3  # distinct places within this many metres of each other make no sense as metres
_CORNERS_SHOWN = 6
_LINEAR_BELOW = {"dB": 0.1, "dBm": 1.0}  # nobody means so small a positive number of decibels
_LOUDEST_NOISE_DBM = 50.0
_NARROWEST_BAND_HZ = 1000.0
_LONGEST_WAVE_M = 1.0  # 300 MHz; cellular carriers are above it


def likely_mistakes(scenario: Scenario) -> Iterator[Problem]:
    """A warning for each, with its likely cause and the value that was probably meant."""
    yield from _degrees_as_metres(scenario)
    for section in SECTIONS:
        table = getattr(scenario, section)
        for name, spec in specs(table):
            if spec.kind == "number" and (value := getattr(table, name)) is not None:
                key = f"{section}.{name}"
                if advice := _wrong_scale(name, value, spec.unit):
                    yield Problem(f"{key} is {value:g} {spec.unit}, {advice}.", (key,), fatal=False)


def _wrong_scale(name: str, value: float, unit: str) -> str:
    if 0 < value < _LINEAR_BELOW.get(unit, 0):
        if unit == "dBm":
            level = convert(value, "W", unit)
            return f'which looks like watts. If so, write {level:.4g} or "{value:g} W"'
        level = convert(value, "linear", unit) * (-1 if name == "blockage_db" else 1)
        return f"which looks like a linear ratio. If so, write {level:.4g}"
    if unit == "dBm" and value > _LOUDEST_NOISE_DBM:
        return f"which is more than a BS sends. If the minus sign was lost, write {-value:g}"
    if unit == "Hz" and value < _NARROWEST_BAND_HZ:
        return f'which looks like megahertz. If so, write "{value:g} MHz"'
    if name == "wavelength_m" and value > _LONGEST_WAVE_M:
        return f'which looks like a carrier frequency. If so, write "{value:g} GHz"'
    return ""


def _degrees_as_metres(scenario: Scenario) -> Iterator[Problem]:
    origin = scenario.geo.origin_deg
    places = {
        f"{path}.{name}": np.reshape(value, (-1, 2))
        for path, entry in tables_of(scenario).items()
        for name in _PLACES
        if (value := getattr(entry, name, None)) is not None
        if max(map(abs, value[0] if name == "polygon_m" else value)) <= 180
    }
    marks = [points for key, points in places.items() if not key.endswith("polygon_m")]
    marks_m = np.concatenate([np.empty((0, 2)), *marks])
    guessed = None
    for key, points in places.items():
        degrees = _round_origin(points, origin)
        if degrees is None and _huddled(points, marks_m):
            degrees = points if abs(points[0, 0]) <= 90 else points[:, ::-1]
        if degrees is None or np.abs(degrees[:, 0]).max() > 90:
            continue
        guessed = guessed or tuple(degrees[0].tolist())
        metres = _in_metres(degrees, origin or guessed)
        anchor = "" if origin else f"set geo.origin_deg = {list(guessed)} and "
        yield Problem(
            f"{key} looks like latitude and longitude in degrees, but it is metres east and north "
            f"of the origin. If so, {anchor}write {metres}.",
            (key,),
            fatal=False,
        )


def _round_origin(points: Array, origin: tuple[float, float] | None) -> Array | None:
    """As [n, (lat, lon)], if they are the origin's own numbers, nearly, in either order."""
    if origin is None or math.hypot(*origin) < 1 or not (points % 1).any():
        return None
    orders = (points, points[:, ::-1])
    return next((each for each in orders if np.abs(each - origin).max() < _NEAR_ORIGIN_DEG), None)


def _huddled(points: Array, marks_m: Array) -> bool:
    """Whether a polygon is a speck, or a point has another all but on top of it."""
    if np.abs(points).max() < 1:
        return False
    if len(points) > 1:
        return bool(np.ptp(points, axis=0).max() < _HUDDLE and (points.round(3) != points).any())
    gaps = np.abs(marks_m - points)
    return bool(((gaps.max(1) < _HUDDLE) & (gaps.max(1) > 0)).any() and (points % 1).all())


def _in_metres(degrees: Array, origin: tuple[float, float]) -> str:
    from skyslot.solver.geo.projection import Projection

    pairs = [f"[{x:z.1f}, {y:z.1f}]" for x, y in Projection(origin).to_metres(degrees)]
    if len(pairs) == 1:
        return pairs[0]
    return f"[{', '.join(pairs[:_CORNERS_SHOWN])}{', …' if len(pairs) > _CORNERS_SHOWN else ''}]"

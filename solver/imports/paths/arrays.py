"""Paths from the named arrays of a MATLAB or NumPy file."""

import re

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.named_arrays import Arrays
from skyslot.solver.imports.paths.tracks import Track, resampled
from skyslot.solver.model.given_paths import as_points, layouts
from skyslot.solver.plan import Array, end_points
from skyslot.solver.scenario.tables import Scenario

_NAMES = ("positionsm", "paths", "positions", "trajectories", "trajectory", "q")  # the best first
_COORDINATES = (("xm", "x", "xx", "east"), ("ym", "y", "yy", "north"))
_ALTITUDES = ("altitudesm", "altitudem", "altitudes", "altitude", "zm", "z")
_TIMES = ("times", "time", "t")
_PARTS = "(list|vec|arr|opt|star|traj|trajectory|path|pos|uav|u|q|p)"
_AFFIXES = re.compile(rf"^{_PARTS}_?(?=[xyz]\d*$)|(?<=^[xyzt])(s|_?{_PARTS})+(?=_?\d*$)")


def array_paths(arrays: Arrays, others: dict[str, str], scenario: Scenario) -> Array:
    """Points [N, K, 3]. `others` says what the file's other variables are."""
    plain = {_plain(name): arrays[name] for name in sorted(arrays, key=len, reverse=True)}
    fleet = range(1, len(scenario.uavs) + 1)

    def named(names: tuple[str, ...]) -> Array | None:
        for name in names:
            if name in plain:
                return plain[name]
            own = [plain[f"{name}{k}"].squeeze() for k in fleet if f"{name}{k}" in plain]
            if len(own) == len(fleet) and len({each.shape for each in own}) == 1:
                return np.stack(own, axis=1)
        return None

    def fits(array: Array) -> bool:
        return next(layouts(scenario, array, scenario.mission.slots), None) is not None

    paths = named(_NAMES)
    x, y = map(named, _COORDINATES)
    if paths is None and x is not None and y is not None:
        if x.squeeze().shape != y.squeeze().shape:
            raise InputError(f"x has the shape {x.shape}, but y has {y.shape}.")
        paths = np.stack([x.squeeze(), y.squeeze()], axis=-1)
    altitudes = named(_ALTITUDES)
    times_s = named(_TIMES)
    if paths is not None and times_s is not None and not fits(paths) and times_s.size > 2:
        points = _with_altitudes(paths, altitudes, scenario, times_s.size)
        tracks = [Track(str(k), points[:, k - 1], times_s.ravel().astype(float)) for k in fleet]
        return resampled(tracks, scenario)
    if paths is None or not fits(paths):
        fitting = [name for name, array in arrays.items() if fits(array)]
        if len(fitting) > 1:
            listed = " and ".join(fitting)[:200]
            raise InputError(f"{listed} could each be the paths. Name the right one positions_m.")
        if paths is None and not fitting and len(arrays) != 1:
            held = {name: str(array.shape) for name, array in arrays.items()} | others
            listed = "; ".join(f"{name}: {what}" for name, what in held.items())[:300]
            raise InputError(
                f"It has no array of {scenario.mission.slots} slots × {len(scenario.uavs)} UAVs "
                f"× 2 coordinates. It holds {listed or 'nothing'}."
            )
        paths = arrays[(fitting or [*arrays])[0]] if paths is None else paths
    return _with_altitudes(paths, altitudes, scenario, scenario.mission.slots)


def _plain(name: str) -> str:
    """A variable's name without its struct's, and without such a part as in x_list or uav_x."""
    return _AFFIXES.sub("", name.lower().rpartition(".")[2]).replace("_", "")


def _with_altitudes(paths: Array, altitudes: Array | None, scenario: Scenario, slots: int) -> Array:
    """With one altitude for all, one for each UAV, or one for each point."""
    points = as_points(scenario, paths, slots)
    if altitudes is None:
        return points
    uavs = len(scenario.uavs)
    readings = [
        np.broadcast_to(each.reshape(-1, min(each.size, uavs)), (slots, uavs))
        for each in (altitudes.squeeze(), altitudes.squeeze().T)
        if each.shape in ((), (uavs,), (slots, uavs), (slots * uavs,))
    ]
    if not readings:
        raise InputError(f"The altitudes have the shape {altitudes.shape}, not {(slots, uavs)}.")
    at_ends = end_points(scenario)[..., 2]
    best = min(readings, key=lambda each: np.abs(each[[0, -1]] - at_ends).sum())
    return as_points(scenario, np.dstack([points[..., :2], best]), slots)

"""Reading paths from any file that may hold them. Its content tells its format, not its name."""

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.any_file import is_own_file
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.named_arrays import Arrays, holds_arrays, read_small_arrays
from skyslot.solver.files.reading import naming
from skyslot.solver.files.result_file import load_result
from skyslot.solver.imports.formats.opening import open_source
from skyslot.solver.imports.paths.table import table_paths
from skyslot.solver.imports.source import Features
from skyslot.solver.model.given_paths import as_points, layouts
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.scenario.tables import Scenario

_NAMES = ("positions_m", "paths", "positions", "trajectories", "trajectory", "q")  # the best first
_COORDINATES = (("x_m", "x"), ("y_m", "y"))
_ALTITUDES = ("altitudes_m", "altitude_m", "altitudes", "altitude", "z_m", "z")
_ROOM = 16  # numbers for each point; a larger array is something else, and is not unpacked


def load_paths(path: PathLike, scenario: Scenario) -> Array:
    """Read paths that were planned elsewhere. Whether they are legal is checked by a solve.

    Args:
        path: A CSV, XLSX, MATLAB, NumPy or result file. Nothing in it is unpickled.
        scenario: It gives the N slots, the K UAVs, and any altitudes that the file lacks.

    Returns:
        Points [N, K, 3] in metres: east, north and altitude.

    Raises:
        InputError: The file cannot be read, or holds no paths of that size.
    """
    if holds_arrays(path):
        arrays, others = read_small_arrays(
            path, _ROOM * scenario.mission.slots * len(scenario.uavs)
        )
        with naming(path):
            return _from_arrays(arrays, others, scenario)
    if is_own_file(path):
        result = load_result(path)
        with naming(path):
            return as_points(scenario, flown_points(result.scenario, result.plan))
    source = open_source(path)
    with naming(path):
        if isinstance(source, Features):
            raise InputError("It holds map features. Paths are a table with slot, uav, x_m, y_m.")
        return as_points(scenario, table_paths(source, scenario))


def _from_arrays(arrays: Arrays, others: dict[str, str], scenario: Scenario) -> Array:
    def named(names: tuple[str, ...]) -> Array | None:
        found = {name.lower().rpartition(".")[2]: arrays[name] for name in reversed(arrays)}
        return next((found[name] for name in names if name in found), None)

    def fits(array: Array) -> bool:
        return next(layouts(scenario, array), None) is not None

    paths = named(_NAMES)
    x, y = map(named, _COORDINATES)
    if paths is None and x is not None and y is not None:
        if x.shape != y.shape:
            raise InputError(f"x has the shape {x.shape}, but y has {y.shape}.")
        paths = np.stack([x, y], axis=-1)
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
    points = as_points(scenario, paths)
    altitudes = named(_ALTITUDES)
    return points if altitudes is None else _at_altitudes(points, altitudes, scenario)


def _at_altitudes(points: Array, altitudes: Array, scenario: Scenario) -> Array:
    """With one altitude for all, one for each UAV, or one for each point."""
    slots, uavs, _ = points.shape
    readings = [
        np.broadcast_to(each.reshape(-1, min(each.size, uavs)), (slots, uavs))
        for each in (altitudes.squeeze(), altitudes.squeeze().T)
        if each.shape in ((), (uavs,), (slots, uavs), (slots * uavs,))
    ]
    if not readings:
        raise InputError(f"The altitudes have the shape {altitudes.shape}, not {(slots, uavs)}.")
    at_ends = [uav.altitude_m for uav in scenario.uavs]
    best = min(readings, key=lambda each: np.abs(each[[0, -1]] - at_ends).sum())
    return as_points(scenario, np.dstack([points[..., :2], best]))

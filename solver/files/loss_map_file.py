"""Loss maps in .npz and .mat files, and a scenario file's references to them."""

import logging
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike, replacing
from skyslot.solver.files.named_arrays import read_arrays
from skyslot.solver.files.names import file_stems
from skyslot.solver.model.suspect_maps import doubt_of_values
from skyslot.solver.scenario import limits
from skyslot.solver.scenario.loss_map import KEYS, MAX_NODES, POINTS_KEY, LossMap
from skyslot.solver.scenario.mapping import fold

SUFFIXES = (".npz", ".mat")
MAX_INLINE_NODES = 2000  # more would bury the rest of a scenario file


def load_loss_map(path: PathLike) -> LossMap:
    """Read a loss map, as a value for `base_stations.N.loss_map`.

    Args:
        path: An .npz or .mat file with the rising axes `x_m` [X], `y_m` [Y] and `z_m` [Z] in
            metres, and the extra loss `loss_db` [Z, Y, X].

    Raises:
        InputError: The file cannot be read, or its arrays are missing or do not fit together.
    """
    loss_map = _read(path)
    if loss_map.fitted_points is None and (doubt := doubt_of_values(loss_map.loss_db)):
        logging.getLogger("skyslot").warning("%s %s.", path, doubt)
    return loss_map


def _read(path: PathLike) -> LossMap:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path} must be an .npz or a .mat file that holds {', '.join(KEYS)}.")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"Cannot read {path}: it is a folder or a device.")
    try:
        loss_map = LossMap.from_arrays(**read_arrays(path, KEYS, MAX_NODES), file=Path(path).name)
        with suppress(InputError):  # only a fitted map has points
            points = read_arrays(path, [POINTS_KEY], MAX_NODES)[POINTS_KEY]
            return replace(loss_map, fitted_points=points)
        return loss_map
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path} {error}.") from None


def load_beside(folder: Path, name: str) -> LossMap:
    """The map that a scenario in `folder` names. A scenario reads nothing outside its folder."""
    parts = PureWindowsPath(name)  # which takes either kind of slash
    if parts.anchor or ".." in parts.parts:
        raise InputError(
            f"{name} is outside the scenario's folder; put the file beside the scenario."
        )
    return replace(_read(folder.joinpath(*parts.parts)), file=name)


def resolve_maps(data: dict[str, Any], load: Callable[[str], LossMap]) -> dict[str, Any]:
    """Put a map in place of each file name in a parsed scenario file, and return it."""
    lists = (v for key, v in data.items() if fold(key) == "base_stations" and isinstance(v, list))
    stations = next(lists, [])
    nodes = 0
    for number, station in enumerate(stations[: limits.COUNTS["base_stations"][1]], 1):
        if isinstance(station, dict):
            for key, name in station.items():
                if fold(key) == "loss_map" and isinstance(name, str):
                    try:
                        station[key] = load(name)
                    except InputError as error:
                        where = f"base_stations.{number}.loss_map"
                        raise InputError(f"{where}: {error}", where) from None
                    nodes += station[key].loss_db.size
                    limits.check_map_nodes(nodes)
    return data


def kept_beside(loss_map: LossMap, scenario_path: Path, known: Iterable[str]) -> LossMap:
    """The map with the `file` that a scenario at this path should name; None to hold it inline.

    Where neither its own file nor a `known` one holds it, a copy is written, over no other file.
    """
    folder = scenario_path.parent
    for name in filter(None, (loss_map.file, *known)):
        if _holds(folder, name, loss_map):
            return replace(loss_map, file=name)
    if loss_map.file is None and loss_map.loss_db.size <= MAX_INLINE_NODES:
        return loss_map
    own = PureWindowsPath(loss_map.file or scenario_path.name)
    stem = f"{file_stems([own.stem])[0]}-{loss_map.digest[:8]}"
    names = ([own.name] if own.suffix.lower() in SUFFIXES else []) + [
        f"{stem}.npz",
        f"{stem}-2.npz",
    ]
    for name in names:
        if not os.path.lexists(folder / name):
            _write(loss_map, folder / name)
        if _holds(folder, name, loss_map):
            return replace(loss_map, file=name)
    raise InputError(f"Cannot write the loss map {folder / name}: another file has its name.")


def _holds(folder: Path, name: str, loss_map: LossMap) -> bool:
    with suppress(InputError):
        return load_beside(folder, name) == loss_map
    return False


def _write(loss_map: LossMap, path: Path) -> None:
    arrays: dict[str, Any] = loss_map.arrays()
    with replacing(path) as draft, draft.open("wb") as file:
        if path.suffix.lower() == ".mat":
            from scipy.io import savemat

            savemat(file, arrays)
        else:
            np.savez(file, **arrays)

"""Reading paths from any file that may hold them. Its content tells its format, not its name."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.any_file import is_own_file
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.named_arrays import holds_arrays, read_small_arrays
from skyslot.solver.files.reading import naming, read_unpacked
from skyslot.solver.files.result_file import load_result
from skyslot.solver.files.text import decode_text
from skyslot.solver.imports.formats.geojson import geometries
from skyslot.solver.imports.formats.opening import open_source
from skyslot.solver.imports.paths.arrays import array_paths
from skyslot.solver.imports.paths.routes import holds_route, line_tracks, route_tracks
from skyslot.solver.imports.paths.table import table_paths
from skyslot.solver.imports.paths.tracks import Track, resampled
from skyslot.solver.imports.shape_tables import table_features
from skyslot.solver.imports.sites.tables import site_table
from skyslot.solver.imports.source import MAX_FILE_BYTES, Features, Source, check_unpacked
from skyslot.solver.model.given_paths import as_points
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.scenario.tables import Scenario

_SITE_OR_ZONE = re.compile(
    rb'<(\w+:)?(Point|Polygon|wpt)\b|"(circle|(multi)?(point|polygon))"', re.I
)
_WKT_LINE = re.compile(r"LINESTRING ?Z? ?\(", re.I)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, InputError)
_MOST_NUMBERS = 2_000_000  # a larger array is something else, and is not unpacked
_PER_UAV = ("uavs.csv", ".csv", ".plan", ".waypoints", ".gpx", ".kml")  # the best first


def load_paths(path: PathLike, scenario: Scenario) -> Array:
    """Read paths that were planned elsewhere. Whether they are legal is checked by a solve.

    Args:
        path: A table, a MATLAB, NumPy or result file, a mission, or a KML or GPX track; or a
            folder or a zip with a file for each UAV. Nothing is unpickled. A log or a route is
            resampled and fitted to the scenario's limits, and a logged warning says how.
        scenario: It gives the N slots, the K UAVs, and any altitudes that the file lacks.

    Returns:
        Points [N, K, 3] in metres: east, north and altitude.

    Raises:
        InputError: The file cannot be read, or holds no paths of that size.
    """
    path = Path(path)
    if not path.is_dir() and holds_arrays(path):
        arrays, others = read_small_arrays(path, _MOST_NUMBERS)
        with naming(path):
            return array_paths(arrays, others, scenario)
    if not path.is_dir() and is_own_file(path):
        result = load_result(path)
        with naming(path):
            return as_points(scenario, flown_points(result.scenario, result.plan))
    tracks = []
    for file, source in _sources(path).items():
        with naming(file):
            if isinstance(source, str) and _WKT_LINE.search(source):
                source, _ = table_features(site_table(source), {}, None)
            if isinstance(source, Features):
                found: Array | list[Track] = line_tracks(source, scenario)
            elif isinstance(source, str) and holds_route(source.encode()):
                found = route_tracks(source, file.stem, scenario)
            else:
                found = table_paths(source, file.stem, scenario)
            if isinstance(found, np.ndarray):
                return array_paths({"paths": found}, {}, scenario)
            tracks += found
    with naming(path):
        return resampled(tracks, scenario)


def holds_only_routes(path: PathLike) -> bool:
    """Whether it has a mission, a track or a line, and nothing that could be a site or a zone."""
    with suppress(InputError):
        raw = read_unpacked(path, MAX_FILE_BYTES)
        if _SITE_OR_ZONE.search(raw):
            return False
        if b"LineString" in raw and not holds_route(raw):
            items = getattr(open_source(path), "items", ())
            lines = [c for item in items for _, c in geometries(item) if c and isinstance(c, list)]
            return any(line[0] != line[-1] for line in lines)  # a closed one may be a zone
        return holds_route(raw)
    return False


def _sources(path: Path) -> dict[Path, Source]:
    """The file; or those in a folder or a zip that hold paths."""
    if path.is_dir():
        if not (files := _path_files(path.iterdir())):
            raise InputError(f"{path} holds no file that ends in {', '.join(_PER_UAV[1:])}.")
        return {file: source for each in files for file, source in _sources(each).items()}
    contents = {path: read_unpacked(path, MAX_FILE_BYTES)}
    with suppress(*_DAMAGE), zipfile.ZipFile(io.BytesIO(contents[path])) as archive:
        names = {path / name: name for name in archive.namelist() if "__MACOSX" not in name}
        check_unpacked(sum(each.file_size for each in archive.infolist()), MAX_FILE_BYTES)
        contents = {file: archive.read(names[file]) for file in _path_files(names)}
    if len(contents) > 1 or any(map(holds_route, contents.values())):
        return {file: decode_text(raw, file) for file, raw in contents.items()}
    return {path: open_source(path)}


def _path_files(files: Iterable[Path]) -> list[Path]:
    """Those of one kind, or the one with all the paths among exported tables."""
    files = sorted(files)
    kinds = ([each for each in files if each.name.lower().endswith(end)] for end in _PER_UAV)
    return next(filter(None, kinds), [])

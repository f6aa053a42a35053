"""What QGIS saves by default: GeoPackages and shapefiles."""

import io
import sqlite3
import struct
import warnings
from contextlib import closing
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.imports.source import MAX_FEATURES, Features, check_most, feature, shown

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)  # before a GeoPackage's geometry, by the code in its flags
_LAYERS = """
    SELECT table_name, column_name, definition FROM gpkg_geometry_columns
    JOIN gpkg_spatial_ref_sys USING (srs_id)"""
_DAMAGE = AttributeError, LookupError, RuntimeError, TypeError, UnicodeError
_MOST_STEPS = 10**8  # of SQLite's machine, for one query: a layer may be a view that never ends


def read_shapefile(parts: dict[str, bytes], encoding: str | None) -> Features:
    """`parts` are its files by their endings."""
    import shapefile

    page = parts.get(".cpg", b"").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    encoding = encoding or (f"cp{page}" if page.isdecimal() else page) or "utf-8"
    files: Any = {key: io.BytesIO(parts[f".{key}"]) for key in ("shp", "dbf") if f".{key}" in parts}
    items = []
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(**files, encoding=encoding, encodingErrors="replace")
            records = reader.iterRecords(deleted_as_None=True) if "dbf" in files else None
            for shape in reader.iterShapes():
                record = next(records) if records else None
                if shape is not None and (records is None or record is not None):
                    geometry = _listed(dict(shape.__geo_interface__)) if shape.points else None
                    items.append(feature(geometry, record.as_dict() if record else {}))
                    check_most(len(items), "features or more", MAX_FEATURES)
    except InputError:
        raise
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError, StopIteration):
        raise InputError("the shapefile is damaged, or its encoding is unknown.") from None
    notes = () if records else ("There is no .dbf file with it, so it has no names or heights.",)
    return Features(
        items, parts.get(".prj", b"").decode("utf-8-sig", "replace") or None, notes=notes
    )


def read_geopackage(raw: bytes) -> Features:
    """Its one layer of features."""
    import shapely

    try:
        with closing(sqlite3.connect(":memory:")) as base:
            base.deserialize(raw[:18] + b"\1\1" + raw[20:])  # memory has no write-ahead log
            base.set_progress_handler(lambda: 1, _MOST_STEPS)
            base.row_factory = sqlite3.Row
            if len(layers := base.execute(_LAYERS).fetchmany(5)) != 1:
                listed = ", ".join(shown(layer[0]) for layer in layers) or "none"
                raise InputError(f"it must hold one layer, but has {listed}; export one alone.")
            table, column, crs = layers[0]
            quoted = table.replace('"', '""')
            rows = base.execute(f'SELECT * FROM "{quoted}"').fetchmany(MAX_FEATURES + 1)
        items = []
        for row in map(dict, rows):
            geometry = None
            if blob := row.pop(column):
                shape = shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
                geometry = _listed(shape.__geo_interface__)
            items.append(feature(geometry, row))
    except (sqlite3.Error, shapely.errors.ShapelyError, *_DAMAGE):
        raise InputError(
            "it is damaged, or not a GeoPackage of points, lines or polygons."
        ) from None
    return Features(items, None if crs == "undefined" else crs)


def _listed(value: Any) -> Any:
    """With lists for tuples, as in JSON."""
    if isinstance(value, dict):
        return {key: _listed(item) for key, item in value.items()}
    return [_listed(item) for item in value] if isinstance(value, list | tuple) else value

"""What QGIS saves by default: GeoPackages and shapefiles."""

import codecs
import io
import json
import re
import sqlite3
import struct
import warnings
from contextlib import closing, suppress
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.imports.source import MAX_FEATURES, Features, check_most, feature, shown

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)  # before a GeoPackage's geometry, by the code in its flags
_LAYERS = """
    SELECT table_name, column_name, definition FROM gpkg_geometry_columns
    JOIN gpkg_spatial_ref_sys USING (srs_id)"""
_DAMAGE = AttributeError, LookupError, RuntimeError, TypeError, UnicodeError
_MOST_STEPS = 10**8  # of SQLite's machine, for one query: a layer may be a view that never ends
_LANGUAGE_BYTE = 29  # its place in a .dbf file
_LANGUAGES = {  # the code pages that it names, other than the Western one
    0x01: 437, 0x02: 850, 0x13: 932, 0x1F: 852, 0x26: 866, 0x4D: 936, 0x4E: 949, 0x4F: 950,
    0x50: 874, 0x64: 852, 0x65: 866, 0x66: 865, 0x67: 861, 0x6A: 737, 0x6B: 857, 0x78: 950,
    0x79: 949, 0x7A: 936, 0x7B: 932, 0x7C: 874, 0x7D: 1255, 0x7E: 1256, 0xC8: 1250, 0xC9: 1251,
    0xCA: 1254, 0xCB: 1253, 0xCC: 1257,
}  # fmt: skip


def read_shapefile(parts: dict[str, bytes], encoding: str | None) -> Features:
    """`parts` are its files by their endings."""
    import shapefile

    notes: tuple[str, ...] = ()
    if not (encoding := encoding or _code_page(parts)):
        encoding = "cp1252"
        notes = ("Its code page is not stated, so it was read as cp1252; check the names in it.",)
    files: Any = {key: io.BytesIO(parts[f".{key}"]) for key in ("shp", "dbf") if f".{key}" in parts}
    items = []
    try:
        with warnings.catch_warnings(action="ignore"):
            reader = shapefile.Reader(**files, encoding=encoding, encodingErrors="replace")
            records = reader.iterRecords(deleted_as_None=True) if "dbf" in files else None
            for shape in reader.iterShapes():
                record = next(records) if records else None
                if shape is not None and (records is None or record is not None):
                    geometry = _listed(shape) if shape.points else None
                    items.append(feature(geometry, record.as_dict() if record else {}))
                    check_most(len(items), "features or more", MAX_FEATURES)
    except InputError:
        raise
    except (shapefile.ShapefileException, struct.error, ValueError, LookupError, StopIteration):
        why = "the shapefile is damaged, or its encoding is unknown."
        raise InputError(why, "encoding") from None
    if not records:
        notes = ("There is no .dbf file with it, so it has no names or heights.",)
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
                geometry = _listed(shape)
            items.append(feature(geometry, row))
    except (sqlite3.Error, shapely.errors.ShapelyError, *_DAMAGE):
        raise InputError(
            "it is damaged, or not a GeoPackage of points, lines or polygons."
        ) from None
    return Features(items, None if crs == "undefined" else crs)


def _code_page(parts: dict[str, bytes]) -> str | None:
    """By the .cpg file, in which ESRI writes 88591 for ISO 8859-1; or else by the .dbf file."""
    page = parts.get(".cpg", b"").decode("ascii", "ignore").strip().upper()
    page = re.sub(r"^(ISO)?\W?(8859|2859)\W?", "iso8859-", page)
    page = re.sub(r"^(ANSI|OEM)? ?(?=\d)", "cp", page)
    with suppress(LookupError, ValueError):
        return codecs.lookup(page).name
    table = parts.get(".dbf", b"").ljust(_LANGUAGE_BYTE + 1, b"\0")
    if language := _LANGUAGES.get(table[_LANGUAGE_BYTE]):
        return f"cp{language}"
    text = table[int.from_bytes(table[8:10], "little") :].decode(errors="replace")  # the records
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    return "utf-8" if text.count("\ufffd") <= foreign / 2 else None  # a field may end mid-letter


def _listed(shape: Any) -> Any:
    """As GeoJSON, with lists for tuples."""
    return json.loads(json.dumps(dict(shape.__geo_interface__)))

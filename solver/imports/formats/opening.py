"""Opening a file to import. Its content tells its format, not its name."""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.reading import naming
from skyslot.solver.files.text import check_length, decode_text, read_start
from skyslot.solver.imports.formats import (
    airspace,
    cityjson,
    geojson,
    gis,
    markup,
    openair,
    osm,
    workbook,
)
from skyslot.solver.imports.source import (
    MAX_FEATURES,
    MAX_FILE_BYTES,
    MAX_TREE_BYTES,
    Features,
    Source,
    check_most,
    check_unpacked,
    shown,
)

# What may be read from a zip archive, the best first.
_PACKED = (".kml", ".shp", ".geojson", ".json", ".jsonl", ".osm", ".csv", ".tsv", ".txt")
_JSON = re.compile(r"[\s\x1e]*(\{|\[\s*[{\]])")
_XML = re.compile(r"\s*<([?!]|(\w+:)?(kml|osm|gpx|html|Document|Folder|Placemark)\b)", re.I)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def open_source(path: PathLike, encoding: str | None = None) -> Source:
    """Raises InputError, naming the file."""
    raw = read_start(path, MAX_FILE_BYTES)
    check_length(raw, path, MAX_FILE_BYTES)
    with naming(path):
        if raw.startswith(b"\x1f\x8b") or Path(path).suffix.lower() == ".gz":
            raw = _gunzipped(raw)
        content = _from_binary(raw, Path(path), encoding)
    if isinstance(content, bytes):
        try:
            text = decode_text(content, path, encoding or _declared_encoding(content))
        except InputError as error:
            raise InputError(str(error), None if b"\0" in content else "encoding") from None
    with naming(path):
        source = _from_text(text) if isinstance(content, bytes) else content
        if isinstance(source, Features):
            check_most(len(source.items), "features", MAX_FEATURES)
    return source


def _from_binary(raw: bytes, path: Path, encoding: str | None) -> Source | bytes:
    """Or else the bytes of a text."""
    if raw.startswith(b"PK\x03\x04"):
        return _from_archive(raw, encoding)
    if raw.startswith(b"SQLite format 3\0"):
        return gis.read_geopackage(raw)
    if raw.startswith(b"\0\0\x27\x0a"):
        return gis.read_shapefile(_beside(path) | {".shp": raw}, encoding)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or a locked Excel workbook; save it as XLSX or CSV.")
    if b"OSMHeader" in raw[:32]:
        raise InputError("PBF is not read; convert it with osmium export or ogr2ogr.")
    return raw


def _from_text(text: str) -> Source:
    if not text.strip():
        raise InputError("it is empty.")
    is_json = _JSON.match(text)
    is_xml = _XML.match(text)
    if not (is_json or is_xml):
        return openair.read_openair(text) if openair.is_openair(text) else text
    check_unpacked(len(text), MAX_TREE_BYTES)
    if is_xml:
        return markup.read_markup(text)
    records = list(geojson.records(text))
    first = records[0]
    if isinstance(first, dict) and isinstance(first.get("elements"), list):
        return osm.read_overpass(first)
    if geojson.kind(first) == "cityjson":
        return cityjson.read_cityjson(records)
    if isinstance(first, dict) and (first.get("fileType") in ("Plan", "GeoFence")):
        return airspace.read_fences(first)
    return airspace.read_ed269(records) or geojson.read_features(records)


def _from_archive(raw: bytes, encoding: str | None) -> Source | bytes:
    """Nothing is written to disk, and no member gives more bytes than it declares."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            check_unpacked(sum(each.file_size for each in archive.infolist()), MAX_FILE_BYTES)
            if any(each.compress_type > zipfile.ZIP_DEFLATED for each in archive.infolist()):
                raise InputError("it is packed by a method that is not read; unpack it first.")
            names = [PurePosixPath(n) for n in archive.namelist() if not n.startswith("__MACOSX")]
            if any(name.parts[:1] == ("xl",) for name in names):
                return workbook.read_workbook(raw)
            if PurePosixPath("content.xml") in names:
                raise InputError("it is an OpenDocument spreadsheet; save it as XLSX or CSV.")
            main = _main_member(names)
            parts = {
                name.suffix.lower(): archive.read(str(name))
                for name in names
                if name.with_suffix("") == main.with_suffix("")
            }
    except InputError:
        raise
    except (*_DAMAGE, KeyError):
        raise InputError("it is not a whole zip archive, or it needs a password.") from None
    return gis.read_shapefile(parts, encoding) if ".shp" in parts else parts[main.suffix.lower()]


def _main_member(names: list[PurePosixPath]) -> PurePosixPath:
    for suffix in _PACKED:
        found = [name for name in names if name.suffix.lower() == suffix]
        if len(found) == 1 or (found and suffix == ".kml"):  # a KMZ's first is its document
            return min(found, key=lambda name: len(name.parts))
        if found:
            listed = ", ".join(map(shown, found[:4]))
            raise InputError(f"it holds several files ({listed}); unpack it and pick one.")
    raise InputError(f"it holds no file that ends in {', '.join(_PACKED)}.")


def _beside(path: Path) -> dict[str, bytes]:
    """The other files of a shapefile."""
    return {
        suffix: read_start(other, MAX_FILE_BYTES)
        for suffix in (".dbf", ".prj", ".cpg")
        for other in (path.with_suffix(suffix.upper()), path.with_suffix(suffix))
        if other.is_file()
    }


def _gunzipped(raw: bytes) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_FILE_BYTES + 1)
    except _DAMAGE:
        raise InputError("it is not a whole gzip file.") from None
    check_unpacked(len(unpacked), MAX_FILE_BYTES)
    return unpacked


def _declared_encoding(raw: bytes) -> str | None:
    """XML that was saved again keeps its old declaration, so sound UTF-8 overrules it."""
    declared = _DECLARED.match(raw)
    if declared is None or declared[1].lower().startswith(b"utf"):
        return None
    return declared[1].decode() if "\ufffd" in raw.decode(errors="replace") else None

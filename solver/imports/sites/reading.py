"""Opening a site list, whichever format it is in."""

import gzip
import zlib
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.text import decode_text, read_text
from skyslot.solver.imports.sites.csv_list import read_csv
from skyslot.solver.imports.sites.geojson_list import read_geojson
from skyslot.solver.imports.sites.site_list import MAX_FILE_BYTES, SiteList

_NOT_LISTS = {
    ".xls": "an Excel workbook; save it as CSV",
    ".xlsx": "an Excel workbook; save it as CSV",
    ".ods": "a spreadsheet; save it as CSV",
}


def read_sites(
    path: PathLike, prefer_degrees: bool = True, encoding: str | None = None
) -> SiteList:
    """Read CSV or GeoJSON, plain or gzipped. Raises InputError naming the file and the row."""
    suffix = Path(path).suffix.lower()
    if suffix in _NOT_LISTS:
        raise InputError(f"{path} is {_NOT_LISTS[suffix]}.")
    if suffix == ".gz":
        text = decode_text(_unzipped(path), path, encoding)
    else:
        text = read_text(path, MAX_FILE_BYTES, encoding)
    is_json = suffix in (".json", ".geojson") or text[:1000].lstrip().startswith("{")
    try:
        return read_geojson(text) if is_json else read_csv(text, prefer_degrees)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _unzipped(path: PathLike) -> bytes:
    try:
        with gzip.open(path) as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or "it is not a whole gzip file"
        raise InputError(f"Cannot read {path}: {cause}.") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB.")
    return raw

"""Opening a site list, whichever format it is in."""

from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.imports.sites.csv_list import read_csv
from skyslot.solver.imports.sites.geojson_list import read_geojson
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.source import source_text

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
    text = source_text(path, encoding)
    is_json = suffix in (".json", ".geojson") or text[:1000].lstrip().startswith("{")
    try:
        return read_geojson(text) if is_json else read_csv(text, prefer_degrees)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None

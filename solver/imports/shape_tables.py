"""A table's rows as features: by a column of shapes, or else by the columns of a position."""

import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from skyslot.solver.errors import InputError
from skyslot.solver.imports.sites.columns import PLACES, ROLES, Column, Columns, find_columns
from skyslot.solver.imports.sites.reading import read_sites
from skyslot.solver.imports.sites.tables import SHAPE, SiteTable
from skyslot.solver.imports.source import MAX_FEATURES, Features, check_most, feature

SHAPE_ROLES = {"position": "Shape"} | {role: ROLES[role] for role in ("lat", "lon", "x", "y")}

_SRID = re.compile(r"(?i)\s*SRID=(\d+);")


def shape_column(table: SiteTable) -> Column | None:
    """The column of WKT, WKB or GeoJSON. One of areas is preferred to one of their centres."""
    samples = {Column(i, heading): table.sample(i) for i, heading in enumerate(table.headings)}
    found = [column for column, sample in samples.items() if any(map(SHAPE.match, sample))]
    return max(found, key=lambda column: max(map(len, samples[column])), default=None)


def table_features(
    table: SiteTable, choices: Mapping[str, str], crs: str | None
) -> tuple[Features, Columns]:
    """The features, each with its row's number, and the columns that gave their shapes."""
    choices = {role: text for role, text in choices.items() if role in SHAPE_ROLES}
    rows = dict(table.rows())
    check_most(len(rows), "rows", MAX_FEATURES)
    if column := shape_column(table):
        column = find_columns(table, choices).get("position", [column])[0] if choices else column
        texts = {n: "".join(row[column.index : column.index + 1]) for n, row in rows.items()}
        srid = next(filter(None, map(_SRID.match, texts.values())), None)
        crs = crs or (srid[1] if srid else None)
        shapes = {number: _geometry(_SRID.sub("", text)) for number, text in texts.items()}
        used = {"position": [column]}
    elif not any(set(place) <= set(find_columns(table, choices)) for place in PLACES):
        raise InputError(
            "it holds no shapes. Give a map format, or a table with a column of WKT, or with "
            "columns of latitude and longitude.",
            "column",
        )
    else:
        sites = read_sites(table, True, choices, crs)
        if not sites.geographic:
            raise InputError("its x and y are not degrees; name their coordinate system.", "crs")
        points = ({"type": "Point", "coordinates": p} for p in sites.points[:, ::-1].tolist())
        shapes = dict(zip(sites.numbers, points, strict=True))
        used = {role: [c] for role, c in sites.columns if role in SHAPE_ROLES}
        crs = None
    items = [
        feature(shapes.get(number), dict(zip(table.headings, row, strict=False)), number=number)
        for number, row in rows.items()
        if row != table.headings
    ]
    return Features(items, crs, noun="row", notes=table.notes), used


def _geometry(text: str) -> Any:
    try:
        if text.lstrip().startswith("{"):
            return json.loads(text)
        read = shapely.from_wkb if text.startswith("0") else shapely.from_wkt
        with np.errstate(all="ignore"):
            return json.loads(shapely.to_geojson(read(text, on_invalid="fix")))
    except (ValueError, TypeError, RuntimeError, shapely.errors.ShapelyError):
        return None

"""Telling whether a file holds sites, zones, buildings, measurements or paths."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from skyslot.solver.files.any_file import is_own_file
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.named_arrays import holds_arrays
from skyslot.solver.imports.formats.airspace import AIRSPACE_NOUNS
from skyslot.solver.imports.formats.geojson import fields_of, geometries, volumes
from skyslot.solver.imports.formats.opening import open_source
from skyslot.solver.imports.outlines import tag_key
from skyslot.solver.imports.paths.reading import holds_only_routes
from skyslot.solver.imports.paths.table import has_path_columns
from skyslot.solver.imports.shape_tables import shape_column, table_features
from skyslot.solver.imports.sites.columns import find_columns
from skyslot.solver.imports.sites.tables import site_table
from skyslot.solver.imports.source import Features

_SAMPLE = 2000  # features, spread over the file
_BUILDING_KEY = re.compile(r"building|bldg|levels|floors|store?y|stories|render_height|roof")
_MAST_KINDS = ("mast", "tower", "antenna", "communications_tower")
_AIRSPACE_WORDS = ("upper", "lower", "restrict", "ceiling", "airspace", "zone")
_MANY_AREAS = 100  # more than a scenario's zones


def kind_of(path: PathLike) -> str:
    """The likeliest of "sites", "zones", "buildings", "measurements" and "paths"."""
    if holds_arrays(path) or holds_only_routes(path):
        return "paths"
    if str(path).lower().endswith((".json", ".json.gz")) and is_own_file(path):
        return "paths"
    source = open_source(path)
    if not isinstance(source, Features):
        table = site_table(source)
        roles = set(find_columns(table, {}))
        if shape_column(table):
            source, _ = table_features(table, {}, None)
        elif {"level", "height"} <= roles:
            return "measurements"
        elif has_path_columns(table):
            return "paths"
        else:
            has_antennas = roles & {"height", "bearing"}
            return "zones" if _has_radius(table.headings) and not has_antennas else "sites"
    if source.noun in AIRSPACE_NOUNS:
        return "zones"
    if source.noun == "building":
        return "buildings"
    sample = source.items[:: 1 + len(source.items) // _SAMPLE]
    votes = Counter(_vote(part) for item in sample for part in volumes(item))
    plain = "buildings" if votes["buildings"] or votes["areas"] > _MANY_AREAS else "zones"
    votes[plain] += votes["areas"]
    areas = max(("zones", "buildings"), key=votes.__getitem__)
    return areas if votes[areas] >= max(votes["sites"], 1) else "sites"


def _has_radius(headings: Iterable[str]) -> bool:
    return any(re.match(r"(extent_)?(radius|buffer)", tag_key(each)) for each in headings)


def _vote(item: Any) -> str:
    tags = {tag_key(heading): text for heading, text in fields_of(item).items()}
    try:
        shapes = {shape for shape, coordinates in geometries(item) if coordinates}
    except ValueError:
        return ""
    if tags.get("man_made") in _MAST_KINDS:
        return "sites"
    if shapes <= {"point"}:
        return "zones" if _has_radius(tags) else "sites"
    if any(map(_BUILDING_KEY.search, tags)):
        return "buildings"
    if any(word in key for key in tags for word in _AIRSPACE_WORDS):
        return "zones"
    if "polygon" not in shapes:
        return ""
    return "buildings" if "height" in tags and "name" not in tags else "areas"

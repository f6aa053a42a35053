"""Telling whether a file holds sites, zones, buildings, measurements or paths."""

from collections import Counter
from typing import Any

from skyslot.solver.files.any_file import is_own_file
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.named_arrays import holds_arrays
from skyslot.solver.imports.formats.airspace import AIRSPACE_NOUNS
from skyslot.solver.imports.formats.geojson import geometries
from skyslot.solver.imports.formats.opening import open_source
from skyslot.solver.imports.outlines import radius_text, tags_of, volumes
from skyslot.solver.imports.paths.reading import holds_only_routes
from skyslot.solver.imports.paths.table import has_path_columns
from skyslot.solver.imports.sites.columns import find_columns
from skyslot.solver.imports.sites.tables import site_table
from skyslot.solver.imports.source import Features

_SAMPLE = 2000  # features, spread over the file
_BUILDING_KEYS = {
    "building", "building_part", "building_levels", "building_height", "levels", "num_floors",
    "render_height", "roof_shape",
}  # fmt: skip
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
        if {"level", "height"} <= set(find_columns(table, {})):
            return "measurements"
        return "paths" if has_path_columns(table) else "sites"
    if source.noun in AIRSPACE_NOUNS:
        return "zones"
    sample = source.items[:: 1 + len(source.items) // _SAMPLE]
    votes = Counter(_vote(part) for item in sample for part in volumes(item))
    plain = "buildings" if votes["buildings"] or votes["areas"] > _MANY_AREAS else "zones"
    votes[plain] += votes["areas"]
    areas = max(("zones", "buildings"), key=votes.__getitem__)
    return areas if votes[areas] >= max(votes["sites"], 1) else "sites"


def _vote(item: Any) -> str:
    tags = tags_of(item)
    try:
        shapes = {shape for shape, coordinates in geometries(item) if coordinates}
    except ValueError:
        return ""
    if tags.get("man_made") in _MAST_KINDS:
        return "sites"
    if shapes <= {"point"}:
        return "zones" if radius_text(tags) else "sites"
    if _BUILDING_KEYS & set(tags):
        return "buildings"
    if any(word in key for key in tags for word in _AIRSPACE_WORDS):
        return "zones"
    if "polygon" not in shapes:
        return ""
    return "buildings" if "height" in tags and "name" not in tags else "areas"

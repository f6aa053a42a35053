"""What OpenStreetMap's tags say of a footprint: whether it is a building, or a part of one."""

import re

from skyslot.solver.imports.outlines import OutlineList

Tags = dict[str, str]

_ABSENT = ("no", "none", "demolished", "destroyed", "razed", "proposed")
_STRUCTURES = re.compile(r"(\w+_)?(tower|tank)|chimney|silo|gasometer|lighthouse|mast|windmill")
_OPEN_GROUND = ("pier", "breakwater", "groyne", "quay", "pedestrian", "bus_stop", "platform")
_OTHER_AREAS = (
    "aeroway", "amenity", "barrier", "boundary", "highway", "indoor", "landuse", "leisure",
    "man_made", "natural", "place", "power", "public_transport", "railway", "tourism", "waterway",
)  # fmt: skip


def follows_osm(footprints: OutlineList) -> bool:
    """Whether the file tags its buildings as such. In others, any area is likely to be one."""
    tags = (each.tags for each in footprints.outlines)
    return footprints.table.noun == "element" or any(
        each.get("building") == "yes" or is_part(each) for each in tags
    )


def is_part(tags: Tags) -> bool:
    """As in Simple 3D Buildings, or in Overture's data."""
    tagged = tags.get("building_part", "no").lower() not in _ABSENT
    shortened = tags.get("building_p") == "yes"  # a shapefile cuts a name to ten letters
    return tagged or shortened or tags.get("type") == "building_part"


def why_no_building(tags: Tags, has_height: bool, is_osm: bool) -> str:
    """Empty for a building, and for a tower, a chimney or a tank."""
    below = "underground" in (tags.get("location"), tags.get("parking"))
    if below or tags.get("is_underground", "").lower() == "true":
        return "it is underground"
    if is_part(tags) or _STRUCTURES.fullmatch(tags.get("man_made", "")):
        return ""
    if "building" in tags:
        is_building = tags["building"].lower() not in _ABSENT
    elif any(tags.get(key) in _OPEN_GROUND for key in _OTHER_AREAS):
        is_building = False
    else:
        plain = not any(key in tags for key in _OTHER_AREAS)
        is_building = (has_height and plain) if is_osm and tags else (has_height or plain)
    return "" if is_building else "it is not a building"

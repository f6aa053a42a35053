"""OpenStreetMap's Simple 3D Buildings: a building's outline gives way to its parts."""

from dataclasses import dataclass

import shapely

from skyslot.solver.geo.polygons import OVERLAP_M, enclosed
from skyslot.solver.imports.buildings.heights import Height
from skyslot.solver.imports.buildings.tags import is_part
from skyslot.solver.imports.outlines import Outline

_SLIVER_M = 1.0  # a narrower strip between an outline and its parts is a flaw in the drawing


@dataclass(eq=False)
class Block:
    """A footprint on the map, and how high it is taken to be."""

    outline: Outline
    area: shapely.Geometry
    given: Height
    height_m: float
    remark: str  # empty if its height is stated


def give_way(blocks: list[Block]) -> list[Block]:
    """Cut each outline down to what its parts leave uncovered, and return those that were cut."""
    parts = [each for each in blocks if is_part(each.outline.tags)]
    tree = shapely.STRtree([each.area for each in parts])
    cut = []
    for whole in (each for each in blocks if not is_part(each.outline.tags)):
        nearby = (parts[index] for index in tree.query(whole.area))
        if own := [each for each in nearby if (each.area & whole.area).area > each.area.area / 2]:
            _inherit(whole, own)
            rest = whole.area - shapely.union_all([each.area for each in own])
            core = rest.buffer(-_SLIVER_M / 2, join_style="mitre")
            rest = core.buffer(_SLIVER_M / 2 + OVERLAP_M, join_style="mitre")
            whole.area = enclosed(rest & whole.area)
            cut.append(whole)
    return cut


def _inherit(whole: Block, parts: list[Block]) -> None:
    """An outline's height is that of its highest part, which may itself give only its storeys."""
    highest_m = max(each.height_m for each in parts)
    for part in parts:
        unsure = not part.given.stated_m and (part.height_m == highest_m or not part.given.levels)
        if unsure and whole.height_m > part.height_m:
            part.given = whole.given
            part.height_m = whole.height_m
            part.remark = "Given the height of the building that it is a part of"

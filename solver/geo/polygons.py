"""Any area in metres as polygons that a scenario can hold: valid, with no holes and few corners."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import MAX_POLYGON_CORNERS, Point

_DIGITS = 3
_GRID_M = 10.0**-_DIGITS
_OVERLAP_M = 0.25  # of each piece beyond a cut, so that nothing passes between two pieces
_NARROWEST_HOLE_M = 0.1  # a narrower one is a flaw in the drawing, and is filled
_GROWTHS_M = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)  # tried in turn on a long ring


def enclosed(polygons: Iterable[list[Array]]) -> shapely.Geometry:
    """What some polygons cover, each an outer ring and its holes. Rings may cross or be open."""
    parts = []
    for outer, *holes in polygons:
        if len(outer) > 2:
            polygon = shapely.Polygon(outer, [hole for hole in holes if len(hole) > 2])
            if not polygon.is_valid:
                polygon = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
            parts.append(polygon)
    return shapely.set_precision(shapely.union_all(parts), _GRID_M)


def pieces(area: shapely.Geometry, most_growth_m: float = 1.0) -> Iterator[tuple[Point, ...]]:
    """The corners of polygons that cover the area and leave its holes open."""
    waiting = _parts(area)
    while waiting:
        polygon = waiting.pop()
        if polygon.interiors:
            waiting += _opened(polygon)
        elif (simple := _with_few_corners(polygon, most_growth_m)) is None:
            corners = shapely.get_coordinates(polygon)
            axis = int(np.ptp(corners, axis=0).argmax())
            middle = (corners[:, axis].min() + corners[:, axis].max()) / 2
            waiting += _cut(polygon, axis, middle, _OVERLAP_M)
        else:
            corners = shapely.get_coordinates(simple)[:-1].round(_DIGITS) + 0.0
            yield tuple((x, y) for x, y in corners.tolist())


def has_long_ring(area: shapely.Geometry) -> bool:
    """Whether a ring has more corners than a scenario's polygon may."""
    rings = shapely.get_rings(shapely.get_parts(area))
    return bool((shapely.get_num_coordinates(rings) > MAX_POLYGON_CORNERS + 1).any())


def _parts(area: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(area)[::-1]
    return [part for part in parts if isinstance(part, shapely.Polygon) and part.area > 0]


def _opened(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    """Cut through the middle one of its holes, which both sides then have as a bay."""
    holes = sorted(polygon.interiors, key=lambda ring: ring.bounds)
    west, _, east, _ = holes.pop(len(holes) // 2).bounds
    if east - west < _NARROWEST_HOLE_M:
        return _parts(shapely.make_valid(shapely.Polygon(polygon.exterior, holes)))
    return _cut(polygon, 0, (west + east) / 2, min(_OVERLAP_M, (east - west) / 4))


def _cut(polygon: shapely.Polygon, axis: int, at: float, overlap: float) -> list[shapely.Polygon]:
    low, high = np.add(polygon.bounds, (-1, -1, 1, 1)), np.add(polygon.bounds, (-1, -1, 1, 1))
    low[axis + 2] = at + overlap
    high[axis] = at - overlap
    sides = (polygon.intersection(shapely.box(*box), grid_size=_GRID_M) for box in (high, low))
    return [part for side in sides for part in _parts(side)]


def _with_few_corners(polygon: shapely.Polygon, most_growth_m: float) -> shapely.Polygon | None:
    """Simplified outward only, and by little; None if that is not enough."""
    if len(polygon.exterior.coords) <= MAX_POLYGON_CORNERS + 1:
        return polygon
    for growth in (each for each in _GROWTHS_M if each <= most_growth_m):
        wide = polygon.buffer(growth, join_style="mitre", mitre_limit=1.2)
        simple = shapely.set_precision(wide.simplify(0.8 * growth), _GRID_M)
        if (
            isinstance(simple, shapely.Polygon)
            and not simple.interiors
            and len(simple.exterior.coords) <= MAX_POLYGON_CORNERS + 1
            and simple.covers(polygon)
        ):
            return simple
    return None

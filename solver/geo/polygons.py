"""Any area in metres as polygons that a scenario can hold: valid, with no holes and few corners."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import MAX_POLYGON_CORNERS, Point

_DIGITS = 3
_GRID_M = 10.0**-_DIGITS
OVERLAP_M = 0.25  # of each piece beyond a cut, so that nothing passes between two pieces
_NARROWEST_HOLE_M = 0.1  # a narrower one is a flaw in the drawing, and is filled
_GROWTHS_M = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)  # tried in turn on a long ring
_STEP_DEG = 0.005  # an edge of this length strays less than 1 cm from a straight line on the map
_DEGREE_M = 110_500.0  # the least length of a degree of latitude
_MOST_REACH_M = 2e6
_WORLD_DEG = 45  # a ring that spans so much latitude may truly span the longitudes too


def enclosed(shape: shapely.Geometry) -> shapely.Geometry:
    """What some polygons cover. Their rings may cross, and they may overlap."""
    return shapely.set_precision(valid(shape), _GRID_M)


def outside(shape: shapely.Geometry, radius_m: float, reach_m: float) -> shapely.Geometry:
    """The map round the origin, less what is within `radius_m` of the shape and within reach."""
    within_reach = min(reach_m, _MOST_REACH_M) * np.array([-1, -1, 1, 1])
    inside = valid(shape).buffer(radius_m) & shapely.box(*within_reach)
    return shapely.box(*2 * within_reach) - inside


def traced(shapes: Array, origin_deg: Point, reach_m: float) -> Array:
    """Shapes in longitude and latitude, ready for their corners to be projected.

    An edge is straight in degrees, so a long one gets more corners. What lies beyond `reach_m`
    from the origin is cut off, and only the corners remain of a shape that is all beyond it.
    """
    latitude, longitude = origin_deg
    half_lat = min(reach_m, _MOST_REACH_M) / _DEGREE_M
    south, north = np.clip([latitude - half_lat, latitude + half_lat], -90, 90)
    half_lon = min(180, half_lat / math.cos(math.radians(max(-south, north))))
    middles = longitude + np.array([0, -360, 360])
    windows = shapely.box(middles - half_lon, south, middles + half_lon, north)
    bounds = shapely.bounds(shapes)
    spans = bounds[:, 2:] - bounds[:, :2]
    shapes = shapes.copy()
    for index in np.flatnonzero((spans.max(1) > _STEP_DEG) & (shapely.length(shapes) > 0)):
        shape = shapes[index]
        if spans[index, 0] > 180 and spans[index, 1] < _WORLD_DEG and _jumps(shape):
            shape = shapely.transform(shape, lambda xy: np.c_[xy[:, 0] % 360, xy[:, 1]])
        window = windows[0] if spans[index, 0] > 360 else shapely.union_all(windows)
        inside = valid(shape) & window
        shapes[index] = (
            shapely.extract_unique_points(shape)
            if inside.is_empty
            else inside.segmentize(_STEP_DEG)
        )
    return shapes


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
            waiting += _cut(polygon, axis, middle, OVERLAP_M)
        else:
            corners = shapely.get_coordinates(simple)[:-1].round(_DIGITS) + 0.0
            yield tuple((x, y) for x, y in corners.tolist())


def has_holes(area: shapely.Geometry) -> bool:
    """Whether `pieces` has to cut it, to keep a hole open."""
    return bool(shapely.get_num_interior_rings(shapely.get_parts(area)).any())


def has_long_ring(area: shapely.Geometry) -> bool:
    """Whether a ring has more corners than a scenario's polygon may."""
    rings = shapely.get_rings(shapely.get_parts(area))
    return bool((shapely.get_num_coordinates(rings) > MAX_POLYGON_CORNERS + 1).any())


def valid(shape: shapely.Geometry) -> shapely.Geometry:
    """The same shape, with rings that cross and polygons that overlap resolved."""
    if shape.is_valid:
        return shape
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def _jumps(shape: shapely.Geometry) -> bool:
    """Whether an edge crosses 180° of longitude. One from −180° to 180° goes round the world."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    lines = rings if rings.size else shapely.get_parts(shape)
    steps = np.abs(np.concatenate([np.diff(shapely.get_coordinates(e)[:, 0]) for e in lines]))
    return bool(((steps > 180) & (steps != 360)).any())


def _parts(area: shapely.Geometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(area)[::-1]
    return [part for part in parts if isinstance(part, shapely.Polygon) and part.area > 0]


def _opened(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    """Cut through the middle one of its holes, which both sides then have as a bay."""
    holes = sorted(polygon.interiors, key=lambda ring: ring.bounds)
    west, _, east, _ = holes.pop(len(holes) // 2).bounds
    if east - west < _NARROWEST_HOLE_M:
        return _parts(shapely.make_valid(shapely.Polygon(polygon.exterior, holes)))
    return _cut(polygon, 0, (west + east) / 2, min(OVERLAP_M, (east - west) / 4))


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

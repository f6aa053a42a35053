"""Obstacles cut into convex pieces."""

from functools import lru_cache

import numpy as np

from skyslot.solver.model.airspace import Obstacle, footprint
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point


@lru_cache(maxsize=8192)
def convex_pieces(obstacle: Obstacle) -> list[tuple[Array, float]]:
    """Anticlockwise corners [n, 2] and a radius to grow them by. A circle is one grown corner.

    A polygon is triangulated, and each diagonal that no corner needs is then removed (Hertel and
    Mehlhorn), so a convex one stays whole.
    """
    if obstacle.radius_m is not None:
        return [(np.array([obstacle.center_m]), obstacle.radius_m)]
    import shapely

    triangles = shapely.constrained_delaunay_triangles(footprint(obstacle))
    owners: dict[tuple[Point, Point], list[Point]] = {}  # the piece on the left of each edge
    for triangle in shapely.get_parts(shapely.orient_polygons(triangles)):
        corners = list(triangle.exterior.coords)[:-1]
        owners |= dict.fromkeys(_edges(corners), corners)
    for first, last in [edge for edge in owners if edge < edge[::-1] and edge[::-1] in owners]:
        left, right = _from(owners[first, last], last), _from(owners[last, first], first)
        if _turns_left(left[-2], first, right[1]) and _turns_left(right[-2], last, left[1]):
            del owners[first, last], owners[last, first]
            joined = left[:-1] + right[:-1]
            owners |= dict.fromkeys(_edges(joined), joined)
    return [
        (np.array(piece), 0.0) for piece in {id(each): each for each in owners.values()}.values()
    ]


def _edges(corners: list[Point]) -> list[tuple[Point, Point]]:
    return list(zip(corners, corners[1:] + corners[:1], strict=True))


def _from(corners: list[Point], first: Point) -> list[Point]:
    index = corners.index(first)
    return corners[index:] + corners[:index]


def _turns_left(before: Point, at: Point, after: Point) -> bool:
    return (at[0] - before[0]) * (after[1] - at[1]) >= (at[1] - before[1]) * (after[0] - at[0])

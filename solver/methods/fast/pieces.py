"""No-fly zones cut into convex pieces: one straight line keeps a leg out of such a piece."""

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import NoFlyZone

_MOST_CORNERS = 8  # the search for the dividing line is quadratic in the corners


def convex_pieces(zone: NoFlyZone) -> list[tuple[Array, float]]:
    """Anticlockwise corners [n, 2] and a radius to grow them by. A circle is one grown corner."""
    if zone.radius_m is not None:
        return [(np.array([zone.center_m]), zone.radius_m)]
    import shapely

    polygon = shapely.Polygon(zone.polygon_m)
    waiting = list(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))
    pieces = []
    while waiting:
        piece = waiting.pop()
        for index in reversed(range(len(waiting))):
            other = waiting[index]
            hull = shapely.GeometryCollection([piece, other]).convex_hull
            convex = hull.area <= (piece.area + other.area) * (1 + 1e-12)
            if convex and shapely.get_num_coordinates(hull) <= _MOST_CORNERS + 1:
                piece = hull
                del waiting[index]
        pieces.append((shapely.get_coordinates(shapely.orient_polygons(piece))[:-1], 0.0))
    return pieces

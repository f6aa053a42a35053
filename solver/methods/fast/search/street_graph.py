"""A sparse graph along the middles of the streets, and across open ground.

The open air is cut into triangles, and the middle of each side between two of them is a node. The
sides of one triangle can see each other, so the graph leads through every street, however narrow.
"""

import numpy as np
import shapely
from scipy.sparse import csr_array, triu
from scipy.spatial import Delaunay

from skyslot.solver.methods.fast import tuning
from skyslot.solver.model.geometry import Indices
from skyslot.solver.model.routing import Airspace
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_WALL_SPLITS = 6  # rounds of halving the walls that triangles cross; few are left after three


def street_graph(airspace: Airspace, scenario: Scenario) -> tuple[Array, Indices, float]:
    """Nodes [V, 2], the clear links [L, 2] between near ones, and the size of an open triangle."""
    area = _area_in_reach(airspace, scenario)
    spacing_m = float(np.sqrt(area.area / tuning.ROADMAP_CELLS))
    lines = shapely.get_parts(airspace.walls.intersection(area).segmentize(spacing_m))
    corners, line_of = shapely.get_coordinates(lines, return_index=True)
    walls = np.stack([corners[:-1], corners[1:]], axis=1)[line_of[:-1] == line_of[1:]]
    middles, borders = _triangulated(walls, _grid(airspace, area, spacing_m))
    in_open_air = np.flatnonzero(airspace.clear(middles, middles))
    nodes = middles[in_open_air]
    adjacent = borders[in_open_air] @ borders[in_open_air].T
    first, last = triu(adjacent @ adjacent, 1).nonzero()
    links = np.column_stack([first, last])[airspace.clear(nodes[first], nodes[last])]
    return nodes, links, spacing_m


def _area_in_reach(airspace: Airspace, scenario: Scenario) -> shapely.Polygon:
    """A box round the obstacles, the end points and the BSs, no larger than the UAVs can use."""
    ends = np.array([(uav.start_m, uav.end_m) for uav in scenario.uavs])
    middles = ends.mean(1)
    radius_m = scenario.mission.reach_m / 2
    reach = shapely.box(*(middles.min(0) - radius_m), *(middles.max(0) + radius_m))
    sites = [station.position_m for station in scenario.base_stations]
    points = shapely.multipoints(np.concatenate([*ends, sites]))
    known = shapely.box(*shapely.total_bounds([points, airspace.walls]))
    bordered = known.buffer(tuning.ROADMAP_BORDER * known.length, join_style="mitre")
    return reach.intersection(bordered)


def _grid(airspace: Airspace, area: shapely.Polygon, spacing_m: float) -> Array:
    """Points [P, 2] over the open ground, away from the walls; and the area's corners."""
    west, south, east, north = area.bounds
    eastings = np.linspace(west, east, 2 + int((east - west) / spacing_m))
    northings = np.linspace(south, north, 2 + int((north - south) / spacing_m))
    grid = np.stack(np.meshgrid(eastings, northings), axis=-1).reshape(-1, 2)
    across, up = np.eye(2) * spacing_m / 3
    in_the_open = airspace.clear(grid - across, grid + across) & airspace.clear(
        grid - up, grid + up
    )
    return np.concatenate([grid[in_the_open], shapely.get_coordinates(area)])


def _triangulated(walls: Array, points: Array) -> tuple[Array, csr_array]:
    """The middles [S, 2] of the sides that are not walls [W, 2, 2], and their triangles [S, T].

    A Delaunay triangulation knows only points, so each wall that it lacks is halved.
    """
    for _ in range(_WALL_SPLITS):
        every_point = np.concatenate([*walls.swapaxes(0, 1), points])
        vertices, vertex_of = np.unique(every_point, axis=0, return_inverse=True)
        shape = len(vertices), len(vertices)
        triangles = Delaunay(vertices - vertices.mean(0)).simplices
        pairs = np.stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])
        every_side = np.ravel_multi_index(np.sort(pairs, 0), shape)
        sides, side_of = np.unique(every_side, return_inverse=True)
        wall_ends = vertex_of.ravel()[: 2 * len(walls)].reshape(2, -1)
        wall_sides = np.ravel_multi_index(np.sort(wall_ends, 0), shape)
        if (present := np.isin(wall_sides, sides)).all():
            break
        first, last = walls[~present].swapaxes(0, 1)
        halves = [np.stack([end, (first + last) / 2], axis=1) for end in (first, last)]
        walls = np.concatenate([walls[present], *halves])
    triangle_of = np.repeat(np.arange(len(triangles)), 3)
    borders = csr_array((np.ones(len(side_of)), (side_of, triangle_of)))
    inner = np.flatnonzero(~np.isin(sides, wall_sides))
    return vertices[np.array(np.unravel_index(sides[inner], shape))].mean(0), borders[inner]

"""A sparse graph along the middles of the streets, and the cheapest routes over it.

The obstacles' walls and a grid over the open ground are triangulated. The middle of each side that
lies in open air is a node. A route's state is the arc that it is on, so that turns have a cost.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array, triu
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay

from skyslot.solver.methods.fast import tuning
from skyslot.solver.model.network import Network
from skyslot.solver.model.routing import Airspace, outline
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point

Indices = NDArray[np.intp]

_LEAST_LENGTH_M = 1e-6  # a sparse matrix takes a cost of 0 for no arc at all


class Preference(NamedTuple):
    """What a route pays for besides its length."""

    right_angle_m: float  # the detour that is worth making to avoid a turn of 90°
    weak_signal: float  # the extra cost of a metre, for each 10 dB by which its links are weak


@dataclass(frozen=True, eq=False)
class Tree:
    """The cheapest route from one point to the head of each of A arcs."""

    cost: Array  # [A] infinite where there is no route
    length_m: Array  # [A]
    previous: Indices  # [A] the arc before; A for the first


class Roadmap:
    """V nodes and A arcs. Arcs a and A − 1 − a are the two directions of one link."""

    def __init__(self, airspace: Airspace, network: Network, altitude_m: float) -> None:
        self.airspace = airspace
        area = _area_in_reach(network)
        self.spacing_m = float(np.sqrt(area.area / tuning.ROADMAP_CELLS))
        self.nodes, links = _graph(airspace, _vertices(airspace, area, self.spacing_m))
        self.tails, self.heads = np.concatenate([links, links[::-1, ::-1]]).T
        ways = self.nodes[self.heads] - self.nodes[self.tails]
        self.lengths_m = np.maximum(np.linalg.norm(ways, axis=1), _LEAST_LENGTH_M)
        self._directions = ways / self.lengths_m[:, None]
        self._weakness = _weakness(network, self.nodes, altitude_m)
        self._turns = lru_cache(maxsize=tuning.ROUTE_TREES_KEPT)(self._turns_of)
        self.tree = lru_cache(maxsize=tuning.ROUTE_TREES_KEPT)(self._tree)

    def corners(self, tree: Tree, arc: int) -> Array:
        """The nodes [n, 2] of a tree's route, up to the tail of an arc."""
        arcs = [arc]
        while (before := tree.previous[arcs[-1]]) < len(self.tails):
            arcs.append(before)
        return self.nodes[self.tails[arcs[::-1]]]

    def _tree(self, root: Point, right_angle_m: float, weak_signal: float) -> Tree:
        preference = Preference(right_angle_m, weak_signal)
        count, turns = len(self.tails), self._turns(preference)
        distances = np.linalg.norm(self.nodes - root, axis=1)
        near = np.argsort(distances, kind="stable")[: tuning.ROADMAP_ENTRIES]
        seen = near[self.airspace.clear(np.tile(root, (len(near), 1)), self.nodes[near])]
        first = np.flatnonzero(np.isin(self.tails, seen))
        entry_m = distances[self.tails[first]]
        entry = (self.nodes[self.tails[first]] - root) / (entry_m[:, None] + _LEAST_LENGTH_M)
        first_costs = self._step_costs(entry, first, preference)
        first_costs += entry_m * self._cost_per_metre(first, preference)
        # The root is one more row.
        costs = np.append(turns.data, first_costs)
        rows = np.append(turns.indptr, len(costs))
        graph = csr_array((costs, np.append(turns.indices, first), rows), (count + 1, count + 1))
        cost, previous = dijkstra(graph, indices=count, return_predecessors=True)
        previous[previous < 0] = count
        lengths = np.append(self.lengths_m, 0.0)
        lengths[first] += entry_m * (previous[first] == count)
        return Tree(cost[:-1], _summed_from_root(lengths, previous)[:-1], previous[:-1])

    def _turns_of(self, preference: Preference) -> csr_array:
        """[A, A]: the cost of going on from one arc to another."""
        arcs = np.arange(len(self.tails))
        shape, ones = (len(arcs), len(self.nodes)), np.ones(len(arcs))
        entering = csr_array((ones, (arcs, self.heads)), shape)
        leaving = csr_array((ones, (arcs, self.tails)), shape)
        turns = entering @ leaving.T
        before = np.repeat(self._directions, np.diff(turns.indptr), axis=0)
        turns.data = self._step_costs(before, turns.indices, preference)
        return turns

    def _step_costs(self, directions: Array, arcs: Indices, preference: Preference) -> Array:
        """Of turning from some directions on to some arcs, and flying along those."""
        cosines = np.einsum("ai,ai->a", directions, self._directions[arcs])
        flying = self.lengths_m[arcs] * self._cost_per_metre(arcs, preference)
        return flying + preference.right_angle_m * (1 - cosines)

    def _cost_per_metre(self, arcs: Indices, preference: Preference) -> Array:
        weakness = (self._weakness[self.tails] + self._weakness[self.heads]) / 2
        return 1 + preference.weak_signal * weakness[arcs]


def _area_in_reach(network: Network) -> shapely.Polygon:
    """A box round the end points and the obstacles, no larger than the UAVs can use."""
    scenario = network.scenario
    ends = np.array([(uav.start_m, uav.end_m) for uav in scenario.uavs])
    middles, radius = ends.mean(1), scenario.mission.reach_m / 2
    reach = shapely.box(*(middles.min(0) - radius), *(middles.max(0) + radius))
    outlines = [outline(each) for each in (*scenario.no_fly_zones, *scenario.buildings)]
    points = shapely.multipoints(np.concatenate([*ends, network.antennas_m[:, :2]]))
    known = shapely.box(*shapely.total_bounds([points, *outlines]))
    border_m = scenario.mission.building_clearance_m + tuning.ROADMAP_BORDER * known.length
    return reach.intersection(known.buffer(border_m, join_style="mitre"))


def _vertices(airspace: Airspace, area: shapely.Polygon, spacing_m: float) -> Array:
    """Points [P, 2] along the walls, and on a grid away from them."""
    built = shapely.union_all([outline(obstacle) for obstacle in airspace.obstacles])
    walls = built.simplify(tuning.WALL_DETAIL * spacing_m).boundary.intersection(area)
    west, south, east, north = area.bounds
    eastings = np.linspace(west, east, 2 + int((east - west) / spacing_m))
    northings = np.linspace(south, north, 2 + int((north - south) / spacing_m))
    grid = np.stack(np.meshgrid(eastings, northings), axis=-1).reshape(-1, 2)
    shapely.prepare(built)
    in_the_open = ~shapely.dwithin(built, shapely.points(grid), spacing_m / 2)
    on_walls = shapely.get_coordinates(walls.segmentize(spacing_m))
    return np.concatenate([on_walls, grid[in_the_open], shapely.get_coordinates(area)])


def _graph(airspace: Airspace, vertices: Array) -> tuple[Array, Indices]:
    """Nodes [V, 2], and the clear links [L, 2] between those at most two triangles apart."""
    triangles = Delaunay(vertices).simplices
    pairs = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=-1))
    sides, side_of = np.unique(pairs.reshape(-1, 2), axis=0, return_inverse=True)
    triangle_of = np.repeat(np.arange(len(triangles)), 3)
    borders = csr_array((np.ones(len(triangle_of)), (side_of.ravel(), triangle_of)))
    middles = vertices[sides].mean(1)
    in_open_air = np.flatnonzero(airspace.clear(middles, middles))
    nodes, borders = middles[in_open_air], borders[in_open_air]
    adjacent = borders @ borders.T
    first, last = triu(adjacent @ adjacent, 1).nonzero()
    return nodes, np.column_stack([first, last])[airspace.clear(nodes[first], nodes[last])]


def _weakness(network: Network, nodes: Array, altitude_m: float) -> Array:
    """[V]: by how many times 10 dB each node's best link is weaker than a good one."""
    points = np.column_stack([nodes, np.full(len(nodes), altitude_m)])
    gains = network.links(points[None]).data_gain[0].max(0)
    levels = np.log10(np.maximum(gains, np.finfo(float).tiny))
    return np.maximum(np.quantile(levels, tuning.GOOD_LINK_QUANTILE) - levels, 0)


def _summed_from_root(values: Array, previous: Indices) -> Array:
    """Each value plus those of all its ancestors. The root is last, and is its own parent."""
    while (previous < len(previous) - 1).any():
        values = values + values[previous]
        previous = previous[previous]
    return values

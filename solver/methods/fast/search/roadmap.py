"""The cheapest routes over a graph of the streets.

A route's state is the arc that it is on, and not the node, so that turns can have a cost.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.search.street_graph import street_graph
from skyslot.solver.model.geometry import Indices
from skyslot.solver.model.network import Network, batches
from skyslot.solver.model.routing import Airspace
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point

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
        self.nodes, links, self.spacing_m = street_graph(airspace, network.scenario)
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
        count = len(self.tails)
        turns = self._turns(preference)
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
        shape = (len(arcs), len(self.nodes))
        ones = np.ones(len(arcs))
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


def _weakness(network: Network, nodes: Array, altitude_m: float) -> Array:
    """[V]: by how many times 10 dB each node's best link is weaker than a good one."""
    points = np.column_stack([nodes, np.full(len(nodes), altitude_m)])
    gains = np.empty(len(nodes))
    for some in batches(len(nodes), len(network.antennas_m)):
        gains[some] = network.links(points[None, some]).data_gain[0].max(0)
    levels = np.log10(np.maximum(gains, np.finfo(float).tiny))
    return np.maximum(np.quantile(levels, tuning.GOOD_LINK_QUANTILE) - levels, 0)


def _summed_from_root(values: Array, previous: Indices) -> Array:
    """Each value plus those of all its ancestors. The root is last, and is its own parent."""
    while (previous < len(previous) - 1).any():
        values = values + values[previous]
        previous = previous[previous]
    return values

"""Tours: paths from site to site through a large network, by dynamic programming on a grid.

Distant UAVs hardly interact, so each UAV in turn takes the best way over a map of the rate that it
would have alone, less a toll wherever an earlier one has the same BS at the same time.
"""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.search import profiles
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

Cells = NDArray[np.intp]  # [..., 2] each cell's column and row

_TILE = 16  # cells along the side of a square that shares one choice of BSs
_SERVERS = 3  # BSs that a UAV can expect to have
_BORDER = 6  # cells round the sites and the end points
_BLOCKED = 30.0  # bit/s/Hz lost in an obstacle or beside another UAV: more than any detour can cost


class Tours:
    """A UAV hops from cell to cell, every few slots. The repair then rounds off its corners."""

    def __init__(self, task: Task) -> None:
        self._task = task
        low, high = _area(task)
        least_cell_m = math.sqrt(np.prod(high - low) / tuning.TOUR_CELLS)
        leg_m = tuning.CRUISE_SPEED * task.leg_m
        self._hop = max(math.ceil(least_cell_m * tuning.TOUR_RADIUS / leg_m), 1)  # in slots
        self._cell_m = leg_m * self._hop / tuning.TOUR_RADIUS
        border_m = _BORDER * self._cell_m
        axes = map(np.arange, low - border_m, high + border_m, (self._cell_m,) * 2)
        self._points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)  # [X, Y, 2]
        self._times = np.arange(1, len(task.lines) - 1, self._hop)
        altitudes_m = task.lines[0, :, 2]
        levels_m = np.unique(altitudes_m)
        if len(levels_m) > tuning.TOUR_LEVELS:
            levels_m = np.quantile(
                altitudes_m, (np.arange(tuning.TOUR_LEVELS) + 0.5) / tuning.TOUR_LEVELS
            )
        maps = [self._map(level_m) for level_m in levels_m]
        self._maps = [maps[np.abs(levels_m - each).argmin()] for each in altitudes_m]

    @staticmethod
    def of(task: Task) -> "Tours":
        """Made once for a solve."""
        if task.workspace.tours is None:
            task.workspace.tours = Tours(task)
        return task.workspace.tours

    def draw(self, rng: np.random.Generator, noise: float) -> Array:
        """Paths [N, K, 3]. Each UAV misjudges each BS by about `noise` bit/s/Hz."""
        task = self._task
        path = self._task.lines.copy()
        separation_m = task.scenario.mission.min_separation_m
        users = np.zeros((len(self._times), len(task.sites)))
        crowding = rng.uniform(*tuning.TOUR_CROWDING) if noise else np.mean(tuning.TOUR_CROWDING)
        drawn: dict[int, Cells] = {}
        for k in rng.permutation(task.movers):
            tolls = crowding * np.log2(1 + users) + noise * rng.normal(size=len(task.sites))
            gaps_m = np.abs(path[0, :, 2] - path[0, k, 2])
            level = [each for j, each in drawn.items() if gaps_m[j] < separation_m]
            if (cells := self._best_cells(k, tolls, level)) is None:
                continue
            drawn[k] = cells
            _, server = self._maps[k]
            users[np.arange(len(cells)), server[*cells.T]] += 1
            corners = np.vstack([path[0, k, :2], self._points[*cells.T], path[-1, k, :2]])
            times = [0, *self._times, len(path) - 1]
            ground = [np.interp(np.arange(len(path)), times, axis) for axis in corners.T]
            path[1:-1, k, :2] = profiles.loiter(task, k, np.transpose(ground))[1:-1]
        return path

    def _best_cells(self, uav: int, tolls: Array, others: list[Cells]) -> Cells | None:
        """Where the UAV is after each hop; None if it has no time for a tour.

        It pays the tolls [hops, M], and keeps its distance from the `others` at its altitude.
        """
        task = self._task
        rate, server = self._maps[uav]
        leg_m = profiles.cruise_leg_m(task, uav)
        hops = _hops(leg_m * self._hop / self._cell_m)
        from_start, from_end = (
            np.linalg.norm(self._points - end, axis=-1) for end in task.lines[[0, -1], uav, :2]
        )
        # The nearest cells count as within reach, so that a slow UAV has somewhere to begin.
        first_m = max(leg_m, self._cell_m)
        last_m = max(leg_m * (len(task.lines) - 1 - self._times[-1]), self._cell_m)
        values = [np.where(from_start <= first_m, rate, -np.inf).astype(np.float32)]
        room = math.ceil(task.scenario.mission.min_separation_m / self._cell_m)
        visits = task.itineraries[uav].visits(task.lines[:, uav])
        for hop, toll in enumerate(tolls[1:].astype(np.float32), 1):
            values.append(_best_within(values[-1], hops) + rate - toll[server])
            for arrival, departure, _ in visits:  # it keeps the direct path's timetable
                slots_off = max(arrival - self._times[hop], self._times[hop] - departure, 0)
                if slots_off < self._hop:
                    away_m = np.linalg.norm(self._points - task.lines[arrival, uav, :2], axis=-1)
                    values[-1][away_m > max(slots_off * leg_m, self._cell_m)] = -np.inf
            for x, y in (cells[hop].tolist() for cells in others):
                near = np.s_[max(x - room, 0) : x + room + 1, max(y - room, 0) : y + room + 1]
                values[-1][near] -= _BLOCKED
        arriving = np.where(from_end <= last_m, values[-1], -np.inf)
        if not np.isfinite(arriving.max()):
            return None
        cells = [np.array(np.unravel_index(arriving.argmax(), arriving.shape))]
        for earlier in values[-2::-1]:
            before = np.clip(cells[-1] + hops, 0, np.array(earlier.shape) - 1)
            cells.append(before[earlier[*before.T].argmax()])
        return np.array(cells[::-1])

    def _map(self, altitude_m: float) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
        """A lone UAV's spectral efficiency in each cell, and its best BS there."""
        task = self._task
        network = self._task.workspace.network
        snr_per_gain = task.scenario.radio.comm_power_w * network.antenna.elements
        rate = np.empty(self._points.shape[:2], np.float32)
        server = np.empty(rate.shape, np.intp)
        width, height = self._points.shape[:2]
        for x, y in product(range(0, width, _TILE), range(0, height, _TILE)):
            tile = np.s_[x : x + _TILE, y : y + _TILE]
            ground = self._points[tile].reshape(-1, 2)
            apart_m = np.linalg.norm(task.sites - ground.mean(0), axis=1)
            enough_m = np.sort(apart_m)[: tuning.LEAST_CLUSTER][-1]
            near = np.flatnonzero(apart_m <= max(enough_m, _TILE * self._cell_m))
            points = np.column_stack([ground, np.full(len(ground), altitude_m)])
            gain = network.only(near).links(points[None]).data_gain[0]
            snr = snr_per_gain * np.sort(gain, axis=0)[-_SERVERS:].sum(0)
            rate[tile] = np.log2(1 + snr).reshape(rate[tile].shape)
            server[tile] = near[gain.argmax(0)].reshape(rate[tile].shape)
        if (airspace := task.workspace.airspace(altitude_m)) is not None:
            ground = self._points.reshape(-1, 2)
            rate[~airspace.clear(ground, ground).reshape(rate.shape)] -= _BLOCKED
        return rate, server


def _area(task: Task) -> tuple[Array, Array]:
    """The corners of a box round the ends, the stops, and the sites that any UAV can visit."""
    ends = task.lines[[0, -1], :, :2]
    by_way_of_m = np.linalg.norm(task.sites[:, None, None] - ends, axis=-1).sum(1)
    in_reach = (by_way_of_m <= task.scenario.mission.reach_m).any(1)
    stops = [itinerary.centres_m for itinerary in task.itineraries]
    points = np.concatenate([*ends, *stops, task.sites[in_reach]])
    return points.min(0) - task.leg_m, points.max(0) + task.leg_m


def _hops(radius: float) -> Cells:
    """The moves of at most so many cells, the shortest first."""
    side = np.arange(-tuning.TOUR_RADIUS, tuning.TOUR_RADIUS + 1)
    moves = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    lengths = np.linalg.norm(moves, axis=1)
    order = np.argsort(lengths, kind="stable")
    return moves[order[lengths[order] <= max(radius, 1) * (1 + 1e-9)]]


def _best_within(values: NDArray[np.float32], hops: Cells) -> NDArray[np.float32]:
    """For each cell, the largest value that is one hop away."""
    padded = np.pad(values, tuning.TOUR_RADIUS, constant_values=-np.inf)
    width, height = values.shape
    best = values.copy()
    for x, y in (hops + tuning.TOUR_RADIUS).tolist():
        np.maximum(best, padded[x : x + width, y : y + height], out=best)
    return best

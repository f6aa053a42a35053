"""What all the tasks of one solve share: tables, routes, and each thread's working arrays."""

import math
import threading
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.assembly import assemble_pipeline
from skyslot.solver.methods.fast.gain_tables import GainTables
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep
from skyslot.solver.methods.fast.kernels.path.limits import PathLimit
from skyslot.solver.methods.fast.kernels.path.rows import Rows
from skyslot.solver.methods.fast.kernels.slot.pipeline import Pipeline
from skyslot.solver.model.geometry import LEAST_STAND_OFF_M, stand_off_m
from skyslot.solver.model.network import Network
from skyslot.solver.model.routing import Airspace
from skyslot.solver.model.timetable import straight_route_m
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.tables import Scenario

if TYPE_CHECKING:
    from skyslot.solver.methods.fast.search.roadmap import Roadmap

_KEPT_STEPS = 16  # sizes of the convex step whose arrays a thread keeps


class Workspace:
    """Setting `stop[0]` makes every stage that works in it return."""

    def __init__(self, network: Network, scheme: str) -> None:
        self.network = network
        self.scheme = scheme
        self.tables = GainTables(network)
        self.stop = np.zeros(1, bool)
        self.with_altitude = network.scenario.free_altitude
        self.cluster_size = _cluster_size(network.scenario, scheme)
        self.is_large = _is_large(network)
        self.run_sections: Callable[..., Iterable[Any]] = map  # a solve lends it its threads
        self.tours: Any = None  # `Tours.of` keeps its maps here
        self._threads = threading.local()
        self.airspace = cache(partial(Airspace.at, network.scenario))
        self.roadmap = cache(self._roadmap)
        self.vantage_points = cache(self._vantage_points)

    def pipeline(self, stations: int, smoothing: float) -> Pipeline:
        """This thread's stages, for clusters of so many BSs."""
        kept = self._kept("pipelines")
        if (stations, smoothing) not in kept:
            link_gain = self.tables.link_gain
            kept[stations, smoothing] = assemble_pipeline(
                self.network, self.scheme, stations, link_gain, smoothing, self.stop
            )
        return kept[stations, smoothing]

    def convex_step(self, slots: int, limits: PathLimit, rows_needed: int = 0) -> ConvexStep:
        kept = self._kept("steps")
        uavs = len(self.network.scenario.uavs)
        step = kept.pop(key := (slots, limits.legs_spanned, limits.spends), None)
        if step is None or len(step.rows.excess) < rows_needed:
            room = max(tuning.ROWS_PER_POINT * slots * uavs, 2 * rows_needed)
            rows = Rows.blank(slots, uavs, room, self.with_altitude, limits.spends)
            step = ConvexStep.blank(
                rows, rows.dimensions * (limits.legs_spanned * uavs + 1), self.stop
            )
        kept[key] = step
        if len(kept) > _KEPT_STEPS:
            del kept[next(iter(kept))]
        return step

    def _roadmap(self, altitude_m: float) -> "Roadmap":
        """The streets at an altitude where something is in the way."""
        from skyslot.solver.methods.fast.search.roadmap import Roadmap  # SciPy is slow to load

        airspace = self.airspace(altitude_m)
        assert airspace is not None
        return Roadmap(airspace, self.network, altitude_m)

    def _vantage_points(self, station: int, altitudes_m: Point) -> tuple[Array, Array]:
        """Points [P, 3] round a BS, and the running total of their chances of being chosen.

        The chances go as the echo does, so they favour the front of a panel, and shun shadows.
        """
        rng = np.random.default_rng(station)
        alone = self.network.only(np.array([station]))
        bearings, slopes, shares = rng.random((3, tuning.VANTAGE_POINTS))
        bearings = 2 * np.pi * bearings
        least, most = tuning.STAND_OFF
        slopes = least * (most / least) ** slopes
        antenna = alone.antennas_m[0]
        altitudes = altitudes_m[0] + shares * (altitudes_m[1] - altitudes_m[0])
        ground = stand_off_m(altitudes - antenna[2]) * slopes * [np.cos(bearings), np.sin(bearings)]
        points = np.column_stack([antenna[:2] + ground.T, altitudes])
        links = alone.links(points[None])
        is_clear = links.rays.distance_m[0, 0] >= LEAST_STAND_OFF_M
        gains = links.leg_gain[0, 0] * is_clear
        return points, np.cumsum(slopes * (gains / gains.max()) ** 2)

    def _kept(self, kind: str) -> dict[Any, Any]:
        return vars(self._threads).setdefault(kind, {})


def _cluster_size(scenario: Scenario, scheme: str) -> int:
    stations = len(scenario.base_stations)
    if scheme == "uniform-power":  # it has every BS transmit
        return stations
    targets = len(scenario.uavs) + len(scenario.watch_points) * scenario.sensing.tracks
    wanted = max(math.ceil(tuning.CLUSTER_PER_TARGET * targets), tuning.LEAST_CLUSTER)
    return min(wanted, stations)


def _is_large(network: Network) -> bool:
    """Whether a large fleet passes many BSs, so that it never holds one formation for long."""
    scenario = network.scenario
    stations = len(network.antennas_m)
    if scenario.mission.slots * len(scenario.uavs) <= tuning.LARGE_FLEET:
        return False
    route_m = np.mean([straight_route_m(uav) for uav in scenario.uavs])
    goes_far = route_m > tuning.LONG_ROUTE * network.stand_off_m.mean()
    return stations >= (tuning.LARGE_NETWORK_ON_LONG_ROUTES if goes_far else tuning.LARGE_NETWORK)

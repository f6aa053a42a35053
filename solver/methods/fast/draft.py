"""A plan in the making, in the form that the kernels work on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.fast import clusters, tuning
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array, Plan, shapes


@dataclass(frozen=True, eq=False)
class Draft:
    """Never changed once made. `price` and `merit` are those of `Descent.appraise`."""

    slots: Slots
    price: float = 0.0
    merit: float = -math.inf

    @classmethod
    def along(cls, task: Task, path: Array) -> "Draft":
        """Even powers on a path [N, K, 3], not yet measured."""
        count, uavs, _ = path.shape
        cluster = clusters.choose(task, path, task.cluster_size)
        stations = cluster.shape[1]
        delta = min(tuning.FIRST_DELTA, task.split.longest) if task.scenario.needs_scan else 0.0
        targets = task.requirements.tracking_multipliers.shape[1]
        width = uavs * (2 + task.workspace.with_altitude)
        arrays = {
            "points": path,
            "delta": np.full(count, delta),
            "stations": cluster,
            "data_power": np.full((count, stations, uavs), 1 / uavs),
            "scan_energy": np.ones((count, stations, task.scenario.sensing.beams)),
            "water_level": np.ones((count, stations)),
            "efficiency": np.tile(task.first_efficiency, (count, 1)),
            "information": np.zeros(count),
            "mi_slope": np.zeros(count),
            "mi_curvature": np.ones(count),
            "rate_gradient": np.zeros(path.shape),
            "rate_curvature": np.zeros((count, width, width)),
            "information_gradient": np.zeros(path.shape),
            "penalty": np.zeros(count),
            "margin": np.zeros((count, targets, 2)),
            "margin_elasticity": np.ones((count, targets, 2)),
            "tracking_gradient": np.zeros((count, uavs if targets else 0, 3)),
            "scanned_delta": np.full(count, delta),
            "hessian": np.zeros((count, width, width)),
            "damping": np.zeros(count),
        }
        return cls(Slots.of(arrays))

    @property
    def legal(self) -> bool:
        """Whether the draft has been measured on a path that meets the flight constraints."""
        return self.merit > -math.inf

    @property
    def path(self) -> Array:
        return self.slots.points

    @property
    def stations(self) -> NDArray[np.intp]:
        """Each slot's cluster [N, C]."""
        return self.slots.stations.astype(np.intp)

    @property
    def rates(self) -> Array:
        """[N, K]."""
        return (1 - self.slots.delta)[:, None] * self.slots.efficiency

    @property
    def totals(self) -> Array:
        """Each UAV's rate [K], summed over the slots."""
        return (1 - self.slots.delta) @ self.slots.efficiency

    @property
    def mi(self) -> float:
        return float(self.slots.delta @ self.slots.information)

    def values(self, weights: Array, price: float) -> Array:
        """What each slot earns [N], with the UAVs' rates at these weights and MI at this price."""
        slots = self.slots
        rate = (1 - slots.delta) * (slots.efficiency @ weights)
        return rate + price * slots.delta * slots.information - slots.penalty

    @classmethod
    def joined(cls, parts: Sequence["Draft"]) -> "Draft":
        """The slots of some drafts, one after another."""
        each = [part.slots.arrays for part in parts]
        return cls(Slots.of({name: np.concatenate([a[name] for a in each]) for name in each[0]}))

    def taken(self, index: Any) -> "Draft":
        """A copy of the chosen slots."""
        return Draft(
            Slots.of({name: a[index] for name, a in self.slots.arrays.items()}), self.price
        )

    def altered(self, **arrays: Array) -> "Draft":
        """A copy with some arrays replaced, and so no longer measured."""
        return Draft(Slots.of(self.slots.arrays | arrays), self.price)

    def moved(self, path: Array) -> "Draft":
        """A copy on another path, far enough away that what was learnt of this one is no guide."""
        return self.altered(points=path, damping=np.zeros(len(path)))

    def reclustered(self, task: Task, size: int = 0) -> "Draft":
        """With clusters that suit its path. A BS that joins one is silent at first."""
        size = size or self.stations.shape[1]
        if size == self.stations.shape[1] == len(task.sites):
            return self
        spent = self.slots.data_power.sum(2) + self.slots.scan_energy.sum(2)
        busy = clusters.spread(self.stations, len(task.sites), spent) > 0
        cluster = clusters.choose(task, self.path, size, busy)
        if np.array_equal(cluster, self.stations):
            return self
        carry = partial(clusters.carried, self.stations, cluster)
        return self.altered(
            stations=cluster.astype(float),
            data_power=carry(self.slots.data_power, 0.0),
            scan_energy=carry(self.slots.scan_energy, 0.0),
            water_level=carry(self.slots.water_level, 1.0),
        )

    def spliced(self, *parts: tuple[Any, "Draft"]) -> "Draft":
        """A copy in which the slots at each index are taken from its part."""
        whole = self.altered()
        for index, part in parts:
            for name, patch in part.slots.arrays.items():
                getattr(whole.slots, name)[index] = patch
        return whole

    def plan(self, task: Task) -> Plan:
        """The plan in watts."""
        radio = task.scenario.radio
        delta = self.slots.delta
        scale = np.divide(radio.sensing_power_w, delta, out=np.zeros_like(delta), where=delta > 0)
        beams = self.slots.scan_energy * scale[:, None, None]
        everywhere = partial(clusters.spread, self.stations, len(task.sites))
        return Plan(
            self.path[..., :2],
            everywhere(self.slots.data_power * radio.comm_power_w),
            everywhere(beams).reshape(-1, *shapes(task.scenario)["sensing_power_w"][1:]),
            delta,
            self.path[..., 2] if task.scenario.free_altitude else None,
        )

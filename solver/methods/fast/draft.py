"""A plan in the making, in the form that the kernels work on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.methods.fast.kernels.records import Indices, Slots
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array, Plan, shapes


@dataclass(frozen=True, eq=False)
class Draft:
    """Never changed once made. `merit` is the sum rate with the best splits, less the costs."""

    slots: Slots
    price: float = 0.0
    merit: float = -math.inf

    @classmethod
    def along(cls, task: Task, path: Array) -> "Draft":
        """Even powers on a path [N, K, 2], not yet measured."""
        count, uavs = path.shape[:2]
        stations, beams = len(task.physics.sites), task.physics.beams.shape[2]
        slots = Slots(
            positions=np.array(path, float, order="C"),
            delta=np.full(count, min(0.3, task.goal.max_delta) if task.goal.mi else 0.0),
            comm=np.full((count, stations, uavs), 1 / uavs),
            energy=np.ones((count, stations, beams)),
            levels=np.ones((count, stations)),
            rate=np.zeros((count, uavs)),
            scan=np.zeros((count, 3)),
            gradients=np.zeros((count, 2, uavs, 2)),
        )
        return cls(slots)

    @property
    def legal(self) -> bool:
        """Whether the draft has been measured on a path that meets the flight constraints."""
        return self.merit > -math.inf

    @property
    def path(self) -> Array:
        return self.slots.positions

    @property
    def rates(self) -> Array:
        """Each UAV's rate [K], summed over the slots."""
        return (1 - self.slots.delta) @ self.slots.rate

    @property
    def mi(self) -> float:
        return float(self.slots.delta @ self.slots.scan[:, 0])

    def taken(self, index: slice | Indices) -> "Draft":
        """A copy of the chosen slots."""
        return Draft(Slots(*(array[index].copy() for array in self.slots)), self.price)

    def altered(self, **arrays: Array) -> "Draft":
        """The draft with some arrays replaced, and so no longer measured."""
        return replace(self, slots=self.slots._replace(**arrays), merit=-math.inf)

    def spliced(self, first: int, part: "Draft") -> "Draft":
        """A copy with the slots from `first` on taken from `part`."""
        whole = self.taken(slice(None))
        for array, patch in zip(whole.slots, part.slots, strict=True):
            array[first : first + len(patch)] = patch
        return whole

    def plan(self, task: Task) -> Plan:
        """The plan in watts."""
        radio, delta = task.scenario.radio, self.slots.delta
        scale = np.divide(radio.sensing_power_w, delta, out=np.zeros_like(delta), where=delta > 0)
        beams = self.slots.energy * scale[:, None, None]
        return Plan(
            self.path,
            self.slots.comm * radio.comm_power_w,
            beams.reshape(shapes(task.scenario)["sensing_power_w"]),
            delta,
        )

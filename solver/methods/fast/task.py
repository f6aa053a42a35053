"""A scenario and scheme, or a part of one, restated for the kernels."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.blurring import smoothing_for_errors
from skyslot.solver.methods.fast.kernels.path.costs import PathCost
from skyslot.solver.methods.fast.kernels.path.limits import PathLimit, Scales, path_limits
from skyslot.solver.methods.fast.kernels.slot.link_gain import TabulatedGain
from skyslot.solver.methods.fast.kernels.steady_split import SteadySplit
from skyslot.solver.methods.fast.kernels.time_split import TimeSplit
from skyslot.solver.methods.fast.requirements import Requirements
from skyslot.solver.methods.fast.workspace import Workspace
from skyslot.solver.model.bounds import nearest_rates
from skyslot.solver.model.energy import energy_used_wh
from skyslot.solver.model.network import Network
from skyslot.solver.model.objectives import objective_value
from skyslot.solver.model.stops import Itinerary
from skyslot.solver.model.timetable import direct_paths, itineraries
from skyslot.solver.plan import Array
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.sections import Sensing
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import SMALL

_WIDEST_BEAM = 0.5  # in direction cosines; with a small array the distance itself sets the scale
_NO_SLACK = 1e-6  # a route within this share of the reach leaves only the straight line


@dataclass(frozen=True, eq=False)
class Task:
    """What a descent maximises: the merit of `Descent.appraise`, over the `free` points."""

    scenario: Scenario
    workspace: Workspace
    lines: Array  # [N, K, 3] the direct paths of the whole mission, or the given ones
    free: NDArray[np.bool_]  # [slots in hand, K]
    times_s: Array  # [slots in hand] from the mission's start
    limits: PathLimit
    itineraries: list[Itinerary]  # [K] for the slots that routes are drawn over
    time_split: TimeSplit  # `split` is this, with the present penalties
    requirements: Requirements
    length_scale: float  # metres over which gains change
    turn_cost: float
    first_efficiency: Array  # [K] a guess, by which the first slots judge what the later will give
    repeats: float = 1.0  # how many slots each one in hand stands for
    smoothing: float = 0.0
    least_smoothing: float = 0.0  # that which stands for the errors
    is_section: bool = False  # it is not cut again
    true_gains: Array | None = None  # [2, N, M, K] of data and echoes, along a path that stays
    given: bool = False  # the lines are the user's, and the audit has found them legal

    @classmethod
    def of(cls, scenario: Scenario, scheme: str, paths: Array | None = None) -> "Task":
        return cls._in(Workspace(Network.of(scenario), scheme), scenario)._keeping(paths)

    def _keeping(self, paths: Array | None) -> "Task":
        if paths is None:
            return self
        return replace(self, lines=paths.copy(), free=np.zeros_like(self.free), given=True)

    @classmethod
    def _in(cls, workspace: Workspace, scenario: Scenario) -> "Task":
        mission = scenario.mission
        radio = scenario.radio
        lines = direct_paths(scenario)
        routes_m = np.linalg.norm(lines[-1, :, :2] - lines[0, :, :2], axis=1)
        free = np.zeros(lines.shape[:2], bool)
        free[1:-1] = (routes_m < mission.reach_m * (1 - _NO_SLACK)) & (workspace.scheme != "static")
        beamwidth = min(1 / (max(radio.array) * radio.spacing_wavelengths), _WIDEST_BEAM)
        length_scale = float(workspace.network.stand_off_m.mean() * beamwidth)
        scales = Scales(tuning.ROW_MARGIN * mission.step_m, tuning.ROW_RANGE * length_scale)
        ceilings = nearest_rates(workspace.network).mean(0)
        perfect_slot = max(float(ceilings.sum()), SMALL)
        dearest_bit = perfect_slot * mission.slots / max(mission.min_mi_bits, 1e-6)
        requirements = Requirements.of(scenario, perfect_slot, workspace.is_large)
        time_split = TimeSplit(
            required_mi=mission.min_mi_bits,
            longest=scenario.sensing.longest_scan,
            uniform=workspace.scheme == "uniform-time" or not scenario.sensing.largest_step,
            in_part=False,
            penalties=requirements.penalties,
            min_price=tuning.PRICE_RANGE[0] * dearest_bit,
            max_price=tuning.PRICE_RANGE[1] * dearest_bit,
        )
        return cls(
            scenario=scenario,
            workspace=workspace,
            lines=lines,
            free=free,
            times_s=mission.slot_s * np.arange(mission.slots, dtype=float),
            limits=path_limits(scenario, scales),
            itineraries=itineraries(scenario),
            time_split=_steady(time_split, scenario.sensing),
            requirements=requirements,
            length_scale=length_scale,
            turn_cost=tuning.TURN_COST * perfect_slot / mission.step_m**2
            if mission.step_m
            else 0.0,
            first_efficiency=ceilings / len(ceilings),
            least_smoothing=smoothing_for_errors(workspace.network),
        )

    def changed(self, changes: dict[str, Any]) -> "Task":
        """The task with other values for some keys on time. It shares the workspace."""
        task = Task._in(self.workspace, with_values(self.scenario, changes))
        return task._keeping(self.lines if self.given else None)

    def without_total_floors(self) -> "Task":
        """The same task with no floor under any UAV's total rate."""
        return replace(self, requirements=self.requirements.without_total_floors())

    def smoothed(self, smoothing: float) -> "Task":
        """The same task with a blurred array pattern, which has fewer local optima."""
        return replace(self, smoothing=float(smoothing))

    def exact_along(self, path: Array) -> "Task":
        """The same task with the true link gains in place of the tables', for this path alone."""
        if not isinstance(self.workspace.tables.link_gain, TabulatedGain):
            return self
        gains = self.workspace.network.gains(path)
        gains[0] *= self.scenario.radio.comm_power_w
        return replace(self, true_gains=gains)

    def at_price(self, price: float) -> "Task":
        """The same task with MI bought at a price, and no requirement."""
        split = replace(self.time_split, required_mi=0.0, min_price=price, max_price=price)
        return replace(self, time_split=split)

    def within(self, path: Array, first: int, last: int, others: Array) -> "Task":
        """The task of a run of a path's slots, while the others stay and give these total rates."""
        return replace(
            self.of_slots(slice(first, last), others),
            free=self.free[first:last].copy(),
            limits=self.limits.within(path, first, last),
        )

    def drawn_over(self, path: Array, first: int, last: int) -> "Task":
        """The same task, for drawing routes between two of a path's slots."""
        if not self.has_stops:
            return self
        parts = [each.within(path[:, k], first, last) for k, each in enumerate(self.itineraries)]
        return replace(self, itineraries=parts)

    def of_slots(self, index: Any, others: Array) -> "Task":
        """The same for any of the slots, whose points then stay where they are."""
        return replace(
            self,
            free=np.zeros_like(self.free[index]),
            times_s=self.times_s[index],
            time_split=replace(self.time_split, in_part=True),
            requirements=self.requirements.within(index, others),
            true_gains=None if self.true_gains is None else self.true_gains[:, index],
        )

    def gathering(self, mi_bits: float) -> "Task":
        """The same task with another MI requirement."""
        return replace(self, time_split=replace(self.time_split, required_mi=max(mi_bits, 0.0)))

    def unlinked(self) -> "Task":
        """The same task with no limit on the change of δ."""
        return replace(self, time_split=TimeSplit(**_shared_fields(self.time_split)))

    def of_states(self, count: int, price: float) -> "Task":
        """The task of some slots that no legs join, and that together stand for the mission."""
        return replace(
            self,
            free=np.tile(self.free.any(0), (count, 1)),
            times_s=np.full(count, np.nan),
            limits=self.limits.between_states() or self.limits,
            time_split=replace(self.unlinked().time_split, uniform=False),
            requirements=self.requirements.typical(count),
            is_section=True,
            repeats=len(self.lines) / count,
        ).at_price(price)

    @cached_property
    def split(self) -> TimeSplit:
        return replace(self.time_split, penalties=self.requirements.penalties)

    @cached_property
    def path_cost(self) -> PathCost:
        """What the legs cost the objective. Slots that no legs join pay nothing."""
        if np.isnan(self.times_s[0]):
            return PathCost(turn_cost=0.0)
        return self.requirements.objective.path_cost(self.turn_cost)

    def objective_value(self, totals: Array, path: Array) -> float:
        """The scenario's own objective, for total rates [K] and paths [N, K, 3]."""
        return objective_value(self.scenario, totals[None], energy_used_wh(self.scenario, path)[-1])

    @cached_property
    def moments(self) -> NDArray[np.intp]:
        """The mission's slot that is nearest to each in hand; or its middle one, for a state."""
        mission = self.workspace.network.scenario.mission
        slots = np.nan_to_num(self.times_s / mission.slot_s, nan=mission.slots // 2)
        return np.minimum(np.rint(slots), mission.slots - 1).astype(np.intp)

    @cached_property
    def movers(self) -> NDArray[np.intp]:
        """The UAVs that have any choice of path."""
        return np.flatnonzero(self.free.any(0))

    @property
    def cluster_size(self) -> int:
        """How many BSs may transmit in a slot during the search."""
        return self.workspace.cluster_size

    @property
    def sites(self) -> Array:
        """The BSs' positions [M, 2]."""
        return self.workspace.network.antennas_m[:, :2]

    @property
    def has_obstacles(self) -> bool:
        return bool(self.scenario.buildings or self.scenario.no_fly_zones)

    @property
    def has_stops(self) -> bool:
        return any(self.itineraries)

    @property
    def leg_m(self) -> float:
        """The longest leg."""
        return self.scenario.mission.step_m


def _steady(split: TimeSplit, sensing: Sensing) -> TimeSplit:
    """With the limit on the change of δ, if there is one. One δ for all slots needs none."""
    if sensing.max_delta_step is None or split.uniform:
        return split
    low, high = sensing.first_delta_range
    return SteadySplit(
        **_shared_fields(split), largest_step=sensing.largest_step, first_low=low, first_high=high
    )


def _shared_fields(split: TimeSplit) -> dict[str, Any]:
    return {field.name: getattr(split, field.name) for field in fields(TimeSplit)}

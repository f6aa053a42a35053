"""The requirements that the search meets by the method of multipliers.

They are the least total rates, the least rate in a slot, and detection and position error; and the
objective's own multipliers go with them. Each is a penalty, which `updated` moves until the
penalised optimum is just feasible.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels import objectives
from skyslot.solver.methods.fast.kernels.objectives import SmoothObjective
from skyslot.solver.methods.fast.kernels.slot_penalties import ActivePenalties, SlotPenalties
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.model.constraints import rate_floors
from skyslot.solver.model.objectives import uav_weights
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.variants import variant


@dataclass(frozen=True, eq=False)
class Requirements:
    """A goal is a floor, raised by its multiplier. A requirement that is off has empty arrays."""

    objective: SmoothObjective
    least_totals: Array  # [K]
    total_goals: Array  # [K]
    total_penalty: float
    least_rates: Array  # [N, K]
    rate_goals: Array  # [N, K]
    rate_penalty: float
    tracking_multipliers: Array  # [N, T, 2]; 0 for the kind that is not required
    elsewhere: Array  # [K] each UAV's total in the slots that are not in hand

    @classmethod
    def of(cls, scenario: Scenario, perfect_slot: float, is_large: bool) -> "Requirements":
        mission = scenario.mission
        sensing = scenario.sensing
        weights = uav_weights(scenario)
        least_rates, least_means = rate_floors(scenario)
        least_totals = least_means * mission.slots
        total_penalty = rate_penalty = 0.0
        if least_totals.any():
            total_penalty = tuning.TOTAL_PENALTY / least_totals.max()
        if least_rates.any():
            rate_penalty = tuning.RATE_PENALTY * perfect_slot / least_rates.max() ** 2
        else:
            least_rates = least_rates[:, :0]
        objective = variant(objectives.__name__, mission.objective)
        targets = (len(weights) + len(scenario.watch_points)) * sensing.tracks
        kinds = np.array([bool(sensing.min_detection), bool(sensing.max_error_m)])
        multiplier = tuning.FIRST_MULTIPLIER * perfect_slot
        if is_large:  # each target has its own BSs, and they all scan at the same time
            multiplier /= len(weights)
        return cls(
            objective=objective.build(scenario, weights / weights.mean()),
            least_totals=least_totals,
            total_goals=least_totals,
            total_penalty=total_penalty,
            least_rates=least_rates,
            rate_goals=least_rates,
            rate_penalty=rate_penalty,
            tracking_multipliers=np.tile(multiplier * kinds, (mission.slots, targets, 1)),
            elsewhere=np.zeros(len(weights)),
        )

    @property
    def tracks(self) -> bool:
        return bool(self.tracking_multipliers.size)

    @property
    def constrain(self) -> bool:
        """Whether there is anything to meet."""
        return bool(self.total_penalty or self.rate_penalty or self.tracks)

    @cached_property
    def iterate(self) -> bool:
        """Whether `updated` changes anything."""
        return self.constrain or self.objective.has_multipliers

    @cached_property
    def penalties(self) -> SlotPenalties:
        present = bool(self.rate_penalty or self.tracks)
        return (ActivePenalties if present else SlotPenalties)(
            present=present,
            rate_goals=np.ascontiguousarray(self.rate_goals),
            rate_penalty=self.rate_penalty,
            tracking_multipliers=np.ascontiguousarray(self.tracking_multipliers),
        )

    def within(self, index: Any, others: Array) -> "Requirements":
        """For some of the slots, while the others give these total rates [K]."""
        return replace(
            self,
            least_rates=self.least_rates[index],
            rate_goals=self.rate_goals[index],
            tracking_multipliers=self.tracking_multipliers[index],
            elsewhere=self.elsewhere + others,
        )

    def typical(self, count: int) -> "Requirements":
        """For some slots that could come at any time."""

        def mean(values: Array) -> Array:
            return np.repeat(values.mean(0)[None], count, axis=0)

        return replace(
            self,
            least_rates=mean(self.least_rates),
            rate_goals=mean(self.rate_goals),
            tracking_multipliers=mean(self.tracking_multipliers),
        )

    def without_total_floors(self) -> "Requirements":
        none = np.zeros_like(self.least_totals)
        return replace(self, least_totals=none, total_goals=none, total_penalty=0.0)

    def utility(self, totals: Array) -> tuple[float, Array]:
        """As `MissionUtility.add_up`: what total rates are worth, and the slopes of that."""
        slopes, curvatures = np.empty((2, len(totals)))
        shortfalls = np.maximum(self.total_goals - totals, 0)
        value = self.objective.evaluate(totals, slopes, curvatures)
        value -= self.total_penalty * float(shortfalls @ shortfalls) / 2
        return value, slopes + self.total_penalty * shortfalls

    def rates_met(self, slots: Slots) -> Any:
        """[N]: whether each slot keeps the least rate."""
        return (self._floored(slots) >= self.least_rates).all(1)

    def tracking_met(self, slots: Slots) -> Any:
        """[N]: whether each slot tracks every target."""
        return ((slots.margin >= 0) | (self.tracking_multipliers == 0)).all((1, 2))

    def slots_met(self, slots: Slots) -> Any:
        """[N]: whether each slot does both."""
        return self.rates_met(slots) & self.tracking_met(slots)

    def totals(self, slots: Slots) -> Array:
        """[K]: each UAV's rate, summed over the whole mission."""
        return self.elsewhere + _rates(slots).sum(0)

    def met(self, slots: Slots) -> bool:
        return bool(self.slots_met(slots).all() and (self.totals(slots) >= self.least_totals).all())

    def updated(self, slots: Slots, spare: float = 1.0) -> "Requirements":
        """With each multiplier moved by what is missed, and `spare` times the usual margin."""

        def moved(goals: Array, least: Array, reached: Array, share: float) -> Array:
            least = least * (1 + spare * share)
            return np.clip(goals + least - reached, least, tuning.MOST_GOAL * least)

        multipliers = self.tracking_multipliers
        if self.tracks:
            missed = tuning.TRACKING_SHARPNESS * (spare * tuning.TRACKING_SPARE - slots.margin)
            wanted = multipliers * np.exp(np.clip(missed, -tuning.MOST_UPDATE, tuning.MOST_UPDATE))
            least = tuning.LEAST_MULTIPLIER * np.median(wanted.max((1, 2)))
            multipliers = np.where(multipliers > 0, np.maximum(wanted, least), 0)
        totals = self.totals(slots)
        floored = self._floored(slots)
        return replace(
            self,
            objective=self.objective.updated(totals, slots.points),
            total_goals=moved(self.total_goals, self.least_totals, totals, tuning.TOTAL_SPARE),
            rate_goals=moved(self.rate_goals, self.least_rates, floored, tuning.RATE_SPARE),
            tracking_multipliers=multipliers,
        )

    def stiffened(self, factor: float) -> "Requirements":
        """With steeper penalties on the rates, and the same multipliers."""
        return replace(
            self,
            total_goals=self.least_totals + (self.total_goals - self.least_totals) / factor,
            total_penalty=factor * self.total_penalty,
            rate_goals=self.least_rates + (self.rate_goals - self.least_rates) / factor,
            rate_penalty=factor * self.rate_penalty,
        )

    def _floored(self, slots: Slots) -> Array:
        """The rates [N, K] that have floors; [N, 0] if none has."""
        return _rates(slots)[:, : self.least_rates.shape[1]]


def _rates(slots: Slots) -> Array:
    return (1 - slots.delta)[:, None] * slots.efficiency

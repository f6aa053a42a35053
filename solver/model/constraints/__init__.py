"""The constraints. Each module defines `CONSTRAINT`: all that is said of it outside a method.

The audit, the Problems panel, the diagnosis of a failed solve, the stress test and its margins,
and a method's refusal are all made from these declarations.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from skyslot.solver.model.checks import Check, Problem
from skyslot.solver.model.metrics import Metrics
from skyslot.solver.options import Options
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.scenario.fields import listed
from skyslot.solver.scenario.mapping import is_off, values_of, with_values
from skyslot.solver.scenario.tables import LISTS, Scenario
from skyslot.solver.support.variants import variants

Topic = Literal["radar", "rate", "power", "time", "flight", "airspace", "scheme"]  # audit's order


@dataclass(frozen=True, eq=False)
class Flight:
    """What a constraint judges."""

    scenario: Scenario
    plan: Plan
    metrics: Metrics
    options: Options
    slots: Sequence[int] | None = None  # which of the mission's, if the plan holds only some

    @cached_property
    def times_s(self) -> Array:
        """[N]: the time of each slot, from the start of the mission."""
        mission = self.scenario.mission
        return mission.slot_s * np.array(range(mission.slots) if self.slots is None else self.slots)

    @property
    def is_whole(self) -> bool:
        return self.slots is None or list(self.slots) == list(range(self.scenario.mission.slots))

    @cached_property
    def points_m(self) -> Array:
        """[N, K, 3]."""
        return flown_points(self.scenario, self.plan)


def in_proportion(planned: float, worst: float, limit: float) -> float:
    """A `planning_value` where errors take the same share of any plan's figure, as of a rate.

    A figure that all but vanishes says nothing of that share.
    """
    return planned * limit / worst if worst > limit / 4 else by_difference(planned, worst, limit)


def by_difference(planned: float, worst: float, limit: float) -> float:
    """A `planning_value` where errors take the same amount from any plan's figure, as a gap."""
    return limit + planned - worst


@dataclass(frozen=True)
class UnderErrors:
    """Marks a constraint that random errors can break. Its last required check is reported."""

    name: str  # in a stress report
    title: str
    tightened: Callable[[Scenario, float], Scenario]  # with a margin, in the check's unit
    room: Callable[[Scenario], float] = lambda _: float("inf")  # the widest possible margin
    # What to plan for, so that errors which took `planned` to `worst` would end at the limit.
    planning_value: Callable[[float, float, float], float] = in_proportion
    in_percent: bool = False  # of the limit, where each UAV has its own; margins are so too


@dataclass(frozen=True)
class Constraint:
    """`checks` and `problems` are asked only while the constraint is on."""

    topic: Topic
    checks: Callable[[Flight], Iterable[Check]]
    setting: str | None = None  # the scenario key that turns it on; None if it is always on
    applies: Callable[[Scenario], bool] = lambda _: True  # whether it has anything to act on
    methods: tuple[str, ...] = ("fast",)  # those that honour it; the others refuse the setting
    problems: Callable[[Scenario], Iterable[Problem]] = lambda _: ()  # seen before solving
    under_errors: UnderErrors | None = None
    phrase: str = ""  # its name in a diagnosis, if that is not "setting = value"
    lift: Callable[[Scenario], Scenario] | None = None  # if turning the setting off does not
    # Floors on rates, in bit/s/Hz. The fast method meets them with no code of its own.
    slot_floors: Callable[[Scenario], ArrayLike] = lambda _: 0.0  # broadcast to [N, K]
    mean_floors: Callable[[Scenario], ArrayLike] = lambda _: 0.0  # over all slots; to [K]

    @property
    def on_paths(self) -> bool:
        """Whether the paths alone decide it, whatever the powers and the time split."""
        return self.topic in ("flight", "airspace")

    def is_on(self, scenario: Scenario) -> bool:
        is_set = self.setting is None or not all(map(is_off, self._values(scenario)))
        return is_set and self.applies(scenario)

    def binds(self, scenario: Scenario) -> bool:
        """Whether it has a setting that restricts anything: a floor of 0 does not."""
        return any(self._values(scenario))

    def describe(self, scenario: Scenario) -> str:
        """The name of a constraint that has a setting."""
        if self.phrase:
            return self.phrase
        value = next(each for each in self._values(scenario) if not is_off(each))
        return f"{self.setting} = {listed(value)}"

    def lifted(self, scenario: Scenario) -> Scenario:
        """The scenario without a constraint that has a setting."""
        assert self.setting is not None
        if self.lift is not None:
            return self.lift(scenario)
        if self.setting in LISTS:
            return replace(scenario, **{self.setting: ()})  # type: ignore[arg-type]
        return with_values(scenario, {self.setting: None})

    def _values(self, scenario: Scenario) -> list[Any]:
        if self.setting is None:
            return []
        if self.setting in LISTS:
            return list(getattr(scenario, self.setting))
        return values_of(scenario, self.setting)


@cache
def all_constraints() -> tuple[Constraint, ...]:
    found = [module.CONSTRAINT for module in variants(__name__).values()]
    return tuple(sorted(found, key=lambda constraint: get_args(Topic).index(constraint.topic)))


def constraints_of(scenario: Scenario) -> list[Constraint]:
    """The constraints that are on."""
    return [constraint for constraint in all_constraints() if constraint.is_on(scenario)]


def rate_floors(scenario: Scenario) -> tuple[Array, Array]:
    """The highest floor under each UAV's rate in each slot [N, K], and under its mean rate [K]."""
    in_slots = np.zeros((scenario.mission.slots, len(scenario.uavs)))
    on_average = np.zeros(len(scenario.uavs))
    for constraint in constraints_of(scenario):
        in_slots = np.maximum(in_slots, constraint.slot_floors(scenario))
        on_average = np.maximum(on_average, constraint.mean_floors(scenario))
    return in_slots, on_average


def raising(key: str) -> Callable[[Scenario, float], Scenario]:
    """`UnderErrors.tightened` for a lower limit that is one scenario key."""
    return lambda scenario, margin: with_values(
        scenario, {key: values_of(scenario, key)[0] + margin}
    )

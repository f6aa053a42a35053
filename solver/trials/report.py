"""The stress test: many flights of one plan under random errors, and what they add up to."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.errors import CancelledError
from skyslot.solver.model.chance import Chance
from skyslot.solver.model.checks import Check
from skyslot.solver.model.constraints import Flight, UnderErrors, constraints_of
from skyslot.solver.model.objectives import is_sum_rate, objective_label, objective_of
from skyslot.solver.plan import Array
from skyslot.solver.result import Result
from skyslot.solver.scenario.uncertainty import Errors, Sampling
from skyslot.solver.support.progress import Progress, unheard
from skyslot.solver.trials.trial import Trial

FORMAT = 1

_TRIALS_AT_ONCE = 20
_MOST_THREADS = 4  # more would only wait for the interpreter's lock

Figures = dict[str, Any]  # of one flight, by name


@dataclass(frozen=True)
class Outage:
    """How often one UAV's SINR is under the threshold, in a slot taken at random."""

    uav: str
    planned: float  # the share of the slots with no error at all
    chance: Chance


@dataclass(frozen=True, eq=False)
class Quantity:
    """One figure of the plan over all trials.

    Attributes:
        name: Its key in a report.
        title: Its name in words.
        unit: That of `planned` and `values`.
        planned: Its value with no errors.
        values: [trials] its value in each flight.
        check: The requirement on it, if it has one.
    """

    name: str
    title: str
    unit: str
    planned: float
    values: Array
    check: Check | None = None

    @property
    def label(self) -> str:
        """Its title with its unit."""
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def at_least(self) -> bool:
        """Whether more is better."""
        return self.check is None or self.check.at_least

    @property
    def limit(self) -> float:
        """What is required of it; NaN if nothing is."""
        return math.nan if self.check is None else self.check.limit

    def quantile(self, share: float) -> float:
        """A position error may be infinite, and then nothing is interpolated."""
        finite = np.isfinite(self.values).all()
        return float(np.quantile(self.values, share, method="linear" if finite else "nearest"))

    @cached_property
    def passed(self) -> NDArray[np.bool_]:
        """[trials]: whether the audit would accept the figure."""
        if self.check is None:
            return np.full(self.values.shape, True)
        return np.array([replace(self.check, value=value).holds for value in self.values.tolist()])

    def spread(self) -> dict[str, float]:
        """Its statistics in its unit, which are exact when every trial equals the plan.

        Returns:
            The values "planned", "mean", "std", "min", "p5", "median", "p95" and "max".
        """
        change = self.values - self.planned
        finite = np.isfinite(change).all()
        marks = {"min": 0, "p5": 5, "median": 50, "p95": 95, "max": 100}
        return {
            "planned": self.planned,
            "mean": self.planned + float(change.mean()),
            "std": float(change.std(ddof=min(1, change.size - 1))) if finite else math.inf,
            **{name: self.quantile(mark / 100) for name, mark in marks.items()},
        }


@dataclass(frozen=True, eq=False)
class Report:
    """What a stress test found.

    Attributes:
        result: The plan that was tested.
        errors: The errors that were drawn.
        sampling: The number of trials, and their seed.
        figures: The objective, the sum rate if that is another, and each requirement.
            `report["sum_rate"]` finds one by its name, or raises KeyError.
        outages: For each UAV, how often its SINR is below the threshold.
    """

    result: Result
    errors: Errors
    sampling: Sampling
    figures: tuple[Quantity, ...]
    outages: tuple[Outage, ...]

    def __getitem__(self, name: str) -> Quantity:
        return {figure.name: figure for figure in self.figures}[name]

    @property
    def requirements(self) -> tuple[Quantity, ...]:
        """The figures that have a limit."""
        return tuple(figure for figure in self.figures if figure.check is not None)

    @property
    def chance(self) -> Chance:
        """Of meeting every requirement in the same flight."""
        return Chance.of(np.all([figure.passed for figure in self.figures], axis=0))

    def to_dict(self) -> dict[str, Any]:
        """The report as `skyslot stress --json` prints it."""
        data: dict[str, Any] = {"format": FORMAT, **asdict(self.errors), **asdict(self.sampling)}
        for figure in self.figures:
            spread = figure.spread().items()
            data[figure.name] = {key: x if math.isfinite(x) else None for key, x in spread}
            if figure.check is not None:
                chance = Chance.of(figure.passed).to_dict()
                data[figure.name] |= {"required": figure.check.limit, **chance}
        data["outage"] = [
            {"uav": outage.uav, "planned": outage.planned, **outage.chance.to_dict()}
            for outage in self.outages
        ]
        return data | self.chance.to_dict()


def stress(
    result: Result,
    errors: Errors,
    sampling: Sampling,
    *,
    stream: int = 0,
    progress: Progress = unheard,
    cancel: threading.Event | None = None,
) -> Report:
    """Fly the plan many times. Each `stream` is a set of trials independent of every other."""
    cancelled = (cancel or threading.Event()).is_set
    for flown in flights(result, errors, sampling, stream, os.cpu_count() or 1, cancelled):
        progress(len(flown) / sampling.trials, f"trial {len(flown):,} of {sampling.trials:,}")
    return summarise(result, errors, sampling, flown)


def flights(
    result: Result,
    errors: Errors,
    sampling: Sampling,
    stream: int,
    threads: int,
    cancelled: Callable[[], bool],
) -> Iterator[list[Figures]]:
    """The figures of all flights so far, after each batch. Raises CancelledError on a stop."""
    trial = Trial(result, errors, sampling.samples_per_slot)

    def measured(number: int) -> Figures:
        seed = np.random.SeedSequence(sampling.seed, spawn_key=(stream, number))
        flight = trial.fly(np.random.default_rng(seed))
        checks = _requirements(flight).items()
        return {
            "objective": flight.metrics.objective,
            "sum_rate": flight.metrics.sum_rate,
            "outage": _slots_in_outage(flight, sampling.outage_sinr_db),
            **{under_errors.name: check.value for under_errors, check in checks},
        }

    every_time = None if errors.any else measured(0)

    def fly(number: int) -> Figures:
        if cancelled():
            raise CancelledError("The stress test was stopped.")
        return every_time or measured(number)

    flown: list[Figures] = []
    with ThreadPoolExecutor(min(threads, _MOST_THREADS)) as pool:
        for first in range(0, sampling.trials, _TRIALS_AT_ONCE):
            flown += pool.map(fly, range(first, min(first + _TRIALS_AT_ONCE, sampling.trials)))
            yield flown


def summarise(result: Result, errors: Errors, sampling: Sampling, flown: list[Figures]) -> Report:
    """The report on some `flights`."""
    sampling = replace(sampling, trials=len(flown))
    values = {key: np.array([flight[key] for flight in flown]) for key in flown[0]}
    figures = [Quantity("sum_rate", "Sum rate", "bit/s/Hz", result.sum_rate, values["sum_rate"])]
    if not is_sum_rate(result.scenario):
        name = objective_label(result.scenario)
        unit = objective_of(result.scenario).unit
        figures.insert(0, Quantity("objective", name, unit, result.objective, values["objective"]))
    planned = Flight(result.scenario, result.plan, result.metrics, result.options)
    for under_errors, check in _requirements(planned).items():
        title = under_errors.title + (" at slots" if check.key == "separation" else "")
        name = under_errors.name
        figures.append(Quantity(name, title, check.unit, check.value, values[name], check))
    slots = len(result.plan.delta)
    foreseen = _slots_in_outage(planned, sampling.outage_sinr_db)
    outages = tuple(
        Outage(
            uav.name,
            float(foreseen[k] / slots),
            Chance.of_slots(values["outage"][:, k], slots, independent=not errors.correlation_s),
        )
        for k, uav in enumerate(result.scenario.uavs)
    )
    return Report(result, errors, sampling, tuple(figures), outages)


def _requirements(flight: Flight) -> dict[UnderErrors, Check]:
    """The check of each constraint that errors can break."""
    return {
        constraint.under_errors: _in_percent(check) if constraint.under_errors.in_percent else check
        for constraint in constraints_of(flight.scenario)
        if constraint.under_errors is not None
        for check in constraint.checks(flight)
        if check.required
    }


def _in_percent(check: Check) -> Check:
    return replace(check, value=100 * check.value / check.limit, limit=100.0, unit="%")


def _slots_in_outage(flight: Flight, sinr_db: float) -> Array:
    """For each UAV [K]. A slot that is all scan carries no data, and so counts."""
    data_share = 1 - flight.plan.delta[:, None]
    least_rate = data_share * np.log2(1 + 10 ** (sinr_db / 10))
    return ((flight.metrics.rate < least_rate) | (data_share <= 0)).sum(0)

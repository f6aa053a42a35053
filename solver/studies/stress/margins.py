"""Solving again with tighter requirements, until the real ones hold often enough under errors."""

import math
import threading
from dataclasses import dataclass, replace

from skyslot.solver.errors import CancelledError, InputError, NoPlanError
from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.result import Result
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.solving import Run
from skyslot.solver.studies.stress.chance import Chance, percent
from skyslot.solver.studies.stress.report import Progress, Report, stress

MAX_ROUNDS = 8
_FAILURES_EXPECTED = 20  # trials are added until this many may fail; fewer would prove little
_AIM = 0.4  # margins aim at this share of the allowed failures, to pass the check in few rounds
_OVERSHOOT = 1.1  # with no spread to aim beyond, margins would only creep up on the requirement

Margins = dict[str, float]  # by the name of a report's figure, in its unit


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Reliability(Table):
    """What a plan with margins must achieve."""

    probability: float = stated(
        0.95, "number", "Probability", "Of meeting every requirement in the same flight.",
        low=0.5, high=0.999)
# fmt: on


@dataclass(frozen=True)
class Hardened:
    """`check.result` is the plan, as a result of the original scenario.

    The trials in `check` had no part in choosing the margins.
    """

    check: Report
    margins: Margins

    def describe_margins(self) -> str:
        """The margins in words, or that none was needed."""
        words = [
            f"{figure.title[0].lower()}{figure.title[1:]} {'+' if figure.at_least else '−'}"
            f"{margin:.3g} {figure.unit}".rstrip()
            for figure in self.check.figures
            if (margin := self.margins.get(figure.name))
        ]
        return ", ".join(words) or "none needed"


def harden(
    report: Report,
    goal: Reliability,
    *,
    progress: Progress = lambda *_: None,
    cancel: threading.Event | None = None,
) -> Hardened:
    """Widen margins until, on fresh trials, the 95% interval lies wholly above the goal.

    Raises NoPlanError if the mission has no room for such margins.
    """
    original = report.result
    errors = report.errors
    allowed = 1 - goal.probability
    trials = max(report.sampling.trials, math.ceil(round(_FAILURES_EXPECTED / allowed, 6)))
    sampling = replace(report.sampling, trials=trials)
    margins: Margins = {}
    best = report.chance
    obstacle = ""
    too_wide = None
    for number in range(1, MAX_ROUNDS + 1):
        share = _Share(progress, number)
        wanted = margins
        result = report.result
        if number > 1 or report.chance.value < goal.probability:
            wanted = _wider(report, margins, _AIM * allowed)
            if too_wide is not None:
                wanted = {
                    name: min(margin, (margins.get(name, 0) + too_wide.get(name, math.inf)) / 2)
                    for name, margin in wanted.items()
                }
            if wanted != margins:
                try:
                    result = _solve(original.scenario, wanted, result, share.solving, cancel)
                except NoPlanError as error:
                    too_wide = wanted
                    obstacle = f"Wider margins left no plan. {' '.join(error.reasons)}"
                    continue
            elif report.chance.high < goal.probability:
                break  # no margin can grow, and more trials would not change the verdict
        margins = wanted
        report = stress(
            result, errors, sampling, stream=number, progress=share.checking, cancel=cancel
        )
        if report.chance.low >= goal.probability:
            return Hardened(report, margins)
        best = max(best, report.chance, key=lambda chance: chance.value)
    raise NoPlanError(_failure(report, goal, best, obstacle))


def tightened(scenario: Scenario, margins: Margins) -> Scenario:
    """The scenario with each requirement made stricter by its margin."""
    for constraint in constraints_of(scenario):
        if constraint.under_errors is not None and (
            margin := margins.get(constraint.under_errors.name)
        ):
            scenario = constraint.under_errors.tightened(scenario, margin)
    return scenario


@dataclass(frozen=True)
class _Share:
    """One round's part of the progress bar. Most jobs end within two or three rounds."""

    progress: Progress
    number: int

    def solving(self, fraction: float, text: str) -> None:
        self._tell(fraction / 2, f"solving, {text}")

    def checking(self, fraction: float, text: str) -> None:
        self._tell((1 + fraction) / 2, f"checking, {text}")

    def _tell(self, fraction: float, text: str) -> None:
        self.progress(1 - 0.5 ** (self.number - 1 + fraction), f"round {self.number}: {text}")


def _wider(report: Report, margins: Margins, failures: float) -> Margins:
    """Margins at which each figure should fail in its share of `failures` of the flights."""
    at_risk = [figure for figure in report.figures if not figure.passed.all()]
    scenario = report.result.scenario
    wider = dict(margins)
    under_errors = {
        each.under_errors.name: each.under_errors
        for each in constraints_of(scenario)
        if each.under_errors
    }
    for figure in at_risk:
        assert figure.check is not None
        limit = figure.check.limit
        share = failures / len(at_risk)
        sign = 2 * figure.at_least - 1
        worst = figure.quantile(share if figure.at_least else 1 - share)
        if sign * (limit - worst) > 0:
            margin = sign * (
                under_errors[figure.name].planning_value(figure.planned, worst, limit) - limit
            )
            margin *= 1 if report.errors.any else _OVERSHOOT
            wider[figure.name] = min(margin, under_errors[figure.name].room(scenario))
    return wider


def _solve(
    scenario: Scenario,
    margins: Margins,
    start: Result,
    progress: Progress,
    cancel: threading.Event | None,
) -> Result:
    try:
        tight = tightened(scenario, margins)
    except InputError as error:  # a margin took a requirement out of its range
        raise NoPlanError([str(error)]) from None
    options = start.options
    while True:
        run = Run(tight, options, start=start, cancel=cancel)
        found = False
        for step in run:
            found = step.feasible
            progress(step.progress, step.stage)
        if cancel is not None and cancel.is_set():
            raise CancelledError("Stopped before a plan with margins was checked.")
        if found or options.effort != "quick":
            # What meets the tighter requirements meets the real ones, with the margins to spare.
            return replace(run.result(), scenario=scenario)
        options = replace(options, effort="normal")  # a quick miss is no reason to give up a margin


def _failure(report: Report, goal: Reliability, best: Chance, obstacle: str) -> list[str]:
    weakest = min(report.figures, key=lambda figure: figure.passed.mean())
    return [
        f"No margins were found that meet every requirement in {percent(goal.probability)} of "
        f"flights; the best plan did in {best}.",
        f"{weakest.title} {'falls short' if weakest.at_least else 'is too high'} most often.",
        obstacle or "Start and end points cannot take a margin; they may need more room.",
    ]

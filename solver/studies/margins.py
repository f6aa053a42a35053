"""Solving a tested plan again, for the errors of its stress test."""

import threading
from dataclasses import asdict, dataclass, replace

from skyslot.solver.errors import CancelledError
from skyslot.solver.run import BaseRun
from skyslot.solver.scenario.uncertainty import Reliability, Uncertainty
from skyslot.solver.support.progress import Progress, unheard
from skyslot.solver.trials.confirming import trials_allowing
from skyslot.solver.trials.margins import Margins
from skyslot.solver.trials.report import Report, stress

_KEEPING_FAILURES = 20  # flights in which fewer may fail would prove little
_KEEPING_STREAM = 1000  # far beyond those that a solve draws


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
    progress: Progress = unheard,
    cancel: threading.Event | None = None,
) -> Hardened:
    """Solve as if the report's errors and the goal were the scenario's `[uncertainty]`.

    A plan that already meets the goal is kept. Raises NoPlanError if none does.
    """
    tested = report.result
    errors = report.errors
    if report.chance.value >= goal.probability:
        trials = max(report.sampling.trials, trials_allowing(_KEEPING_FAILURES, goal.probability))
        sampling = replace(report.sampling, trials=trials)
        check = stress(tested, errors, sampling, stream=_KEEPING_STREAM, cancel=cancel)
        if check.chance.low >= goal.probability:
            return Hardened(check, {})
    uncertainty = Uncertainty(**asdict(errors) | asdict(report.sampling) | asdict(goal))
    scenario = replace(tested.scenario, uncertainty=uncertainty)
    paths = tested if tested.paths_given else None
    run = BaseRun(scenario, tested.options, paths=paths, start=tested, cancel=cancel)
    for step in run:
        progress(step.progress, step.stage)
    result = run.result()
    if (confirmation := result.confirmation) is None:
        raise CancelledError("Stopped before a plan with margins was checked.")
    if scenario != tested.scenario:
        result = replace(result, scenario=tested.scenario, confirmation=None)
    sampling = replace(report.sampling, trials=confirmation.trials)
    check = stress(result, errors, sampling, stream=confirmation.stream, cancel=cancel)
    return Hardened(check, confirmation.margins)

"""The sequential test of whether a plan meets its scenario's probability."""

import math
from collections.abc import Generator
from dataclasses import replace

from skyslot.solver.confirmation import Confirmation, FlownRequirement
from skyslot.solver.methods.interface import Proposal, Request
from skyslot.solver.result import Result
from skyslot.solver.trials.margins import Margins
from skyslot.solver.trials.report import Report, flights, summarise

_FIRST_FAILURES = 4  # flights enough for so many failures can prove the goal, if none fails
_LAST_FAILURES = 32  # the test may go on until so many are allowed
_DOUBTFUL = 0.65  # of the allowed failures; with more, a wider margin is cheaper than the proof
_LEAST_TRIALS = 40  # fewer say too little about the margins


def flown(
    result: Result, stream: int, request: Request, waiting: Proposal, trials: int = 0
) -> Generator[Proposal, None, Report]:
    """Fly the plan under its scenario's errors, and yield `waiting` now and then.

    Unless `trials` is given, the flights double in number until the verdict is clear.
    """
    errors = result.scenario.uncertainty
    probability = errors.probability
    next_look = trials or trials_allowing(_FIRST_FAILURES, probability)
    most = trials or trials_allowing(_LAST_FAILURES, probability)
    sampling = replace(errors, trials=most)
    for figures in flights(result, errors, sampling, stream, request.threads, request.cancelled):
        if len(figures) >= next_look:
            report = summarise(result, errors, sampling, figures)
            is_doubtful = 1 - report.chance.value > _DOUBTFUL * (1 - probability)
            if report.chance.low >= probability or is_doubtful:
                return report
            next_look *= 2
        yield waiting
    return summarise(result, errors, sampling, figures)


def trials_allowing(failures: int, probability: float) -> int:
    """The number of flights of which the probability lets so many fail."""
    return max(math.ceil(round(failures / (1 - probability), 6)), _LEAST_TRIALS)


def confirms(report: Report) -> bool:
    """Whether the plan is feasible, and the whole 95% interval is at or above the probability."""
    probability = report.result.scenario.uncertainty.probability
    return report.result.audit.holds and report.chance.low >= probability


def confirmation_of(report: Report, stream: int, margins: Margins) -> Confirmation:
    """What a result keeps of a report that `confirms` its plan."""
    probability = report.result.scenario.uncertainty.probability
    requirements = tuple(
        FlownRequirement(
            key=figure.check.key,
            name=figure.name,
            title=figure.title,
            unit=figure.unit,
            required=figure.limit,
            value=figure.quantile(1 - probability if figure.at_least else probability),
            share=float(figure.passed.mean()),
            margin=margins.get(figure.name, 0.0),
        )
        for figure in report.figures
        if figure.check is not None
    )
    return Confirmation(
        trials=report.sampling.trials,
        stream=stream,
        share=report.chance.value,
        mean_objective=report.figures[0].spread()["mean"],
        mean_sum_rate=report["sum_rate"].spread()["mean"],
        requirements=requirements,
    )

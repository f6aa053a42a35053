"""Why no plan meets the probability: the requirement that prevents it, and what can be promised."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from skyslot.solver.errors import InputError, NoPlanError
from skyslot.solver.methods.interface import Request
from skyslot.solver.model.chance import percent
from skyslot.solver.scenario.mapping import differences, with_values
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.trials.margins import breakable, shortfall, tightened
from skyslot.solver.trials.report import Report

_ATTEMPTS = 3
_FAILURES = 0.2  # of those allowed: what a solve's own margins aim at

Attempt = Callable[[Request], list[Report] | None]  # a solve's reports, unless it confirms a plan


def explain_unreliable(request: Request, reports: list[Report], attempt: Attempt) -> NoPlanError:
    """A value is promised only after a solve with it, and the same options, was confirmed."""
    probability = request.scenario.uncertainty.probability
    goal = f"All requirements must hold in {percent(probability)} of flights"
    if not reports:
        return NoPlanError([f"{goal}, but the only plan has no room to spare for any error."])
    nearest = _nearest(reports)
    weakest = min(nearest.requirements, key=lambda figure: figure.passed.mean())
    fault = "falls short" if weakest.at_least else "is too high"
    reasons = [
        f"{goal}, but with the best plan they held in {nearest.chance}.",
        f"{weakest.title} {fault} most often.",
    ]
    if breakable(request.scenario)[weakest.name][0].on_paths:
        reasons.append("Fixed paths, and start and end points, cannot take a margin.")
    if promise := _promise(request, nearest, attempt):
        values = " and ".join(f"{key} = {value:g}" for key, value in promise.items())
        reasons.append(f"With {values} there is a plan.")
    return NoPlanError(reasons)


def _nearest(reports: list[Report]) -> Report:
    """That which met all requirements most often, and then missed them by the least."""

    def distance(report: Report) -> tuple[float, float]:
        misses = (shortfall(each, 0.5) / (each.limit or 1) for each in report.requirements)
        return -report.chance.value, sum(misses)

    return min(reports, key=distance)


def _promise(request: Request, nearest: Report, attempt: Attempt) -> dict[str, float]:
    """Eased limits by their keys; none if no limit can be eased enough."""
    with suppress(InputError):  # a limit would be out of its range
        for _ in range(_ATTEMPTS):
            if (eased := _eased(nearest)) == nearest.result.scenario:
                break
            if (reports := attempt(replace(request, scenario=eased, start=None))) is None:
                return {key: new for key, (_, new) in differences(request.scenario, eased).items()}
            nearest = _nearest(reports or [nearest])
    return {}


def _eased(report: Report) -> Scenario:
    """The report's scenario, with each limit that is missed too often moved to its tail."""
    scenario = report.result.scenario
    allowed = 1 - scenario.uncertainty.probability
    missed = [figure for figure in report.requirements if shortfall(figure, allowed / 2)]
    easings = {figure.name: -shortfall(figure, _FAILURES * allowed) for figure in missed}
    changes = differences(scenario, tightened(scenario, easings))
    return with_values(scenario, {key: _rounded(*values) for key, values in changes.items()})


def _rounded(old: float, new: float) -> float:
    """`new` to three digits, and no nearer to `old`."""
    unit = 10.0 ** (math.floor(math.log10(new or 1)) - 2)
    steps = math.ceil(new / unit) if new > old else math.floor(new / unit)
    return float(f"{steps * unit:.3g}")

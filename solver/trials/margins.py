"""Margins: how much stricter each requirement must be in a search, for it to hold in flight."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from skyslot.solver.model.constraints import Constraint, UnderErrors, constraints_of
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.trials.report import Quantity, Report

_SPARE = 0.02  # of a margin; flights that are all alike would only creep up on the limit

Margins = dict[str, float]  # by the name of a report's figure, in its unit


def breakable(scenario: Scenario) -> dict[str, tuple[Constraint, UnderErrors]]:
    """The constraints that errors can break, by the name of their figure."""
    return {
        each.under_errors.name: (each, each.under_errors)
        for each in constraints_of(scenario)
        if each.under_errors is not None
    }


def tightened(scenario: Scenario, margins: Margins) -> Scenario:
    """The scenario with each requirement made stricter by its margin."""
    for name, (_, under_errors) in breakable(scenario).items():
        if margin := margins.get(name):
            scenario = under_errors.tightened(scenario, margin)
    return scenario


def fitted(scenario: Scenario, margins: Margins) -> Margins:
    """Those of the margins that apply to the scenario, each cut to the room that it has there."""
    return {
        name: float(np.clip(margins[name], 0, under_errors.room(scenario)))
        for name, (_, under_errors) in breakable(scenario).items()
        if name in margins
    }


def tail(figure: Quantity, failures: float) -> float:
    """The value that all but this share of flights better, and that the plan itself does.

    A few flights seldom show the tail, so a Gaussian's is taken where that lies further out. It is
    fitted to the worse half of the flights alone, since the better half may spread far wider.
    """
    share = failures if figure.at_least else 1 - failures
    values = [figure.planned, figure.quantile(share)]
    if np.isfinite(figure.values).all():
        median = figure.quantile(0.5)
        worse = figure.values <= median if figure.at_least else figure.values >= median
        spread = np.sqrt(np.mean((figure.values[worse] - median) ** 2))
        values.append(median + NormalDist().inv_cdf(share) * spread)
    return float(min(values) if figure.at_least else max(values))


def resized(report: Report, margins: Margins, failures: float, *, narrow: bool) -> Margins:
    """The margins with which about this share of flights should fail, in all.

    The report's plan was made with `margins`. Those that it does not need in full may `narrow`
    by half of what they have to spare.
    """
    scenario = report.result.scenario
    constraints = breakable(scenario)
    at_risk = sum(shortfall(figure, failures) > 0 for figure in report.requirements)
    failures /= max(at_risk, 1)
    sized = dict(margins)
    for figure in report.requirements:
        constraint, under_errors = constraints[figure.name]
        margin = margins.get(figure.name, 0.0)
        falls_short = shortfall(figure, failures) > 0
        if not (falls_short or (narrow and margin and not constraint.on_paths)):
            continue
        sign = 1 if figure.at_least else -1
        # The search blurs the beams, so its own radio figures are known only by their limits.
        searched = figure.limit + sign * margin
        if constraint.on_paths:
            searched = figure.planned
        elif falls_short:
            searched = sign * max(sign * searched, sign * figure.quantile(0.5))
        wanted = under_errors.planning_value(searched, tail(figure, failures), figure.limit)
        needed = sign * (wanted - figure.limit) * (1 + _SPARE)
        sized[figure.name] = needed if falls_short else (margin + needed) / 2
    return fitted(scenario, sized)


def shortfall(figure: Quantity, failures: float) -> float:
    """By how much the figure's tail misses its limit; 0 if the audit would accept it."""
    assert figure.check is not None
    check = replace(figure.check, value=tail(figure, failures))
    return 0.0 if check.holds else -check.margin

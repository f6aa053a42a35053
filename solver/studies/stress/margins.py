"""Solving again with tighter requirements, until the real ones hold often enough under errors."""

import math
import threading
from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.errors import CancelledError, InputError, NoPlanError
from skyslot.solver.model.airspace import clearance
from skyslot.solver.model.metrics import closest_approach
from skyslot.solver.plan import straight_lines
from skyslot.solver.result import Result
from skyslot.solver.run import Run
from skyslot.solver.scenario.fields import MAX_POLYGON_CORNERS, Table, stated
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import NoFlyZone, Scenario
from skyslot.solver.studies.stress.report import Chance, Progress, Report, percent, stress

MAX_ROUNDS = 8
_FAILURES_EXPECTED = 20  # trials are added until this many may fail; fewer would prove little
_AIM = 0.4  # margins aim at this share of the allowed failures, to pass the check in few rounds
_KEYS = {
    "mi_bits": "mission.min_mi_bits",
    "separation_m": "mission.min_separation_m",
    "least_uav_rate": "mission.min_uav_rate",
}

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
            f"{figure.title[0].lower()}{figure.title[1:]} +{margin:.3g} {figure.unit}"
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
    original, errors, allowed = report.result, report.errors, 1 - goal.probability
    trials = max(report.sampling.trials, math.ceil(round(_FAILURES_EXPECTED / allowed, 6)))
    sampling = replace(report.sampling, trials=trials)
    margins: Margins = {}
    best, obstacle, too_wide = report.chance, "", None
    for number in range(1, MAX_ROUNDS + 1):
        share = _Share(progress, number)
        wanted, result = margins, report.result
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
                    too_wide, obstacle = (
                        wanted,
                        f"Wider margins left no plan. {' '.join(error.reasons)}",
                    )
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
    """The scenario with each requirement raised, and each zone grown, by its margin."""
    changes = {
        key: getattr(scenario.mission, key.partition(".")[2]) + margins[name]
        for name, key in _KEYS.items()
        if margins.get(name)
    }
    ends = straight_lines(scenario)[[0, -1]].reshape(-1, 2)
    zones = tuple(
        _grown(zone, margins.get("zone_clearance_m", 0.0), ends) for zone in scenario.no_fly_zones
    )
    return replace(with_values(scenario, changes), no_fly_zones=zones)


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
    wider = dict(margins)
    for figure in at_risk:
        assert figure.check is not None
        limit, low = figure.check.limit, float(np.quantile(figure.values, failures / len(at_risk)))
        if low < limit:
            # A new plan tends to lose the same share of a rate, and the same length of a gap.
            scales = figure.unit != "m" and low > limit / 4
            wider[figure.name] = (
                figure.planned * limit / low - limit if scales else figure.planned - low
            )
    if "separation_m" in wider:  # the end points cannot move
        scenario = report.result.scenario
        gaps, _ = closest_approach(scenario, straight_lines(scenario)[[0, -1]])
        room = max(float(gaps.min()) - scenario.mission.min_separation_m, 0.0)
        wider["separation_m"] = min(wider["separation_m"], room)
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
        run, found = Run(tight, options, start=start, cancel=cancel), False
        for step in run:
            found = step.feasible
            progress(step.progress, step.stage)
        if cancel is not None and cancel.is_set():
            raise CancelledError("Stopped before a plan with margins was checked.")
        if found or options.effort != "quick":
            # What meets the tighter requirements meets the real ones, with the margins to spare.
            return replace(run.result(), scenario=scenario)
        options = replace(options, effort="normal")  # a quick miss is no reason to give up a margin


def _grown(zone: NoFlyZone, margin_m: float, ends: np.ndarray) -> NoFlyZone:
    """The zone with a margin all round, or as much of it as leaves the end points outside."""
    import shapely

    margin_m = min(margin_m, 0.999 * float(clearance(zone, ends, ends).min()))
    if zone.radius_m is not None:
        return replace(zone, radius_m=zone.radius_m + max(margin_m, 0.0))
    while margin_m > 1e-3:
        # Sharp corners are cut off square; one that reaches an end point shrinks the margin.
        wide = shapely.Polygon(zone.polygon_m).buffer(margin_m, join_style="mitre", mitre_limit=1.2)
        outline, slack = shapely.Polygon(wide.exterior), margin_m / 8
        while len(outline.exterior.coords) > MAX_POLYGON_CORNERS:
            outline, slack = outline.simplify(slack), 2 * slack
        covers = outline.covers(shapely.Polygon(zone.polygon_m))
        if covers and not shapely.intersects_xy(outline, ends).any():
            return replace(zone, polygon_m=tuple(outline.exterior.coords))
        margin_m *= 0.8
    return zone


def _failure(report: Report, goal: Reliability, best: Chance, obstacle: str) -> list[str]:
    weakest = min(report.figures, key=lambda figure: figure.passed.mean())
    return [
        f"No margins were found that meet every requirement in {percent(goal.probability)} of "
        f"flights; the best plan did in {best}.",
        f"{weakest.title} falls short most often.",
        obstacle or "Start and end points cannot take a margin; they may need more room.",
    ]

"""Designing a network, as the public API has it."""

import os
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from skyslot.solver.diagnosis.before_solving import find_problems, refuse_impossible
from skyslot.solver.errors import CancelledError, InputError, NoPlanError
from skyslot.solver.methods.interface import Request
from skyslot.solver.model.checks import Problem
from skyslot.solver.options import Options
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.studies.design.freedom import Freedom, Layout, Layouts
from skyslot.solver.studies.design.judge import Judge, solved
from skyslot.solver.studies.design.search import FURTHER_SITES, LayoutSearch

FEWEST = "fewest"

# The requirements that another network may bring within reach.
_RADIO_KEYS = (
    "mission.min_slot_rate",
    "mission.min_uav_rate",
    "sensing.min_detection",
    "sensing.max_error_m",
)


@dataclass(frozen=True, eq=False)
class Design:
    """A network with its plan. `design` makes one.

    Attributes:
        result: The plan, which has passed the audit. Its `scenario` has the new network. If the
            search was stopped, its status is "cancelled".
        given: The plan of the network as it was given; None if none was found. If sites were
            dropped, it comes from a quick solve.
        by_count: With `keep`, the best result that was found with each number of sites, or None
            for no plan. Other numbers than the design's had a shorter search.
    """

    result: Result
    given: Result | None
    by_count: dict[int, Result | None]

    @property
    def gain(self) -> float | None:
        """The objective's rise over that of `given`, as a share of it; under errors, the mean's."""
        if self.given is None or not self.given.mean_objective:
            return None
        return self.result.mean_objective / self.given.mean_objective - 1


def design(
    scenario: Scenario,
    *,
    move_m: float | None = None,
    turn: bool = False,
    tilt_deg: tuple[float, float] | None = None,
    keep: int | Literal["fewest"] | None = None,
    sites: Iterable[str] | str = (),
    progress: Callable[[float, str, Scenario], object] | None = None,
    cancel: threading.Event | None = None,
    **options: Any,
) -> Design:
    """Move, turn or choose a scenario's sites to suit its mission, as `skyslot design` does.

    Args:
        scenario: The mission, with the network to begin from. It need not have a plan.
        move_m: How far each site may move. One with a loss map stays.
        turn: Whether each site with panels may take any bearing.
        tilt_deg: With `turn`, the lowest and highest downtilt; without it the tilts stay. Users on
            the ground are not modelled, so only this range protects them.
        keep: How many sites to keep in all, or "fewest" for the fewest with which a plan is found.
        sites: The names of the sites that may change or be dropped; by default, all.
        progress: A function that is told the fraction done, a few words, and the scenario with the
            most promising network.
        cancel: Setting it, from any thread, stops the search and keeps the best design so far.
        options: `effort`, `scheme` and `seed`. The method is always the fast one.

    Raises:
        InputError: An argument is bad, or no site can change.
        NoPlanError: No network with a plan was found.
        CancelledError: It was stopped before any design had a plan.
    """
    fewest = isinstance(keep, str) and keep.strip().lower() == FEWEST
    freedom = Freedom(
        move_m=move_m,
        turn=turn,
        tilt_deg=tilt_deg,
        keep=None if fewest else keep,  # type: ignore[arg-type]
        fewest=fewest,
        sites=(sites,) if isinstance(sites, str) else tuple(sites),
    )
    layouts = Layouts(scenario, freedom)
    cancel = cancel or threading.Event()
    request = Request(scenario, Options(**options), None, cancel.is_set, os.cpu_count() or 1)
    if request.options.method != "fast":
        raise InputError("A design is always searched for with the fast method.", "method")
    refuse_impossible([each for each in find_problems(scenario) if not _is_curable(each)])

    def tell(fraction: float, stage: str, layout: Layout) -> None:
        if progress is not None:
            progress(fraction, stage, layouts.scenario(layout))

    tell(0.0, "Solving the network as given", layouts.first)
    total = len(layouts.first)
    drops = freedom.selects and freedom.keep != total
    given = solved(request, "quick" if drops else request.options.effort, None, cancel, False)
    request = replace(request, start=given)
    judge = Judge(request, layouts, cancel)
    if given and layouts.scenario(layouts.first) == scenario:  # else a tilt is out of its range
        judge.results[total] = given
    try:
        LayoutSearch(judge, tell).run(freedom)
    except CancelledError:
        pass
    except NoPlanError as error:  # what is proven of one network is not proven of the others
        reasons = ["No network that was tried had one. With the most promising:", *error.reasons]
        raise NoPlanError(reasons) from None
    fewest_found = min((count for count, each in judge.results.items() if each), default=total)
    kept = fewest_found if fewest else freedom.keep or total
    if (result := judge.results.get(kept)) is None:
        raise CancelledError("Stopped before any design had a plan.")
    if cancel.is_set():
        result = replace(result, status="cancelled")
    counts = [n for n in sorted(judge.results) if freedom.selects and n <= kept + FURTHER_SITES]
    return Design(result, given, {count: judge.results[count] for count in counts})


def _is_curable(problem: Problem) -> bool:
    names_a_site = any(key.startswith("base_stations") for key in problem.keys)
    return names_a_site or problem.keys[0] in _RADIO_KEYS

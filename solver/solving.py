"""`Run`, `solve` and `replan` as the public API has them, which also take paths from a file."""

import logging
import os
import threading
from collections.abc import Callable, Mapping
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.options import Options
from skyslot.solver.rest import tail_of
from skyslot.solver.result import Iterate, Result
from skyslot.solver.run import BaseRun, Paths, legal_paths
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario


class Run(BaseRun):
    """A solve as a stream. Iterate over it once for each `Iterate`, then call `result()`.

    Args:
        scenario: The mission to plan.
        options: The method, effort, scheme and seed; by default, those of `Options()`.
        paths: Paths to keep exactly, while the rest is optimised: an array [N, K, 2 or 3] in
            metres, a file, a `Plan` or a `Result`.
        start: An earlier result to begin from. If its plan is feasible here, the new result is
            no worse.
        cancel: Setting it, from any thread, stops the solve and keeps the best plan so far.
        threads: How many to use; by default, one for each core. It never changes the plan.

    Raises:
        InputError: The paths cannot be read or are not legal, or a plug-in is missing. While
            iterating: the method cannot take the scenario, or a plug-in fails.
        NoPlanError: While iterating, if the mission is seen at once to be impossible.
    """

    def __init__(
        self,
        scenario: Scenario,
        options: Options | None = None,
        *,
        paths: Paths | PathLike | None = None,
        start: Result | None = None,
        cancel: threading.Event | None = None,
        threads: int | None = None,
    ) -> None:
        if isinstance(paths, str | os.PathLike):
            from skyslot.solver.imports.paths.reading import load_paths  # slow to load

            paths = load_paths(paths, scenario)
        super().__init__(
            scenario, options, paths=paths, start=start, cancel=cancel, threads=threads
        )


def solve(
    scenario: Scenario,
    *,
    paths: Paths | PathLike | None = None,
    start: Result | None = None,
    on_iterate: Callable[[Iterate], object] | None = None,
    cancel: threading.Event | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """Plan a mission.

    Args:
        scenario: The mission to plan.
        paths: Paths to keep exactly, while the rest is optimised: an array [N, K, 2 or 3] in
            metres, a file, a `Plan` or a `Result`.
        start: An earlier result to begin from. If its plan is feasible here, the new result is
            no worse.
        on_iterate: A function that is called with each `Iterate`.
        cancel: Setting it, from any thread, stops the solve and keeps the best plan so far.
        threads: How many to use; by default, one for each core. It never changes the plan.
        options: The fields of `Options`: method, effort, scheme and seed.

    Returns:
        The best plan that was found, which has passed the audit.

    Raises:
        InputError: An option is bad, the paths are not legal, or a plug-in fails.
        NoPlanError: No feasible plan was found.
        CancelledError: The solve was stopped before any plan was feasible.
    """
    solving = Run(
        scenario, Options(**options), paths=paths, start=start, cancel=cancel, threads=threads
    )
    for iterate in solving:
        if on_iterate is not None:
            on_iterate(iterate)
    return solving.result()


def replan(
    result: Result,
    from_slot: int,
    changes: Mapping[str, Any] | Callable[[Scenario], Scenario] | None = None,
    *,
    paths: Paths | PathLike | None = None,
    **keywords: Any,
) -> Result:
    """Plan the rest of a mission again, starting from the old plan.

    The rest is an ordinary scenario. It starts at that slot's positions and velocities, and what
    has been gathered, spent and visited is taken off its requirements, batteries and stops.

    Args:
        result: The plan that is being flown, which may itself be of a rest.
        from_slot: The slot that becomes the first of the rest, counted from 1.
        changes: What is different in the rest: values by dotted key, as in `with_values`, or a
            function that is given the rest's scenario and returns another.
        paths: Paths to keep in the rest. Those that the result was given are kept while legal.
        keywords: `on_iterate`, `cancel`, `threads` and the options, as in `solve`. An option that
            is left out is the result's.

    Returns:
        A result of the rest. With no changes, it is no worse than the old plan's tail.

    Raises:
        InputError: `result` is no result, the slot is out of range, or a change or option is bad.
        NoPlanError: No feasible plan was found for the rest.
        CancelledError: The solve was stopped before any plan was feasible.
    """
    if not isinstance(result, Result):
        raise InputError(
            f"replan needs a Result, from solve or load_result, not a {type(result).__name__}."
        )
    tail = tail_of(result, from_slot)
    rest = tail.scenario
    rest = changes(rest) if callable(changes) else with_values(rest, changes or {})
    if not isinstance(rest, Scenario):
        raise InputError("The function that makes the changes must return a Scenario.")
    keywords = vars(result.options) | keywords
    if paths is None and _keeps_paths(tail, rest, result.scheme, keywords["scheme"]):
        paths = tail
        if keywords["scheme"] == "static":
            keywords["scheme"] = tail.scheme
    return solve(rest, paths=paths, start=tail, **keywords)


def _keeps_paths(tail: Result, rest: Scenario, old_scheme: str, scheme: str) -> bool:
    """Whether the tail's paths were given, and neither the new scheme nor a change ends that."""
    if not tail.paths_given or (scheme == "static") != (old_scheme == "static"):
        return False
    try:
        legal_paths(rest, tail, tail.options)
    except InputError as error:
        logging.getLogger("skyslot").warning("%s\nThe rest gets new paths.", error)
        return False
    return True

"""`Run` and `solve` as the public API has them, which also take paths from a file."""

import os
import threading
from collections.abc import Callable
from typing import Any

from skyslot.solver.files.atomic import PathLike
from skyslot.solver.options import Options
from skyslot.solver.result import Iterate, Result
from skyslot.solver.run import BaseRun, Paths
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

"""Sweeps and the stress test, as the public API has them."""

import atexit
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import fields, replace
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.options import Options
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.scenario.uncertainty import Errors, Reliability, Sampling
from skyslot.solver.studies.margins import harden
from skyslot.solver.studies.sweeps.axis import make_axis, parse_axis
from skyslot.solver.studies.sweeps.folder import run_sweep
from skyslot.solver.studies.sweeps.grid import parse_sweep
from skyslot.solver.studies.sweeps.pools import open_pool
from skyslot.solver.studies.sweeps.study import Study
from skyslot.solver.support.progress import unheard
from skyslot.solver.trials.report import Report, stress


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[float | str] | str] | None = None,
    *,
    schemes: Iterable[str] | str | None = None,
    method: Iterable[str] | str = "fast",
    seeds: int = 1,
    folder: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float, str], object] = unheard,
    cancel: threading.Event | None = None,
    **options: Any,
) -> Study:
    """Solve over a grid of values, or compare methods and schemes, as `skyslot sweep` does.

    Args:
        scenario: The mission to vary.
        vary: Values by dotted key, each in its key's unit: a list, or text such as "4:20:4".
        schemes: Their names, or "all". By default, the joint one; or all, if one built-in method is
            solved with no `vary`.
        method: A method's name, or several to compare.
        seeds: How many to solve each point with.
        folder: Where to keep the study. Points that it holds are not solved again. With none, the
            plans are kept until Python exits.
        jobs: The number of local processes; by default, one for each core.
        scheduler: The address of a Dask scheduler, in place of `jobs`.
        progress: A function that is told the fraction done, from 0 to 1, and a few words.
        cancel: Setting it, from any thread, stops the work.
        options: `effort`, and the first `seed`.

    Returns:
        The study. A point with no plan has the status "infeasible" or "failed".

    Raises:
        InputError: An argument is bad, the folder cannot be written, or every point failed.
        CancelledError: It was stopped. The finished points stay in the folder.
    """
    if not isinstance(vary or {}, Mapping):
        raise InputError('vary maps keys to values, as in {"mission.min_mi_bits": [20, 60]}.')
    _check_names(options, {"method", "effort", "seed"}, "sweep")
    axes = tuple(
        parse_axis(scenario, f"{key}={values}")
        if isinstance(values, str)
        else make_axis(scenario, key, map(_plain, values if np.iterable(values) else [values]))
        for key, values in (vary or {}).items()
    )
    listed = None if schemes is None else _with_commas(schemes)
    grid = parse_sweep(
        scenario, axes, _with_commas(method), listed, Options(**options), _plain(seeds)
    )
    if folder is None:
        folder = tempfile.mkdtemp(prefix="skyslot-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with closing(open_pool(jobs, scheduler)) as pool:
        return run_sweep(grid, folder, pool, cancel, progress)


def stress_test(
    result: Result,
    *,
    progress: Callable[[float, str], object] = unheard,
    cancel: threading.Event | None = None,
    **settings: Any,
) -> Report:
    """Fly a plan many times under random errors.

    Args:
        result: The plan to test.
        progress: A function that is told the fraction done, from 0 to 1, and a few words.
        cancel: Setting it, from any thread, stops the work.
        settings: The flags of `skyslot stress`, such as `position_error_m`, `pointing_error_deg`,
            `shadowing_db`, `trials` and `seed`. An error is a standard deviation, in the unit that
            ends its name. Any that is left out is that of the scenario's `uncertainty`.

    Raises:
        InputError: A setting is unknown or out of range, or `result` is not a `Result`.
        CancelledError: It was stopped.
    """
    if not isinstance(result, Result):
        raise InputError(f"The stress test needs a Result, not {type(result).__name__}.")
    names = {each.name for table in (Errors, Sampling) for each in fields(table)}
    _check_names(settings, names, "stress_test")
    chosen = replace(result.scenario.uncertainty, **settings)
    return stress(result, chosen, chosen, progress=progress, cancel=cancel)


def with_margins(
    report: Report,
    probability: float | None = None,
    *,
    progress: Callable[[float, str], object] = unheard,
    cancel: threading.Event | None = None,
) -> Report:
    """Solve again, with margins against the errors of a stress test.

    Args:
        report: That of `stress_test`.
        probability: The share of flights that must meet every requirement; by default, that of
            the scenario's `uncertainty`, which is 0.95 unless it is stated.
        progress: A function that is told the fraction done, from 0 to 1, and a few words.
        cancel: Setting it, from any thread, stops the work.

    Returns:
        The report of the new plan, which is its `result`, from fresh trials.

    Raises:
        InputError: The probability is out of range.
        NoPlanError: The mission has no room for such margins.
        CancelledError: It was stopped.
    """
    if probability is None:
        probability = report.result.scenario.uncertainty.probability
    goal = Reliability(probability=probability)
    return harden(report, goal, progress=progress, cancel=cancel).check


def _with_commas(names: Iterable[str] | str) -> str:
    if isinstance(names, str) or not np.iterable(names):
        return str(names)
    return ",".join(map(str, names))


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _check_names(given: Mapping[str, Any], known: set[str], function: str) -> None:
    if unknown := sorted(given.keys() - known):
        listed = ", ".join(sorted(known))
        raise InputError(f"{function} has no option {unknown[0]}; its options include {listed}.")

"""The results that ship with the examples, so that each opens solved."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from skyslot.solver import InputError, Plan, Result, Scenario, load_result, save_result

_DIGITS = 9  # halves a file, and moves no figure by as much as the audit's tolerance


def path_for(example: Path) -> Path:
    """An ordinary result file, compressed."""
    return example.parent / "results" / f"{example.stem}.json.gz"


def load(example: Path, scenario: Scenario) -> Result:
    """Audited like any result. Raises InputError if it is missing, bad, or of another scenario."""
    path = path_for(example)
    result = load_result(path)
    if result.scenario != scenario:
        raise InputError(f"{path} was solved for another version of {example.name}.")
    return result


def store(example: Path, result: Result) -> Path:
    path = path_for(example)
    path.parent.mkdir(exist_ok=True)
    save_result(_rounded(result), path)
    return path


def _rounded(result: Result) -> Result:
    """The same with shorter numbers, if that plan too passes the audit."""
    shorten = np.vectorize(lambda value: float(f"{value:.{_DIGITS}g}"))
    plan = Plan(**{key: shorten(values) for key, values in vars(result.plan).items()})
    rounded = replace(result, plan=plan)
    return rounded if rounded.audit.holds else result

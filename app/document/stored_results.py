"""The results that ship with the examples, so that each opens solved."""

import gzip
import tempfile
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from skyslot.solver import InputError, Plan, Result, Scenario, save_result
from skyslot.solver.files.atomic import write_atomic
from skyslot.solver.files.result_file import parse_result

_DIGITS = 9  # halves a file, and moves no figure by as much as the audit's tolerance


def path_for(example: Path) -> Path:
    """An ordinary result file, compressed."""
    return example.parent / "results" / f"{example.stem}.json.gz"


def load(example: Path, scenario: Scenario) -> Result:
    """Audited like any result. Raises InputError if it is missing, bad, or of another scenario."""
    path = path_for(example)
    try:
        result = parse_result(gzip.decompress(path.read_bytes()), path)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', 0) or error}.") from None
    if result.scenario != scenario:
        raise InputError(f"{path} was solved for another version of {example.name}.")
    return result


def store(example: Path, result: Result) -> Path:
    path = path_for(example)
    path.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "result.json")
        save_result(_rounded(result), plain)
        write_atomic(path, gzip.compress(plain.read_bytes(), mtime=0))
    return path


def _rounded(result: Result) -> Result:
    """The same with shorter numbers, if that plan too passes the audit."""
    shorten = np.vectorize(lambda value: float(f"{value:.{_DIGITS}g}"))
    plan = Plan(**{key: shorten(values) for key, values in vars(result.plan).items()})
    rounded = replace(result, plan=plan)
    return rounded if rounded.audit.holds else result

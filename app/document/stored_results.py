"""The results that ship with the examples, so that each opens solved."""

from pathlib import Path

from skyslot.solver import InputError, Result, Scenario, load_result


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

"""Opening a file that may hold either a scenario or a result."""

from pathlib import Path

from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.result_file import load_result
from skyslot.solver.files.scenario_file import load_scenario
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario


def load_any(path: PathLike) -> Scenario | Result:
    """Read whichever of the two the file holds."""
    return load_result(path) if Path(path).suffix.lower() == ".json" else load_scenario(path)

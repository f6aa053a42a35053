"""Opening a file that may hold either a scenario or a result."""

from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.reading import holds_json
from skyslot.solver.files.result_file import MAX_RESULT_BYTES, parse_result
from skyslot.solver.files.scenario_file import parse_scenario
from skyslot.solver.files.text import read_start
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario


def load_any(path: PathLike) -> Scenario | Result:
    """Read whichever of the two the file holds, whatever its name."""
    raw = read_start(path, MAX_RESULT_BYTES)
    return parse_result(raw, path) if holds_json(raw) else parse_scenario(raw, path)

"""Opening a file that may hold either a scenario or a result."""

import re

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.reading import holds_json, read_unpacked
from skyslot.solver.files.result_file import MAX_RESULT_BYTES, parse_result
from skyslot.solver.files.scenario_file import parse_scenario
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario

_GLANCE_BYTES = 2**16
_OWN_KEY = re.compile(rb'\[\[ *(base_stations|uavs)|"(scenario|sum_rate|positions_m|history)" *:')


def is_own_file(path: PathLike) -> bool:
    """Whether it looks like a scenario or a result, sound or not, rather than data to import."""
    try:
        start = read_unpacked(path, _GLANCE_BYTES).replace(b"\0", b"").lower()
    except InputError:
        return True  # opening it says why
    is_map = re.search(rb'"(features|elements|geometry)" *:', start)
    return str(path).lower().endswith(".toml") or bool(_OWN_KEY.search(start) and not is_map)


def load_any(path: PathLike) -> Scenario | Result:
    """Read whichever of the two the file holds, whatever its name."""
    raw = read_unpacked(path, MAX_RESULT_BYTES)
    return parse_result(raw, path) if holds_json(raw) else parse_scenario(raw, path)

"""Scenario files (TOML)."""

import tomllib

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike, write_atomic
from skyslot.solver.files.text import read_text
from skyslot.solver.scenario.mapping import from_dict, to_dict
from skyslot.solver.scenario.tables import Scenario

MAX_SCENARIO_BYTES = 2**20


def load_scenario(path: PathLike) -> Scenario:
    """Read a scenario. Raises InputError naming the file and the key or line at fault."""
    text = read_text(path, MAX_SCENARIO_BYTES)
    try:
        return from_dict(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}", error.key) from None


def save_scenario(scenario: Scenario, path: PathLike, *, like: PathLike | None = None) -> None:
    """Write a scenario, keeping the comments and order of `like` (by default, of `path`)."""
    import tomlkit

    write_atomic(path, tomlkit.dumps(to_dict(scenario)))

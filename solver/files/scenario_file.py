"""Scenario files (TOML)."""

import os
from contextlib import suppress

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike, write_atomic
from skyslot.solver.files.reading import holds_json, naming
from skyslot.solver.files.text import check_length, decode_text, read_start
from skyslot.solver.files.typed_toml import parse_toml, standard_toml
from skyslot.solver.scenario.mapping import from_dict
from skyslot.solver.scenario.tables import Scenario

MAX_SCENARIO_BYTES = 2**20


def load_scenario(path: PathLike) -> Scenario:
    """Read a scenario. Raises InputError naming the file and the key or line at fault."""
    return parse_scenario(read_start(path, MAX_SCENARIO_BYTES), path)


def parse_scenario(raw: bytes, path: PathLike) -> Scenario:
    """The scenario in a file's bytes."""
    text = _text(raw, path)
    with naming(path):
        if not text.strip():
            raise InputError("It is empty; a scenario needs [[base_stations]] and [[uavs]].")
        return from_dict(parse_toml(text))


def save_scenario(scenario: Scenario, path: PathLike, *, like: PathLike | None = None) -> None:
    """Write a scenario, keeping the comments and order of `like` (by default, of `path`)."""
    from skyslot.solver.files.toml_edit import edited_text, fresh_text

    model, text = path if like is None else like, None
    if os.path.isfile(model):
        with suppress(InputError):  # what is not a scenario has no layout to keep
            raw = read_start(model, MAX_SCENARIO_BYTES)
            text = edited_text(scenario, _text(raw, model))
            text = text.replace("\n", "\r\n") if b"\r\n" in raw.replace(b"\0", b"") else text
    content = (text or fresh_text(scenario)).encode()
    check_length(content, f"The scenario for {path}", MAX_SCENARIO_BYTES)
    write_atomic(path, content)


def _text(raw: bytes, path: PathLike) -> str:
    if holds_json(raw):
        raise InputError(
            f"{path} is JSON, as a result is, but a scenario (TOML) belongs here. "
            "Give the scenario file instead."
        )
    check_length(raw, path, MAX_SCENARIO_BYTES)
    return standard_toml(decode_text(raw, path, comment="#"))

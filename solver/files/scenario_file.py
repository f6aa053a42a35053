"""Scenario files (TOML)."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike, check_writable, write_atomic
from skyslot.solver.files.loss_map_file import kept_beside, load_beside, resolve_maps
from skyslot.solver.files.reading import holds_json, naming
from skyslot.solver.files.text import check_length, decode_text, read_start
from skyslot.solver.files.typed_toml import parse_toml, standard_toml
from skyslot.solver.scenario.mapping import from_dict
from skyslot.solver.scenario.tables import Scenario

MAX_SCENARIO_BYTES = 16 * 2**20

_MAP_NAME = re.compile(r"""loss_map\s*=\s*["'](.+?)["']""")


def load_scenario(path: PathLike) -> Scenario:
    """Read a scenario.

    Args:
        path: A TOML file. Any loss maps that it names are read from beside it.

    Raises:
        InputError: The file cannot be read or is wrong. The message names the key or the line.
    """
    return parse_scenario(read_start(path, MAX_SCENARIO_BYTES), path)


def parse_scenario(raw: bytes, path: PathLike) -> Scenario:
    """The scenario in a file's bytes."""
    text = _text(raw, path)
    with naming(path):
        if not text.strip():
            raise InputError("It is empty; a scenario needs [[base_stations]] and [[uavs]].")
        load = cache(partial(load_beside, Path(path).parent))
        return from_dict(resolve_maps(parse_toml(text), load))


def save_scenario(scenario: Scenario, path: PathLike, *, like: PathLike | None = None) -> None:
    """Write a scenario as TOML.

    Args:
        scenario: What to write. A loss map from a file, or a large one, is named, and written
            beside `path` if need be.
        path: The file to write or replace.
        like: A file whose comments and order are kept; by default, `path`.

    Raises:
        InputError: The file cannot be written.
    """
    from skyslot.solver.files.toml_edit import edited_text, fresh_text

    check_writable(path)
    model = path if like is None else like
    raw = b""
    old = ""
    text = ""
    if os.path.isfile(model):
        with suppress(InputError):
            old = _text(raw := read_start(model, MAX_SCENARIO_BYTES), model)
    scenario = _with_maps_beside(scenario, Path(path), _MAP_NAME.findall(old))
    with suppress(InputError):  # what is not a scenario has no layout to keep
        text = edited_text(scenario, old)
        text = text.replace("\n", "\r\n") if b"\r\n" in raw.replace(b"\0", b"") else text
    content = (text or fresh_text(scenario)).encode()
    check_length(content, f"The scenario for {path}", MAX_SCENARIO_BYTES)
    write_atomic(path, content)


def _with_maps_beside(scenario: Scenario, path: Path, known: list[str]) -> Scenario:
    stations = tuple(
        replace(each, loss_map=kept_beside(each.loss_map, path, known)) if each.loss_map else each
        for each in scenario.base_stations
    )
    return replace(scenario, base_stations=stations)


def _text(raw: bytes, path: PathLike) -> str:
    if holds_json(raw):
        raise InputError(
            f"{path} is JSON, as a result is, but a scenario (TOML) belongs here. "
            "Give the scenario file instead."
        )
    check_length(raw, path, MAX_SCENARIO_BYTES)
    return standard_toml(decode_text(raw, path, comment="#"))

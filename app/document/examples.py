"""The bundled scenarios, which the window opens but never writes.

To add one, put its file in `scenarios/`, with a first line such as `# Showcase: what it shows.`
"""

import os
import re
import tomllib
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from skyslot.solver import Scenario, load_scenario

FIRST = "setting1-mi60.toml"  # what `skyslot` opens when it is given no file

# The kinds that a first line may name, with their headings in the menu's order.
_HEADINGS = {"Paper case": "The paper's cases", "Showcase": "Showcases", "Edge case": "Edge cases"}
_FIRST_LINE = re.compile(f"# ({'|'.join(_HEADINGS)}): (.+)")


class Example(NamedTuple):
    path: Path
    title: str
    heading: str = _HEADINGS["Showcase"]
    shows: str = ""


def folder() -> Path:
    return Path(os.path.realpath(str(resources.files("skyslot.scenarios"))))


def catalogue() -> list[Example]:
    """Every example, by kind and then by file name, in which 60 comes before 100."""

    def place(example: Example) -> tuple[int, str]:
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(9), example.path.stem)
        return list(_HEADINGS.values()).index(example.heading), padded

    return sorted(map(_read, folder().glob("*.toml")), key=place)


def real_network() -> Scenario:
    """The second choice of File > New."""
    return load_scenario(str(resources.files("skyslot.resources") / "real-network.toml"))


def is_bundled(path: Path) -> bool:
    return os.path.isfile(path) and Path(os.path.realpath(path)).parent == folder()


def _read(path: Path) -> Example:
    try:
        text = path.read_text("utf-8-sig")
        title = str(tomllib.loads(text).get("name", path.stem))
    except (OSError, ValueError):
        return Example(path, path.stem)  # opening it will say what is wrong
    if (found := _FIRST_LINE.match(text)) is None:
        return Example(path, title)
    kind, shows = found.groups()
    return Example(path, title, _HEADINGS[kind], shows[0].upper() + shows[1:].removesuffix("."))

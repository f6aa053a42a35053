"""The bundled scenarios, which the window opens but never writes."""

import os
import tomllib
from importlib import resources
from pathlib import Path

FIRST = "setting1-mi60.toml"  # what `skyslot` opens when it is given no file


def folder() -> Path:
    return Path(os.path.realpath(str(resources.files("skyslot.scenarios"))))


def titles() -> dict[Path, str]:
    """Each example's name, with the paper's settings first."""
    paths = sorted(folder().glob("*.toml"), key=lambda p: (not p.name.startswith("setting"), p))
    return {path: _title(path) for path in paths}


def is_bundled(path: Path) -> bool:
    return os.path.isfile(path) and Path(os.path.realpath(path)).parent == folder()


def _title(path: Path) -> str:
    try:
        return str(tomllib.loads(path.read_text("utf-8-sig")).get("name", path.stem))
    except (OSError, ValueError):
        return path.stem  # opening it will say what is wrong

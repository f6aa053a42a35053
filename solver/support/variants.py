"""A replaceable part is a module in its kind's folder. Nothing else has to list it."""

import importlib
import pkgutil
from functools import cache
from types import ModuleType

from skyslot.solver.errors import SkyslotError


@cache
def variants(package: str) -> dict[str, ModuleType]:
    """A package's modules, by the name that a scenario uses: `uma_av.py` is "uma-av"."""
    folder = importlib.import_module(package).__path__
    names = sorted(found.name for found in pkgutil.iter_modules(folder))
    return {name.replace("_", "-"): importlib.import_module(f"{package}.{name}") for name in names}


def variant(package: str, name: str) -> ModuleType:
    """One module of a package. A choice that lacks its module is named, with the file to add."""
    if name not in variants(package):
        folder = package.removeprefix("skyslot.").replace(".", "/")
        raise SkyslotError(
            f'The choice "{name}" is not implemented in {folder}: '
            f"the file {name.replace('-', '_')}.py is missing there."
        )
    return variants(package)[name]

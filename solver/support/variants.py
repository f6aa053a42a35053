"""A replaceable part is a module in its kind's folder. Nothing else has to list it."""

import importlib
import pkgutil
from functools import cache
from types import ModuleType


@cache
def variants(package: str) -> dict[str, ModuleType]:
    """A package's modules, by the name that a scenario uses: `uma_av.py` is "uma-av"."""
    folder = importlib.import_module(package).__path__
    names = sorted(found.name for found in pkgutil.iter_modules(folder))
    return {name.replace("_", "-"): importlib.import_module(f"{package}.{name}") for name in names}

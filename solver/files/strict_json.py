"""JSON from outside: sized before it is parsed, and typed before it is used."""

import json
import math
from contextlib import suppress
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.plan import Array

# Above the largest plan that any release spells out, with the largest loss maps and buildings.
MAX_VALUES = 11_500_000
MAX_LISTS = 8_000_000
MAX_OBJECTS = 200_000

_LARGEST = 1e100
_REQUIRED: Any = object()
_KINDS = {
    float: "a finite number",
    int: "a whole number",
    str: "text",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


def parse_json(text: str) -> Any:
    """Parse, refusing what would exhaust memory and any key that is given twice."""
    for mark, most, what in (
        (",", MAX_VALUES, "values"),
        ("[", MAX_LISTS, "lists"),
        ("{", MAX_OBJECTS, "objects"),
    ):
        if text.count(mark) > most:
            raise InputError(f"It is too large: the limit is {most:,} {what}.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"It is cut short or damaged at line {error.lineno}, column {error.colno} "
            f"({error.msg.removesuffix(' at')}). Copy the file again, or solve again."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("It is nested too deeply, or holds a number that is too long.") from None


def member(
    data: dict[str, Any], key: str, kind: type, where: str = "", default: Any = _REQUIRED
) -> Any:
    """`data[key]`, which must be of `kind`. With a default, it may be missing or null."""
    if (value := data.get(key)) is None:
        if default is _REQUIRED:
            raise InputError(f"{where}{key} is missing; it must be {_KINDS[kind]}.")
        return default
    if kind is float and type(value) is int and abs(value) < _LARGEST:
        value = float(value)
    if not isinstance(value, kind) or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{where}{key} must be {_KINDS[kind]}.")
    return value


def array(data: dict[str, Any], key: str, shape: tuple[int, ...], where: str = "") -> Array:
    """`data[key]`, which must be nested lists of finite numbers in exactly this shape."""
    items = [member(data, key, list, where)]
    for length in shape:
        if any(type(item) is not list or len(item) != length for item in items):
            raise wrong_shape(where + key, shape)
        items = [inner for item in items for inner in item]
    values = np.array(np.nan)
    with suppress(OverflowError):
        if set(map(type, items)) <= {int, float}:
            values = np.array(items, dtype=float).reshape(shape)
    return check_finite(values, where + key)


def check_finite(values: Array, name: str) -> Array:
    """The same values, unless any is NaN or too large to compute with."""
    if not -_LARGEST < values.min() <= values.max() < _LARGEST:
        raise InputError(f"{name} must hold only finite numbers.")
    return values


def wrong_shape(name: str, shape: tuple[int, ...]) -> InputError:
    size = "".join(f"[{side}]" for side in shape)
    return InputError(f"{name} must have the shape {size} to fit the scenario.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"The key {key[:80]!r} is given twice; keep one.")
        data[key] = value
    return data

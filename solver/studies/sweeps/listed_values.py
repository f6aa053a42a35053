"""The values of a sweep as they are typed: lists, ranges and units."""

import re
from decimal import Decimal

from skyslot.solver.errors import InputError
from skyslot.solver.scenario.fields import Spec
from skyslot.solver.scenario.units import UNIT_PATTERN, split_unit, with_unit

MAX_VALUES = 1000

_ANY_NUMBER = Spec("number", "", "")


def listed_values(key: str, listed: str) -> list[float | str]:
    """Each value, not yet checked or converted. `key` is for messages.

    Where semicolons separate the values, a comma is a decimal comma. A value may have a unit,
    and one that stands only after the last value is the unit of them all.
    """
    if ";" in listed:
        listed = listed.replace(",", ".")
    listed = re.sub(rf"(?<=[\d.])\s+(?={UNIT_PATTERN})", "", re.sub(r"\s*:\s*", ":", listed))
    items = _sharing_unit(list(filter(None, re.split(r"[,;\s]+", listed))))
    values: list[float | str] = []
    for item in items:
        values += _expand(key, item)
        if len(values) > MAX_VALUES:
            raise InputError(f"{key} has more than the limit of {MAX_VALUES:,} values.", key)
    return values


def _sharing_unit(items: list[str]) -> list[str]:
    units = [split_unit(item)[1] for item in items]
    return with_unit(items, units[-1]) if items and not any(units[:-1]) else items


def _expand(key: str, item: str) -> list[float | str]:
    if ":" not in item:
        return [item]
    parts, units = zip(*map(split_unit, item.split(":")), strict=True)
    if len(set(units) - {""}) > 1:
        raise InputError(f'{key}: give the range "{item[:40]}" one unit, as in 10:40:10 MHz.')
    try:
        first, last, step = (Decimal(repr(_ANY_NUMBER.coerce(part))) for part in parts)
        steps = (last - first) / step
    except (ValueError, ArithmeticError):
        steps = Decimal(-1)
    if steps < 0:
        raise InputError(f'{key}: "{item[:40]}" is not a range FIRST:LAST:STEP, like 20:100:20.')
    if steps >= MAX_VALUES:
        raise InputError(f'{key}: "{item[:40]}" has more than the limit of {MAX_VALUES:,} values.')
    return with_unit([float(first + index * step) for index in range(int(steps) + 1)], max(units))

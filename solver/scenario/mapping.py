"""Scenarios to and from plain dictionaries, and access by dotted key."""

import dataclasses
import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.scenario.fields import Spec, specs
from skyslot.solver.scenario.limits import check_count
from skyslot.solver.scenario.loss_map import LossMap
from skyslot.solver.scenario.tables import LISTS, SECTIONS, Scenario

FORMAT = 1

_TOP_KEYS = ("format", "name", *SECTIONS, *LISTS)
_EXAMPLES = {"point": "[x, y]", "polygon": "[[x, y], ...]", "number": "a number"}
_HOMES = {name: section for section, table in SECTIONS.items() for name, _ in specs(table)}


def from_dict(data: Mapping[str, Any]) -> Scenario:
    """Build a scenario from a dictionary shaped like the TOML file."""
    check_format(next((data[key] for key in data if fold(key) == "format"), FORMAT), FORMAT)
    given = _known(data, _TOP_KEYS, "")
    parts: dict[str, Any] = {"name": given["name"]} if "name" in given else {}
    for key, table in SECTIONS.items():
        parts[key] = _build(table, given.get(key, {}), key)
    for key, table in LISTS.items():
        entries = given.get(key, [])
        if not isinstance(entries, list | tuple):
            raise InputError(f"{key} must be a list of tables, each headed [[{key}]].", key)
        check_count(key, len(entries))
        parts[key] = tuple(
            _build(table, entry, f"{key}.{number}", name=f"{table.name} {number}")
            for number, entry in enumerate(entries, 1)
        )
    return Scenario(**parts)


def to_dict(scenario: Scenario, map_as: Callable[[LossMap], Any] = LossMap.table) -> dict[str, Any]:
    """The scenario with every default filled in. Options that are off are left out."""
    data: dict[str, Any] = {"format": FORMAT, "name": scenario.name}
    data |= {key: _values(getattr(scenario, key), map_as) for key in SECTIONS}
    data |= {key: [_values(item, map_as) for item in getattr(scenario, key)] for key in LISTS}
    return {key: value for key, value in data.items() if value}


def with_values(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A copy with some keys changed, such as `mission.slots` or `uavs.2.altitude_m`.

    Entries count from 1, and `uavs.altitude_m` means every UAV. None turns an option off.
    """
    parts = dict(vars(scenario))
    edits: dict[tuple[str, int], dict[str, Any]] = {}
    for key, value in changes.items():
        table, numbers, name = locate(scenario, key)
        if not table:
            parts[name] = value
        for number in numbers if table in LISTS else [0] * bool(table):
            edits.setdefault((table, number), {})[name] = value
    parts |= {key: list(parts[key]) for key in LISTS}
    for (table, number), values in edits.items():
        holder: Any = parts[table] if number else parts
        place = number - 1 if number else table
        path = f"{table}.{number}" if number else table
        holder[place] = _build(type(holder[place]), vars(holder[place]) | values, path)
    return Scenario(**parts)


def locate(scenario: Scenario, key: str) -> tuple[str, list[int], str]:
    """Split a dotted key into its table ("" at the top), entry numbers and field name."""
    head, *rest = (fold(part) for part in key.split("."))
    if head == "name" and not rest:
        return "", [], head
    if head not in SECTIONS and head not in LISTS:
        raise _unknown(head, [*SECTIONS, *LISTS], "")
    numbers = list(range(1, len(getattr(scenario, head)) + 1)) if head in LISTS else []
    if head in LISTS and rest and rest[0].isdecimal():
        if rest[0] not in map(str, numbers):
            raise InputError(f"{key}: {head} has {len(numbers)} entries, counted from 1.", key)
        numbers = [int(rest.pop(0))]
    names = [name for name, _ in specs((SECTIONS | LISTS)[head])]
    if (name := ".".join(rest)) not in names:
        raise _unknown(name, names, f"{head}.")
    return head, numbers, name


def values_of(scenario: Scenario, key: str) -> list[Any]:
    """The value of a dotted key: one, or one for each entry that the key names."""
    table, numbers, name = locate(scenario, key)
    holder: Any = getattr(scenario, table) if table else scenario
    holders = [holder[number - 1] for number in numbers] if table in LISTS else [holder]
    return [getattr(each, name) for each in holders]


def spec_of(scenario: Scenario, key: str) -> Spec:
    """The statement of the field that a dotted key names."""
    table, _, name = locate(scenario, key)
    return dict(specs((SECTIONS | LISTS).get(table, Scenario)))[name]


def unused_keys(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The dotted keys that differ from their defaults to no effect, each with the reason."""
    tables = {key: getattr(scenario, key) for key in SECTIONS}
    for key in LISTS:
        tables |= {f"{key}.{n}": entry for n, entry in enumerate(getattr(scenario, key), 1)}
    for path, table in tables.items():
        for name, spec in specs(table):
            if getattr(table, name) != spec.default and (why := spec.why_unused(scenario, table)):
                yield f"{path}.{name}", why


def check_format(found: Any, newest: int) -> None:
    """Refuse a format number that this release cannot read."""
    if isinstance(found, bool) or not isinstance(found, int | float) or found < 1 or found % 1:
        raise InputError(f"format must be a whole number such as {newest}.", "format")
    if found > newest:
        raise InputError(
            f"format {found} is newer than this Skyslot reads ({newest}); upgrade Skyslot.",
            "format",
        )


def fold(key: object) -> str:
    """The standard spelling of a key."""
    return str(key).strip().lower()


def _build(table: Any, data: Any, path: str, **defaults: Any) -> Any:
    if not isinstance(data, Mapping):
        raise InputError(f"{path} must be a table of keys and values.", path)
    values = defaults | _known(data, [name for name, _ in specs(table)], f"{path}.")
    for field in dataclasses.fields(table):
        if field.default is dataclasses.MISSING and field.name not in values:
            key = f"{path}.{field.name}"
            example = _EXAMPLES[field.metadata["spec"].kind]
            raise InputError(f"{key} is missing; add {field.name} = {example}, in metres.", key)
    try:
        return table(**values)
    except InputError as error:
        if error.key is None:
            raise InputError(f"{path} {error}", path) from None
        raise InputError(f"{path}.{error}", f"{path}.{error.key}") from None


def _known(data: Mapping[str, Any], names: Iterable[str], prefix: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in data.items():
        name = fold(key)
        if name not in names:
            raise _unknown(name, names, prefix)
        if name in values:
            raise InputError(f"{prefix}{name} is given twice; keep one.", prefix + name)
        values[name] = value
    return values


def _unknown(name: str, names: Iterable[str], prefix: str) -> InputError:
    name = name[:80]
    if name in _HOMES:
        nearest = f"{_HOMES[name]}.{name}"
    else:
        nearest = prefix + difflib.get_close_matches(name, list(names), 1, 0)[0]
    return InputError(f"Unknown key {prefix}{name}; did you mean {nearest}?", prefix + name)


def _values(table: Any, map_as: Callable[[LossMap], Any]) -> dict[str, Any]:
    pairs = ((name, getattr(table, name)) for name, _ in specs(table))
    return {
        name: map_as(value) if isinstance(value, LossMap) else _plain(value)
        for name, value in pairs
        if value is not None
    }


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, tuple) else value

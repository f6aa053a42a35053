"""Scenarios to and from plain dictionaries, and access by dotted key."""

import dataclasses
import difflib
import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

from skyslot.solver.errors import InputError
from skyslot.solver.scenario.fields import Spec, Table, specs
from skyslot.solver.scenario.limits import check_count
from skyslot.solver.scenario.loss_map import LossMap
from skyslot.solver.scenario.tables import LISTS, SECTIONS, Scenario
from skyslot.solver.scenario.uncertainty import Uncertainty
from skyslot.solver.scenario.units import find_unit, key_in_unit, with_unit

FORMAT = 1

_TOP_KEYS = ("format", "name", *SECTIONS, *LISTS)
_EXAMPLES = {"point": "[x, y]", "polygon": "[[x, y], ...]", "number": "a number"}
_MOST_NOTES = 12
_HOMES = {name: section for section, table in SECTIONS.items() for name, _ in specs(table)}

_log = logging.getLogger("skyslot")


class Field(NamedTuple):
    """What a dotted key names: one field, in one table or in several of a kind."""

    tables: dict[str, Any]  # by dotted path; that of the scenario itself is empty
    name: str
    spec: Spec


def from_dict(data: Mapping[str, Any], quiet: bool = False) -> Scenario:
    """Build a scenario from a dictionary shaped like the TOML file.

    Each value that is converted from another unit is logged, unless `quiet`.
    """
    notes: list[str] = []
    check_format(next((data[key] for key in data if fold(key) == "format"), FORMAT), FORMAT)
    given = _known(data, _TOP_KEYS, "")
    parts: dict[str, Any] = {"name": given["name"]} if "name" in given else {}
    for key, table in SECTIONS.items():
        parts[key] = _build(table, given.get(key, {}), key, notes)
    for key, table in LISTS.items():
        entries = given.get(key, [])
        if not isinstance(entries, list | tuple):
            raise InputError(f"{key} must be a list of tables, each headed [[{key}]].", key)
        check_count(key, len(entries))
        parts[key] = tuple(
            _build(table, entry, f"{key}.{number}", notes, name=f"{table.name} {number}")
            for number, entry in enumerate(entries, 1)
        )
    scenario = Scenario(**parts)
    say_converted([] if quiet else notes)
    return scenario


def to_dict(scenario: Scenario, map_as: Callable[[LossMap], Any] = LossMap.table) -> dict[str, Any]:
    """The scenario with every default filled in. Options that are off are left out."""
    data: dict[str, Any] = {"format": FORMAT, "name": scenario.name}
    data |= {key: _values(getattr(scenario, key), map_as) for key in SECTIONS}
    data |= {key: [_values(item, map_as) for item in getattr(scenario, key)] for key in LISTS}
    if scenario.uncertainty == Uncertainty():
        del data["uncertainty"]
    return {key: value for key, value in data.items() if value}


def with_values(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """A copy of a scenario with some keys changed.

    Args:
        scenario: The original, which stays as it is.
        changes: Values by dotted key, such as `mission.slots` or `uavs.2.stops.1.hold_s`. Entries
            count from 1, and `uavs.altitude_m` means every UAV. None turns an option off. A value
            is in its key's unit, unless it carries one, as "30 dBm" does. A key may name another
            unit too, as `radio.comm_power_dbm` does. `base_stations.2` with None deletes that
            entry, and `no_fly_zones.new` with a dictionary, or a list of them, adds entries.

    Raises:
        InputError: A key is unknown or a value is not allowed. Its `key` says which.
    """
    edits: dict[str, dict[str, Any]] = {}
    whole_entries = {fold(key): value for key, value in changes.items() if names_entry(key)}
    for key, value in changes.items():
        if names_entry(key):
            continue
        tables, name, _ = field_of(scenario, key)
        for path in tables:
            edits.setdefault(path, {})[name] = with_unit(value, unit_of_key(key, name))
    notes = list[str]()

    def edited(table: Any, path: str) -> Any:
        values = edits.get(path, {})
        for name, spec in specs(table):
            if spec.table and name not in values:
                entries = edited_list(getattr(table, name), f"{path}.{name}")
                values = values if entries == getattr(table, name) else values | {name: entries}
        return _build(type(table), vars(table) | values, path, notes) if values else table

    def edited_list(tables: tuple[Any, ...], path: str) -> tuple[Any, ...]:
        if not any(each.startswith(path) for each in edits):
            return tables
        return tuple(edited(entry, inner) for inner, entry in _entries(tables, path).items())

    parts = {key: edited(getattr(scenario, key), key) for key in SECTIONS}
    parts |= {key: edited_list(getattr(scenario, key), key) for key in LISTS}
    for key in {each.partition(".")[0] for each in whole_entries}:
        parts[key] = _deleted_and_added(parts[key], key, whole_entries, notes)
    changed = Scenario(**vars(scenario) | parts | edits.get("", {}))
    say_converted(notes)
    return changed


def names_entry(key: str) -> bool:
    """Whether a dotted key is that of a whole entry, as `uavs.2` and `uavs.new` are."""
    head, _, rest = fold(key).partition(".")
    return head in LISTS and (rest == "new" or rest.isdecimal())


def _deleted_and_added(
    tables: tuple[Any, ...], key: str, changes: dict[str, Any], notes: list[str]
) -> tuple[Any, ...]:
    """One of the scenario's lists, after the changes to whole entries."""
    kept = _entries(tables, key)
    for path, value in changes.items():
        head, _, number = path.partition(".")
        if head == key and number != "new":
            _chosen({key: tables}, [number], path)
            if value is not None:
                raise InputError(f"{path} is a whole entry: name one of its keys, or turn it off.")
            del kept[path]
    names = {entry.name for entry in tables}
    usual_names = (f"{LISTS[key].name} {number}" for number in count(len(tables) + 1))
    free_names = (name for name in usual_names if name not in names)
    new = changes.get(f"{key}.new", [])
    added = [
        _build(LISTS[key], entry, f"{key}.new", notes, name=next(free_names))
        for entry in (new if isinstance(new, list | tuple) else [new])
    ]
    return (*kept.values(), *added)


def say_converted(notes: list[str]) -> None:
    """Tell the user which values were converted from other units."""
    for note in notes[:_MOST_NOTES]:
        _log.warning("Converted %s.", note)
    if len(notes) > _MOST_NOTES:
        _log.warning("Converted %d more values.", len(notes) - _MOST_NOTES)


def unit_of_key(key: str, name: str) -> str:
    """The unit that a dotted key gives to the field `name`; empty if that is the field's own."""
    spelled = fold(key.rpartition(".")[2])
    return other[1] if spelled != name and (other := key_in_unit(spelled, [name])) else ""


def field_of(scenario: Scenario, key: str) -> Field:
    """The field that a dotted key names. A list with no number after it means all its entries."""
    head, *rest = (fold(part) for part in key.split("."))
    if head == "name" and not rest:
        return Field({"": scenario}, head, dict(specs(scenario))[head])
    if head in SECTIONS:
        tables = {head: getattr(scenario, head)}
    elif head in LISTS:
        tables, rest = _chosen({head: getattr(scenario, head)}, rest, key)
    else:
        raise _unknown(head, [*SECTIONS, *LISTS], "")
    fields = dict(specs((SECTIONS | LISTS)[head]))
    if rest[1:] and rest[0] in fields and (inner := fields[rest[0]].table):
        lists = {f"{path}.{rest[0]}": getattr(table, rest[0]) for path, table in tables.items()}
        head = f"{head}.{rest[0]}"
        tables, rest = _chosen(lists, rest[1:], key)
        fields = dict(specs(inner))
    name = _field(".".join(rest), fields, f"{head}.")
    return Field(tables, name, fields[name])


def _chosen(lists: dict[str, Any], rest: list[str], key: str) -> tuple[dict[str, Any], list[str]]:
    """Each list's entry whose number begins the rest of a key, or all; and what follows that."""
    numbered = bool(rest) and rest[0].isdecimal()
    chosen: dict[str, Any] = {}
    for path, tables in lists.items():
        if not numbered:
            chosen |= _entries(tables, path)
        elif rest[0] in map(str, range(1, len(tables) + 1)):
            chosen[f"{path}.{rest[0]}"] = tables[int(rest[0]) - 1]
        else:
            raise InputError(f"{key}: {path} has {len(tables)} entries, counted from 1.", key)
    return chosen, rest[numbered:]


def values_of(scenario: Scenario, key: str) -> list[Any]:
    """The value of a dotted key: one, or one for each entry that the key names."""
    tables, name, _ = field_of(scenario, key)
    return [getattr(table, name) for table in tables.values()]


def spec_of(scenario: Scenario, key: str) -> Spec:
    """The statement of the field that a dotted key names."""
    return field_of(scenario, key).spec


def unused_keys(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The dotted keys that differ from their defaults to no effect, each with the reason."""
    for path, table in tables_of(scenario).items():
        for name, spec in specs(table):
            if getattr(table, name) != spec.default and (why := spec.why_unused(scenario, table)):
                yield f"{path}.{name}", why


def differences(old: Scenario, new: Scenario) -> dict[str, tuple[Any, Any]]:
    """The old and the new value of each dotted key that differs. The lists must be as long."""
    tables = tables_of(new)
    return {
        f"{path}.{name}": (getattr(table, name), getattr(tables[path], name))
        for path, table in tables_of(old).items()
        for name, spec in specs(table)
        if getattr(table, name) != getattr(tables[path], name) and not spec.table
    }


def tables_of(scenario: Scenario) -> dict[str, Any]:
    """Each section and entry, by its dotted path."""
    tables = {key: getattr(scenario, key) for key in SECTIONS}
    for key in LISTS:
        tables |= _entries(getattr(scenario, key), key)
    for path, uav in _entries(scenario.uavs, "uavs").items():
        tables |= _entries(uav.stops, f"{path}.stops")
    return tables


def _entries(tables: Iterable[Any], path: str) -> dict[str, Any]:
    return {f"{path}.{number}": entry for number, entry in enumerate(tables, 1)}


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


def _build(table: Any, data: Any, path: str, notes: list[str], **defaults: Any) -> Any:
    if not isinstance(data, Mapping):
        raise InputError(f"{path} must be a table of keys and values.", path)
    values = defaults | _known(data, [name for name, _ in specs(table)], f"{path}.")
    for field in dataclasses.fields(table):
        if field.default is dataclasses.MISSING and field.name not in values:
            key = f"{path}.{field.name}"
            example = _EXAMPLES[field.metadata["spec"].kind]
            raise InputError(f"{key} is missing; add {field.name} = {example}, in metres.", key)
    for name, spec in specs(table):
        if spec.table and isinstance(values.get(name), list | tuple):
            values[name] = [
                entry if isinstance(entry, spec.table) else _build(spec.table, entry, inner, notes)
                for inner, entry in _entries(values[name], f"{path}.{name}").items()
            ]
    try:
        built = table(**values)
    except InputError as error:
        if error.key is None:
            raise InputError(f"{path} {error}", path) from None
        raise InputError(f"{path}.{error}", f"{path}.{error.key}") from None
    for name, spec in specs(table):
        if conversion := spec.conversion(values.get(name)):
            notes.append(f"{path}.{name}: {conversion}")
    return built


def _known(data: Mapping[str, Any], names: Iterable[str], prefix: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in data.items():
        name = _field(fold(key), names, prefix)
        if name in values:
            spellings = " and ".join(str(k) for k in data if _field(fold(k), names, prefix) == name)
            raise InputError(
                f"{prefix}{name} is given twice; keep one of {spellings}.", prefix + name
            )
        values[name] = with_unit(value, unit_of_key(str(key), name))
    return values


def _field(key: str, names: Iterable[str], prefix: str) -> str:
    """The field that a key names, in its own unit or another."""
    if key in names:
        return key
    if other := key_in_unit(key, names):
        return other[0]
    raise _unknown(key, names, prefix)


def _unknown(name: str, names: Iterable[str], prefix: str) -> InputError:
    """The key that is suggested keeps the user's unit, so that their number still fits it."""
    name = name[:80]
    known = name if name in _HOMES else (key_in_unit(name, _HOMES) or ("",))[0]
    if known:
        nearest = f"{_HOMES[known]}.{name}"
    else:
        suffix = name.rpartition("_")[2]
        choices = [*names, *(["frequency_hz"] if "wavelength_m" in names else [])]
        respelled = {each: f"{each.rpartition('_')[0]}_{suffix}" for each in choices}
        choices = [new if key_in_unit(new, names) else old for old, new in respelled.items()]
        nearest = prefix + difflib.get_close_matches(name, choices, 1, 0)[0]
        given = find_unit(suffix)
        own = find_unit(nearest.rpartition("_")[2])
        if given and own and given != own:
            nearest += f", which is in {own.symbol}, not {given.symbol}"
    return InputError(f"Unknown key {prefix}{name}; did you mean {nearest}?", prefix + name)


def _values(table: Any, map_as: Callable[[LossMap], Any]) -> dict[str, Any]:
    pairs = ((name, getattr(table, name)) for name, _ in specs(table))
    return {name: _plain(value, map_as) for name, value in pairs if not is_off(value)}


def _plain(value: Any, map_as: Callable[[LossMap], Any]) -> Any:
    if isinstance(value, tuple):
        return [_plain(item, map_as) for item in value]
    if isinstance(value, LossMap):
        return map_as(value)
    return _values(value, map_as) if isinstance(value, Table) else value


def is_off(value: Any) -> bool:
    """Whether an option is left out, or a list is empty."""
    return value is None or (isinstance(value, tuple) and not value)

"""A scenario as TOML text, changing no more of a hand-written file than it must.

The text is cut into blocks, one for each heading with the comments just above it, so that an
entry takes its own comments along when it moves or goes. tomlkit edits inside a block.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from skyslot.solver.files.loss_map_file import resolve_maps
from skyslot.solver.files.typed_toml import comments, parse_toml, toml_lines, toml_value
from skyslot.solver.scenario.loss_map import LossMap
from skyslot.solver.scenario.mapping import fold, from_dict, to_dict
from skyslot.solver.scenario.tables import LISTS, SECTIONS, Scenario
from skyslot.solver.scenario.units import key_in_unit

Values = dict[str, Any]

_HEADING = re.compile(r"""\s*\[\[?\s*["']?([A-Za-z_]+)["']?\s*\]""")
_NAMED = re.compile(r"""^[ \t]*["']?name["']?[ \t]*=""", re.IGNORECASE | re.MULTILINE)
_MAX_EDITED_LENGTH = 100_000  # of one block; tomlkit reads about this many characters a second


@dataclass(eq=False)
class _Block:
    key: str  # "" for the lines before the first heading
    source: str
    tail: str = ""  # blank lines and comments after the last key; new keys go above them
    moved: bool = False

    @classmethod
    def parse(cls, key: str, lines: list[str]) -> "_Block":
        end = len(lines)
        while key and lines[end - 1].lstrip()[:1] in ("", "#"):
            end -= 1
        return cls(key, "".join(lines[:end]), "".join(lines[end:]))

    @classmethod
    def new(cls, key: str, values: Values) -> "_Block":
        heading = f"[[{key}]]\n" if key in LISTS else f"[{key}]\n"
        return cls(key, heading + toml_lines(values), moved=True)

    @cached_property
    def document(self) -> Any:
        """tomlkit is slow, so it sees only the blocks that change."""
        if len(self.source) > _MAX_EDITED_LENGTH:
            raise ValueError("too long to edit in place")
        return tomlkit.parse(self.source)

    @property
    def text(self) -> str:
        return (self.document.as_string() if "document" in vars(self) else self.source) + self.tail

    @property
    def table(self) -> Any:
        table = next(iter(self.document.values()))
        return table[0] if self.key in LISTS else table


def fresh_text(scenario: Scenario) -> str:
    """Every key written out."""
    data = _values(scenario)
    top = {key: value for key, value in data.items() if key not in SECTIONS | LISTS}
    blocks = [_Block.new(key, data[key]) for key in SECTIONS if key in data]
    blocks += [_Block.new(key, entry) for key in LISTS for entry in data.get(key, [])]
    return _join([_Block("", toml_lines(top)), *blocks])


def edited_text(scenario: Scenario, old_text: str) -> str:
    """`old_text` changed to say `scenario`. Raises InputError if it is not itself a scenario."""
    old, new = _values_in(old_text), _values(scenario)
    with suppress(TOMLKitError, ValueError):
        blocks = _split(old_text)
        _edit(blocks, old, new)
        if _values_in(text := _join(blocks)) == new:
            return text
    # A layout that cannot be edited in place still keeps what its author wrote.
    return "\n".join([*comments(old_text), fresh_text(scenario)])


def _values(scenario: Scenario) -> Values:
    return to_dict(scenario, lambda loss_map: loss_map.file or loss_map.table())


def _values_in(text: str) -> Values:
    """Only the names of loss maps matter here, so their files need not exist."""
    stand_in = partial(LossMap.from_arrays, 0, 0, 0, 0)
    return _values(from_dict(resolve_maps(parse_toml(text), stand_in), quiet=True))


def _edit(blocks: list[_Block], old: Values, new: Values) -> None:
    top = blocks[0].document
    if _spelling(top, "format") not in top:
        blocks[0].document = top = _with_format(top, new["format"])
    _update(top, {"name": old["name"]}, {"name": new["name"]})
    for key in SECTIONS:
        if old.get(key) != new.get(key):
            _update(_section(blocks, key), old.get(key, {}), new.get(key, {}))
    for key in LISTS:
        before, after = old.get(key, []), new.get(key, [])
        if (inline := _spelling(top, key)) not in top:
            _edit_list(blocks, key, before, after)
        elif len(before) == len(after):
            for table, was, now in zip(top[inline], before, after, strict=True):
                _update(table, was, now)
        else:
            top.add(tomlkit.ws("".join(f"{c}\n" for c in comments(top[inline].as_string()))))
            del top[inline]
            _edit_list(blocks, key, [], after)


def _with_format(top: Any, number: int) -> Any:
    """The format number goes first, under the file's opening comments."""
    opening, rest = re.split(r"(?m)^(?![ \t]*#)", top.as_string(), maxsplit=1)
    return tomlkit.parse(f"{opening}format = {number}\n{rest or chr(10)}")


def _section(blocks: list[_Block], key: str) -> Any:
    top = blocks[0].document
    if (inline := _spelling(top, key)) in top:
        return top[inline]
    if not any(block.key == key for block in blocks):
        first_entry = next((i for i, b in enumerate(blocks) if b.key in LISTS), len(blocks))
        blocks.insert(first_entry, _Block.new(key, {}))
    return next(block.table for block in blocks if block.key == key)


def _edit_list(blocks: list[_Block], key: str, before: list[Values], after: list[Values]) -> None:
    places = [index for index, block in enumerate(blocks) if block.key == key]
    entries = []
    for number, (now, source) in enumerate(zip(after, _sources(before, after), strict=True), 1):
        if source is None:
            entries.append(_Block.new(key, now))
            continue
        block = blocks[places[source]]
        was = before[source]
        block.moved |= source != number - 1
        if not _NAMED.search(block.source):
            was = was | {"name": f"{LISTS[key].name} {number}"}  # a default goes by position
        if was != now and key == "buildings" and "#" not in block.source:
            block = replace(
                _Block.new(key, now), tail=block.tail, moved=block.moved
            )  # of thousands
        elif was != now:
            _update(block.table, was, now)
        entries.append(block)
    end = places[-1] + 1 if places else len(blocks)
    blocks[end:end] = entries[len(places) :]
    for order, place in reversed(list(enumerate(places))):
        blocks[place : place + 1] = entries[order : order + 1]


def _sources(before: list[Values], after: list[Values]) -> list[int | None]:
    """For each new entry, the old one that it is: by name, else by its values, else by place."""
    sources: list[int | None] = [None] * len(after)
    for mark in (
        lambda _, entry: entry["name"],
        lambda _, entry: repr(entry | {"name": ""}),
        lambda place, _: place,
    ):
        unused: dict[object, list[int]] = {}
        for i in sorted(set(range(len(before))) - set(sources), reverse=True):
            unused.setdefault(mark(i, before[i]), []).append(i)
        for j, entry in enumerate(after):
            if sources[j] is None and (same := unused.get(mark(j, entry))):
                sources[j] = same.pop()
    return sources


def _update(table: Any, was: Values, now: Values) -> None:
    if "loss_map" in now and _spelling(table, "loss_map_position_m") not in table:
        was = was | {"loss_map_position_m": now["position_m"]}  # its default
    for name in was.keys() - now.keys():
        _remove(table, name)
    for name, value in now.items():
        if was.get(name) == value:
            continue
        if (spelled := _spelling(table, name)) not in table:
            _remove(table, name)  # it may stand there in another unit
        if isinstance(value, list) and spelled in table and len(table[spelled]) == len(value):
            for index, item in enumerate(value):
                if isinstance(item, dict):
                    _update(table[spelled][index], was[name][index], item)
                elif was[name][index] != item:
                    table[spelled][index] = tomlkit.value(toml_value(item))
        else:
            if isinstance(value, list) and isinstance(value[0], dict):
                _remove(table, name)  # for the sake of its comments
            table[spelled] = tomlkit.value(toml_value(value))


def _remove(table: Any, name: str) -> None:
    """Delete a key, in whichever unit it is given, and keep its comments."""
    for key in [key for key in table if fold(key) == name or key_in_unit(fold(key), [name])]:
        remarks = comments(tomlkit.dumps({key: table[key]}))
        del table[key]
        for remark in remarks:
            table.add(tomlkit.comment(remark.lstrip("# ")))


def _spelling(table: Any, name: str) -> str:
    return next((key for key in table if fold(key) == name), name)


def _split(text: str) -> list[_Block]:
    pieces: list[tuple[str, list[str]]] = [("", [])]
    for line in text.removesuffix("\n").split("\n"):
        if heading := _HEADING.match(line):
            earlier = pieces[-1][1]
            above = list[str]()
            while earlier and earlier[-1].lstrip().startswith("#"):
                above.insert(0, earlier.pop())
            if len(pieces) == 1 and not earlier:  # the file's opening comments stay on top
                earlier[:] = above
                above = []
            pieces.append((fold(heading[1]), above))
        pieces[-1][1].append(f"{line}\n")
    return [_Block.parse(key, lines) for key, lines in pieces]


def _join(blocks: list[_Block]) -> str:
    texts = []
    ending = "\n\n"
    for previous, block in zip([blocks[0], *blocks], blocks, strict=False):
        gap = "\n" if (block.moved or previous.moved) and ending != "\n\n" else ""
        texts.append(gap + block.text)
        ending = (ending + texts[-1])[-2:]
    return "".join(texts).rstrip("\n") + "\n"

"""A scenario as TOML text, changing no more of a hand-written file than it must.

The text is cut into blocks, one for each heading with the comments just above it, so that an
entry takes its own comments along when it moves or goes. tomlkit edits inside a block.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from skyslot.solver.files.typed_toml import comments, parse_toml
from skyslot.solver.scenario.mapping import fold, from_dict, to_dict
from skyslot.solver.scenario.tables import LISTS, SECTIONS, Scenario

Values = dict[str, Any]

_HEADING = re.compile(r"""\s*\[\[?\s*["']?([A-Za-z_]+)["']?\s*\]""")


@dataclass(eq=False)
class _Block:
    key: str  # "" for the lines before the first heading
    document: Any
    tail: str = ""  # blank lines and comments after the last key; new keys go above them
    moved: bool = False

    @classmethod
    def parse(cls, key: str, lines: list[str]) -> "_Block":
        end = len(lines)
        while key and lines[end - 1].lstrip()[:1] in ("", "#"):
            end -= 1
        return cls(key, tomlkit.parse("".join(lines[:end])), "".join(lines[end:]))

    @classmethod
    def new(cls, key: str) -> "_Block":
        return cls(key, tomlkit.parse(f"[[{key}]]\n" if key in LISTS else f"[{key}]\n"), moved=True)

    @property
    def table(self) -> Any:
        table = next(iter(self.document.values()))
        return table[0] if self.key in LISTS else table


def fresh_text(scenario: Scenario) -> str:
    """Every key written out."""
    return tomlkit.dumps(_tidy(to_dict(scenario)))


def edited_text(scenario: Scenario, old_text: str) -> str:
    """`old_text` changed to say `scenario`. Raises InputError if it is not itself a scenario."""
    old, new = to_dict(from_dict(parse_toml(old_text))), to_dict(scenario)
    with suppress(TOMLKitError, ValueError):
        blocks = _split(old_text)
        _edit(blocks, old, new)
        if from_dict(parse_toml(text := _join(blocks))) == scenario:
            return text
    # A layout that cannot be edited in place still keeps what its author wrote.
    return "\n".join([*comments(old_text), fresh_text(scenario)])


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
        blocks.insert(first_entry, _Block.new(key))
    return next(block.table for block in blocks if block.key == key)


def _edit_list(blocks: list[_Block], key: str, before: list[Values], after: list[Values]) -> None:
    places = [index for index, block in enumerate(blocks) if block.key == key]
    entries = []
    for number, (now, source) in enumerate(zip(after, _sources(before, after), strict=True), 1):
        block = _Block.new(key) if source is None else blocks[places[source]]
        block.moved |= source != number - 1
        was = {} if source is None else before[source]
        if source is not None and _spelling(block.table, "name") not in block.table:
            was = was | {"name": f"{LISTS[key].name} {number}"}  # a default goes by position
        _update(block.table, was, now)
        entries.append(block)
    end = places[-1] + 1 if places else len(blocks)
    blocks[end:end] = entries[len(places) :]
    for order, place in reversed(list(enumerate(places))):
        blocks[place : place + 1] = entries[order : order + 1]


def _sources(before: list[Values], after: list[Values]) -> list[int | None]:
    """For each new entry, the old one that it is: by name, else by its values, else by place."""
    sources: list[int | None] = [None] * len(after)
    for same in (
        lambda i, j: before[i]["name"] == after[j]["name"],
        lambda i, j: before[i] | {"name": ""} == after[j] | {"name": ""},
        lambda i, j: i == j,
    ):
        for j in range(len(after)):
            if sources[j] is None:
                unused = (i for i in range(len(before)) if i not in sources)
                sources[j] = next((i for i in unused if same(i, j)), None)
    return sources


def _update(table: Any, was: Values, now: Values) -> None:
    for name in was.keys() - now.keys():
        spelled = _spelling(table, name)
        remarks = comments(table[spelled].as_string() + table[spelled].trivia.comment)
        del table[spelled]
        for remark in remarks:
            table.add(tomlkit.comment(remark.lstrip("# ")))
    for name, value in now.items():
        if was.get(name) == value:
            continue
        spelled = _spelling(table, name)
        if isinstance(value, list) and spelled in table and len(table[spelled]) == len(value):
            for index, item in enumerate(value):
                if was[name][index] != item:
                    table[spelled][index] = _tidy(item)
        else:
            table[spelled] = _tidy(value)


def _spelling(table: Any, name: str) -> str:
    return next((key for key in table if fold(key) == name), name)


def _tidy(value: Any) -> Any:
    """40 for 40.0, as a person would write it."""
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_tidy(item) for item in value]
    return int(value) if isinstance(value, float) and value % 1 == 0 and abs(value) < 1e9 else value


def _split(text: str) -> list[_Block]:
    pieces: list[tuple[str, list[str]]] = [("", [])]
    for line in text.removesuffix("\n").split("\n"):
        if heading := _HEADING.match(line):
            earlier, above = pieces[-1][1], list[str]()
            while earlier and earlier[-1].lstrip().startswith("#"):
                above.insert(0, earlier.pop())
            if len(pieces) == 1 and not earlier:  # the file's opening comments stay on top
                earlier[:], above = above, []
            pieces.append((fold(heading[1]), above))
        pieces[-1][1].append(f"{line}\n")
    return [_Block.parse(key, lines) for key, lines in pieces]


def _join(blocks: list[_Block]) -> str:
    text = ""
    for previous, block in zip([blocks[0], *blocks], blocks, strict=False):
        if (block.moved or previous.moved) and text and not text.endswith("\n\n"):
            text += "\n"
        text += block.document.as_string() + block.tail
    return text.rstrip("\n") + "\n"

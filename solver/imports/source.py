"""A file to import as it was opened, whatever its format, and quoting from it."""

import itertools
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from unicodedata import normalize

from skyslot.solver.errors import InputError

MAX_FILE_BYTES = 128 * 2**20
MAX_TREE_BYTES = 64 * 2**20  # of JSON and XML, which take many times their size in memory
MAX_FEATURES = 200_000

_EXAMPLES = 3  # named in a note
_NOT_TEXT = re.compile(r"[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_NAME_LENGTH = 120  # leaves room for a number after it

Feature = dict[str, Any]


@dataclass(frozen=True)
class Features:
    """Things on a map, each shaped as a GeoJSON feature, and not yet checked.

    A feature may have these members too:
    - "altitudes": "ground" or "sea", which its third coordinates count from;
    - "flaw": the reason, if it has no shape, or only a part of the true one;
    - "holds": "sites", "zones" or another kind, if the format says which it is;
    - "number" or "where": its place in the file, if that is not its place among the features.
    """

    items: list[Any]
    crs: str | None = None  # None for WGS 84
    noun: str = "feature"  # what the format calls one
    notes: tuple[str, ...] = ()
    own: bool = False  # Skyslot's export, whose edges are straight on the scenario's map

    def holding(self, kind: str) -> Iterator[tuple[int, Any]]:
        """Each that may be of this kind, with its number."""
        for number, item in enumerate(self.items, 1):
            members = item if isinstance(item, dict) else {}
            if members.get("holds", kind) == kind:
                yield members.get("number", number), item


@dataclass(frozen=True)
class Workbook:
    """The rows of each sheet, by its name."""

    sheets: dict[str, list[list[str]]]


Source = Features | Workbook | str  # text is a table with separators


@dataclass
class Tally:
    """Which rows or features each remark is about."""

    places: dict[str, list[str]] = field(default_factory=dict)

    def add(self, remark: str, where: str) -> None:
        self.places.setdefault(remark, []).append(where)

    def notes(self) -> Iterator[str]:
        for remark, places in self.places.items():
            yield f"{remark}: {len(places):,} ({examples(places)})."


def examples(places: Iterable[str]) -> str:
    """The first few, for a note."""
    first = list(itertools.islice(places, _EXAMPLES + 1))
    return ", ".join(first[:_EXAMPLES]) + (", …" if len(first) > _EXAMPLES else "")


def feature(geometry: Any, properties: Any, **members: Any) -> Feature:
    """A GeoJSON feature."""
    return {"type": "Feature", "geometry": geometry, "properties": properties, **members}


def check_most(count: int, what: str, most: int) -> None:
    """Refuse a file that has too many of something to hold."""
    if count > most:
        raise InputError(
            f"it has {count:,} {what}, and the limit is {most:,}; cut it to your region first."
        )


def check_unpacked(size: int, most: int) -> None:
    """Refuse content that is too large."""
    if size > most:
        raise InputError(f"its content is larger than the limit of {most // 2**20} MiB.")


@contextmanager
def within_memory() -> Iterator[None]:
    """Say what helps when an import runs out of memory."""
    try:
        yield
    except MemoryError:
        raise InputError(
            "there is not enough memory to import it; cut it to your region first."
        ) from None


def number_text(value: float) -> str:
    """As a cell that cannot be misread: 1.125 could be a thousand and more, but 1.1250 cannot."""
    text = repr(value).removesuffix(".0")
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text


def counted(count: int, noun: str) -> str:
    """As in "1 zone" and "1,200 zones"."""
    return f"{count:,} {noun}{'s' if count != 1 else ''}"


def shown(value: object) -> str:
    """A cell's content in quotes, short enough for a message."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[:41])
    return f'"{text}"' if len(text) <= 40 else f'"{text[:39]}…"'


def as_name(text: str) -> str:
    """Text from a file, made fit to name something in a scenario. It may be empty."""
    return " ".join(_NOT_TEXT.sub(" ", normalize("NFC", text[:_NAME_LENGTH])).split())


def free_names(stem: str, taken: Iterable[str]) -> Iterator[str]:
    """The stem, then the stem with a number, as far as they are not taken."""
    choices = itertools.chain([stem], (f"{stem} ({copy})" for copy in itertools.count(2)))
    return (name for name in choices if name not in taken)

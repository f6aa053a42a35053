"""The one statement of a field: its kind, unit, range, help text, group and when it applies.

Validation, the side panels and the reference page are all made from these statements.
"""

import dataclasses
import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from skyslot.solver.errors import InputError
from skyslot.solver.scenario.loss_map import LossMap
from skyslot.solver.scenario.units import convert, has_other_unit, split_unit
from skyslot.solver.support.plug_ins import Registry, folded

Kind = Literal[
    "number", "count", "choice", "text", "point", "vector", "range", "counts", "polygon", "map",
    "tables",
]  # fmt: skip
Point = tuple[float, float]
Vector = tuple[float, float, float]

MAX_TEXT_LENGTH = 200
MAX_POLYGON_CORNERS = 200
MAX_INNER_TABLES = 100
MINUS_SIGNS = str.maketrans(dict.fromkeys("−–‒﹣－", "-"))


@dataclass(frozen=True)
class Condition:
    """When a field has any effect."""

    words: str  # they complete "It applies only ..."
    holds: Callable[[Any, Any], bool]  # of the scenario, and of the table or entry with the field


@dataclass(frozen=True)
class Spec:
    """What a field holds. `low` and `high` bound each of its numbers."""

    kind: Kind
    label: str
    help: str
    unit: str = ""
    symbol: str = ""
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    plug_ins: Registry | None = None  # where any further choices come from
    default: Any = dataclasses.field(default_factory=lambda: dataclasses.MISSING)
    suggested: Any = None  # what an optional field starts from when it is switched on
    parts: tuple[str, ...] = ()  # names for the numbers of a pair, if not its kind's usual ones
    group: str = ""  # the heading that it is folded under; an everyday field has none
    applies: Condition | None = None  # None for always
    carrier: bool = False  # a wavelength, which may be given as a frequency
    table: Any = None  # the class of the entries, in a list of tables

    @property
    def optional(self) -> bool:
        """Whether the field may be off, which it then is by default."""
        return self.default is None

    def all_choices(self) -> list[str]:
        """The built-in choices, and then the plug-ins, which this looks for."""
        if self.plug_ins is None:
            return list(self.choices)
        return [*self.choices, *self.plug_ins.names()]

    def why_unused(self, scenario: Any, table: Any) -> str:
        """Why this field of `table` has no effect, as "applies only ..."; empty if it has one."""
        if self.applies is None or self.applies.holds(scenario, table):
            return ""
        return f"applies only {self.applies.words}"

    def coerce(self, value: Any) -> Any:
        """Return `value` in its standard form, or raise ValueError saying what would be right."""
        if value is None and self.optional:
            return None
        match self.kind:
            case "number":
                return self._number(value)
            case "count":
                return self._count(value)
            case "choice":
                return self._choice(value)
            case "text":
                return _text(value)
            case "point":
                return self._point(value)
            case "vector":
                return self._vector(value)
            case "tables":
                return self._tables(value)
            case "counts":
                return tuple(self._count(item) for item in _pair(value))
            case "range":
                first, last = self._point(value)
                if first > last:
                    raise ValueError(f"must run from low to high, not from {first:g} to {last:g}")
                return first, last
            case "polygon":
                return self._polygon(value)
            case "map":
                return LossMap.of(value)

    def conversion(self, value: Any) -> str:
        """What a sound value becomes, as "30 dBm is 1 W"; empty if it is in the field's unit."""
        if self.kind in ("text", "choice", "map", "tables") or not has_other_unit(value, self.unit):
            return ""
        return f"{listed(value)} is {listed(self.coerce(value))} {self.unit}".rstrip()

    def _number(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
            raise ValueError(f"must be a number, not {_shown(value)}")
        bare, given = (
            split_unit(value.translate(MINUS_SIGNS)) if isinstance(value, str) else (value, "")
        )
        try:
            number = float(bare)
        except (ValueError, OverflowError):
            raise ValueError(f"must be a number such as 2.5, not {_shown(value)}") from None
        if not math.isfinite(number):
            raise ValueError(f"must be a finite number, not {number}")
        if given:
            number = convert(number, given, self.unit, self.carrier)
        if not self.low <= number <= self.high:
            unit = f" {self.unit}" if self.unit else ""
            raise ValueError(
                f"must be from {self.low:g} to {self.high:g}{unit}, not {number:.10g}"
                + (f" ({value})" if given else self._likely_unit(number))
            )
        return number

    def _likely_unit(self, number: float) -> str:
        """Advice for a number that is out of range, but would suit another unit."""
        if self.unit == "W" and number <= 0:
            return f'; for a level, write "{number:g} dBm"'
        if self.unit == "dB" and number > self.high:
            return f"; if that is a linear ratio, write {10 * math.log10(number):.4g}"
        if self.carrier and number > self.high:
            return '; give a frequency with its unit, as in "3.5 GHz"'
        return ""

    def _count(self, value: Any) -> int:
        number = self._number(value)
        if not number.is_integer():
            raise ValueError(f"must be a whole number, not {number:.10g}")
        return int(number)

    def _choice(self, value: Any) -> str:
        if isinstance(value, str):
            if folded(value) in self.choices:
                return folded(value)
            if self.plug_ins is not None and (name := self.plug_ins.spelling(value)):
                return name
        allowed = ", ".join(f'"{name}"' for name in self.all_choices())
        message = f"must be one of {allowed}, not {_shown(value)}"
        if self.plug_ins is not None:
            message += ". A plug-in must be installed or registered first"
        raise ValueError(message)

    def _point(self, value: Any) -> tuple[float, float]:
        first, second = _pair(value)
        return self._number(first), self._number(second)

    def _vector(self, value: Any) -> tuple[float, ...]:
        if len(parts := _items(value) or []) != len(self.parts):
            raise ValueError(
                f"must be three numbers, [{', '.join(self.parts)}], not {_shown(value)}"
            )
        return tuple(map(self._number, parts))

    def _tables(self, value: Any) -> tuple[Any, ...]:
        entries = [] if value is None else _items(value)
        if entries is None or not all(isinstance(entry, self.table) for entry in entries):
            example = "[{ position_m = [100, 50] }]"
            raise ValueError(f"must be a list of tables, like {example}, not {_shown(value)}")
        if len(entries) > MAX_INNER_TABLES:
            raise ValueError(f"has {len(entries)} entries; the limit is {MAX_INNER_TABLES}")
        return tuple(entries)

    def _polygon(self, value: Any) -> tuple[tuple[float, float], ...]:
        corners = _items(value)
        if corners is None or len(corners) > MAX_POLYGON_CORNERS:
            raise ValueError(f"must be a list of 3 to {MAX_POLYGON_CORNERS} corners, each [x, y]")
        points = [self._point(corner) for corner in corners]
        distinct = tuple(p for p, q in zip(points, points[1:] + points[:1], strict=True) if p != q)
        if len(distinct) < 3:
            raise ValueError("must have at least three different corners, each [x, y]")
        return distinct


def stated(default: Any, kind: Kind, label: str, help: str, **details: Any) -> Any:
    """A dataclass field that carries its Spec. A default of None makes it optional."""
    spec = Spec(kind, label, help, default=default, **details)
    return dataclasses.field(default=default, metadata={"spec": spec})


def specs(table: Any) -> Iterator[tuple[str, Spec]]:
    """The stated fields of a scenario table (class or instance), in file order."""
    for field in dataclasses.fields(table):
        if "spec" in field.metadata:
            yield field.name, field.metadata["spec"]


class Table:
    """Base of the scenario's tables: no instance can exist with a bad value in it."""

    def __post_init__(self) -> None:
        for name, spec in specs(self):
            try:
                object.__setattr__(self, name, spec.coerce(getattr(self, name)))
            except ValueError as error:
                raise InputError(f"{name} {error}.", name) from None
        self._check_together()

    def _check_together(self) -> None:
        """Raise InputError for values that are each in range but do not fit one another."""


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text in quotes, not {_shown(value)}")
    if not value.strip() or len(value) > MAX_TEXT_LENGTH:
        raise ValueError(f"must have 1 to {MAX_TEXT_LENGTH} characters")
    if any(c < " " or "\ud800" <= c <= "\udfff" or c in "\x7f\ufffe\uffff" for c in value):
        raise ValueError("must be one line with no control characters")
    return value


def _items(value: Any) -> list[Any] | None:
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(value) if isinstance(value, list | tuple) else None


def _pair(value: Any) -> list[Any]:
    items = _items(value)
    if items is None or len(items) != 2:
        raise ValueError(f"must be two numbers in brackets, like [8, 16], not {_shown(value)}")
    return items


def listed(value: Any) -> str:
    """A field's value in a message: a number, a word, or the first items of a list."""
    if (items := _items(value)) is None:
        return f"{value:.6g}" if isinstance(value, float) else str(value)
    return f"[{', '.join(map(listed, items[:2]))}{', …' if len(items) > 2 else ''}]"


def _shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"

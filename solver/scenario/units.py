"""Units in values ("30 dBm") and in the names of keys (`comm_power_dbm`)."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

LIGHT_SPEED_MPS = 299_792_458.0
FOOT_M = 0.3048

# Letters, with the slash and the square of "m/s^2". No digit follows the e of an exponent.
UNIT_PATTERN = r"(?:[^\W\d_]|[°%])(?:[^\W\d_]|[/^]|(?<=[s^])2)*"


class Unit(NamedTuple):
    symbol: str
    quantity: str
    size: float  # in the quantity's first unit; of a level in decibels, its reference
    decibels: bool


# Each entry is a symbol, its other spellings, then its size.
_QUANTITIES = {
    "power": "W watt watts 1; mW 1e-3; kW 1e3; dBm 1e-3; dBW 1; µW uW 1e-6; nW 1e-9; pW 1e-12; "
    "fW 1e-15; MW 1e6",
    "frequency": "Hz hertz 1; kHz 1e3; MHz 1e6; GHz 1e9; THz 1e12",
    "length": "m metre metres meter meters м 米 1; km kilometres kilometers 1e3; "
    f"ft feet foot {FOOT_M}; cm 0.01; mm 1e-3; yd 0.9144; mi mile miles 1609.344; nmi NM 1852",
    "time": "s sec secs second seconds 1; ms 1e-3; min mins minute minutes 60; "
    "h hr hour hours 3600; µs us 1e-6",
    "speed": f"m/s mps 1; km/h kmh kph kmph {1 / 3.6}; kn kt kts knot knots {1852 / 3600}; "
    f"mph 0.44704; ft/s fps {FOOT_M}; ft/min fpm {FOOT_M / 60}",
    "acceleration": f"m/s² mps2 m/s/s 1; g 9.80665; ft/s² fps2 {FOOT_M}",
    "energy": "J joule joules 1; Wh 3600; kJ 1e3; kWh 3.6e6; mWh 3.6; MJ 1e6",
    "angle": f"° deg degree degrees 1; rad radian radians {180 / math.pi}",
    "weight": "N newton newtons 1; kg 9.80665; lb lbs 4.4482216152605",
    "gain": "linear lin 1; dB dBi 1",
    "information": f"bits bit 1; kbit kbits 1e3; nat nats {1 / math.log(2)}",
    "spectral efficiency": "bit/s/Hz bits/s/Hz bps/Hz b/s/Hz 1",
    "spacing": "λ lambda wavelength wavelengths 1",
    "drag": "kg/m 1",
}
_CARRIER_KEYS = ("frequency", "carrier_frequency", "carrier", "carrier_freq", "freq", "fc")
_WITH_UNIT = re.compile(rf"(.*?[\d.])\s*({UNIT_PATTERN})")
_LONGEST = 80
_OFFERED = 5  # units named in a message


def _plain(spelling: str) -> str:
    return unicodedata.normalize("NFKC", spelling).replace("^", "")


_UNITS = {
    _plain(spelling): Unit(symbol, quantity, float(size), symbol.startswith("dB"))
    for quantity, entries in _QUANTITIES.items()
    for symbol, *others, size in map(str.split, entries.split(";"))
    for spelling in (symbol, *others)
}
_ANY_CASE = {spelling.lower(): unit for spelling, unit in reversed(_UNITS.items())}  # mw is mW


def find_unit(spelling: str) -> Unit | None:
    """Letter case counts only where it tells two units apart."""
    return _UNITS.get(plain := _plain(spelling.strip())) or _ANY_CASE.get(plain.lower())


def split_unit(text: str) -> tuple[str, str]:
    """The number and the unit, neither checked. The unit is empty if there is none."""
    found = _WITH_UNIT.fullmatch(text.strip()) if len(text) <= _LONGEST else None
    return (found[1], found[2]) if found else (text, "")


def convert(number: float, given: str, wanted: str, carrier: bool = False) -> float:
    """Raises ValueError, saying which units would do. A `carrier`'s wavelength may be in Hz."""
    source = find_unit(given)
    target = find_unit(wanted)
    if target is None:
        if given == "%":
            return number / 100
        raise ValueError(f"takes no unit, so it cannot be in {given}")
    inverse = carrier and source is not None and source.quantity == "frequency"
    if source is None or (source.quantity != target.quantity and not inverse):
        alike = (unit.symbol for unit in _UNITS.values() if unit.quantity == target.quantity)
        offered = ", ".join(list(dict.fromkeys(alike))[:_OFFERED])
        raise ValueError(f"cannot be in {given}; give the {target.quantity} in {offered}")
    if source == target:
        return number
    try:
        amount = source.size * (10 ** (number / 10) if source.decibels else number)
        amount = (LIGHT_SPEED_MPS / amount if inverse else amount) / target.size
        return float(f"{10 * math.log10(amount) if target.decibels else amount:.14g}")
    except (ArithmeticError, ValueError):
        raise ValueError(f"cannot be {number:g} {given}, which has no value in {wanted}") from None


def key_in_unit(key: str, names: Iterable[str]) -> tuple[str, str] | None:
    """The one of `names` that `key` gives in another unit, and that unit."""
    stem, _, suffix = key.rpartition("_")
    if (unit := find_unit(suffix)) is None:
        return None
    for name in names:
        if name == "wavelength_m" and stem in _CARRIER_KEYS and unit.quantity == "frequency":
            return name, unit.symbol
        own_stem, _, own_suffix = name.rpartition("_")
        if stem == own_stem and (own := find_unit(own_suffix)) and own.quantity == unit.quantity:
            return name, unit.symbol
    return None


def with_unit(value: Any, unit: str) -> Any:
    """The value with `unit` on each of its numbers that has none."""
    if not unit:
        return value
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [with_unit(item, unit) for item in value]
    bare = type(value) in (int, float) or (isinstance(value, str) and not split_unit(value)[1])
    return f"{str(value).removesuffix('.0')} {unit}" if bare else value


def has_other_unit(value: Any, unit: str) -> bool:
    """Whether any number in the value needs converting to `unit`."""
    if isinstance(value, list | tuple):
        return any(has_other_unit(item, unit) for item in value)
    given = split_unit(value)[1] if isinstance(value, str) else ""
    return bool(given) and (given == "%" or find_unit(given) != find_unit(unit))

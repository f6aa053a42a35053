"""Numbers as people type and read them, in the user's locale."""

import math
import re
import unicodedata

from PySide6.QtCore import QLocale

from skyslot.solver import InputError
from skyslot.solver.scenario.fields import MINUS_SIGNS

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def parse_number(text: str) -> float:
    """Read `1e-3`, `−5`, and a decimal point or comma.

    The mark that is not the locale's own is refused where it could also group thousands.
    """
    mark = _decimal_mark()
    other = "." if mark == "," else ","
    # Normalising would turn "10³" into 103, so only characters that are already digits count.
    clean = "".join(
        unicodedata.normalize("NFKC", c) if "！" <= c <= "～" else c for c in text.strip()
    ).translate(MINUS_SIGNS)
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{other}]\d{{3}}", clean):
        raise InputError(
            f"{clean} could be read in two ways; "
            f"type {clean.replace(other, '')} or {clean.replace(other, mark)}."
        )
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{other}\s]\d{{3}})+([{mark}]\d*)?", clean):
        clean = re.sub(rf"[{other}\s]", "", clean)
    clean = clean.replace(",", ".")
    if not _PLAIN.fullmatch(clean):
        raise InputError(f"Type a number, such as 2{mark}5 or 1e-3.")
    return float(clean)


def editable(value: float, digits: int = 12) -> str:
    """A value for an input field."""
    return _local(f"{value + 0:.{digits}g}")


def readable(value: float, digits: int = 4) -> str:
    """A figure to read, with about this many significant digits."""
    if not math.isfinite(value):
        return "–"
    whole = 10**digits <= abs(value) + 0.5 < 1e9
    return _local(f"{value:.0f}" if whole else f"{value + 0:.{digits}g}").replace("-", "−")


def fixed(value: float, decimals: int) -> str:
    """A figure to read, with this many decimals."""
    return _local(f"{value:z.{decimals}f}").replace("-", "−")


def _local(text: str) -> str:
    return text.replace(".", _decimal_mark())


def _decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."

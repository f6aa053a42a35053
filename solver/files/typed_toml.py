"""TOML as people type it, or paste it from a paper or a word processor."""

import json
import re
import tomllib
import unicodedata
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.scenario.fields import MINUS_SIGNS
from skyslot.solver.scenario.units import UNIT_PATTERN

_PIECES = re.compile(
    r"""(?P<comment>\#.*)
    |(?P<string>\"\"\"(?:\\.|[^\\])*?(?:\"{3,5}|\Z)|'''[\s\S]*?(?:'{3,5}|\Z)
        |"(?:\\.|[^"\\\n])*+"?|'[^'\n]*+'?)
    |[“„”](?P<curly>[^“„”\n]*+)[“”]|[‘’](?P<single>[^‘’\n]*+)[‘’]
    |(?P<bare>[^\#"'“„”‘’]+)""",
    re.VERBOSE,
)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F) if chr(code) not in "＂＃＇"}
_DEEP_KEY = re.compile(r"\.(?:[^.=,\[\]\n]*+\.){16}")  # costs the parser quadratic memory
_QUANTITY = re.compile(
    rf"(?<=[=\[,\s])(?!0x)"
    rf"([-+]?(?:\d[\d_]*+\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?[ \t]*+{UNIT_PATTERN})"
    r"(?=[ \t]*+(?:[,\]}\n]|$))"
)
_HINTS = (
    (
        r"=\s*[-+]?\d+,\"?\d",
        "Write decimals with a point and no thousands separator, as in 1250.5.",
    ),
    (r"=\s*[-+]?[\d.]+\s*[×x*]\s*10", "Write a power of ten as in 2.5e-3."),
    (r"=.*\]\s*[^\s\],#]", "Put the unit after each number, as in [1.5 km, 2 km]."),
    (r"=\s*[-+]?[\d.]+\s*(?![eE][-+\d])[^\s.,#]", "Write one number and its unit, as in 20 MHz."),
    (
        r"=\s*\(|=\s*\[[^\]]*\d[ ;]+[-\d]",
        "Write a pair in brackets with a comma, as in [150, 250].",
    ),
    (r"=\s*(#.*)?$", "Give a value, or delete the line."),
    (r"=\s*[^\W\d]", 'Put text in quotes, as in name = "North".'),
    (r"^\s*\[", "Each section comes once, as [mission]; each entry of a list as [[uavs]]."),
    ("", "A line is key = value, a [section] or a # comment."),
)


def standard_toml(text: str) -> str:
    """The same text with slips that have only one meaning put right, line for line.

    Outside strings and comments: letter case, typographic quotes, minus signs and spaces,
    full-width characters, numbers such as .5, 5. and 05, and quotes round 20 MHz.
    """
    return _PIECES.sub(_standard_piece, text)


def parse_toml(text: str) -> dict[str, Any]:
    """Parse standard TOML. An error gives the line and what would be right."""
    too_deep = InputError("It is nested too deeply to be a scenario.")
    if _DEEP_KEY.search(_PIECES.sub(lambda piece: piece["bare"] or "", text)):
        raise too_deep
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text.rstrip().split("\n"))) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError("It holds a number with thousands of digits.") from None


def comments(text: str) -> list[str]:
    """Every comment, in order."""
    return [piece["comment"] for piece in _PIECES.finditer(text) if piece["comment"]]


def toml_lines(values: dict[str, Any]) -> str:
    """A line for each key."""
    return "".join(f"{key} = {toml_value(value)}\n" for key, value in values.items())


def toml_value(value: Any) -> str:
    """On one line, and with 40 for 40.0, as a person would write it."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{k} = {toml_value(item)}" for k, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, float):
        return str(int(value) if value % 1 == 0 and abs(value) < 1e9 else value)
    return json.dumps(value, ensure_ascii=False)


def _standard_piece(piece: re.Match[str]) -> str:
    if (quoted := piece["curly"] or piece["single"]) is not None:
        return '"' + quoted.replace("\\", "\\\\").replace('"', '\\"') + '"'
    if (bare := piece["bare"]) is None:
        return piece[0]
    if not bare.isascii():
        bare = bare.translate(MINUS_SIGNS | _INVISIBLE | _FULL_WIDTH)
        bare = "".join(" " if unicodedata.category(c) == "Zs" else c for c in bare)
    parts = _QUANTITY.split(bare)  # a unit keeps its case, which tells mW from MW
    return "".join(
        f'"{part}"' if odd % 2 else _standard_bare(part) for odd, part in enumerate(parts)
    )


def _standard_bare(bare: str) -> str:
    bare = re.sub(r"(?<=[=\[,\s+-])\.(?=\d)", "0.", bare.lower())
    bare = re.sub(r"(?<=\d)\.(?=[\s,\]}]|e[-+]?\d|$)", ".0", bare)
    # Not after a comma alone: [1,050] may be one number with a thousands separator.
    return re.sub(r"([=\[\s][-+]?)0+(?=\d)", r"\1", bare)


def _explain(problem: str, lines: list[str]) -> str:
    cause, _, place = problem.rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1].strip()[:80]
    if cause.startswith("Cannot overwrite") and not line.startswith("["):
        hint = "The key is given twice; keep one, or begin a new entry with its [[heading]]."
    elif "Unclosed" in cause and not re.search(r"\d[ ;]+[-\d]", line):
        hint = "A bracket or a comma is missing on this line or before it."
    elif line.count('"') % 2:
        hint = "A closing quote is missing."
    elif "\\" in line:
        hint = "Write a backslash in text twice."
    else:
        hint = next(hint for pattern, hint in _HINTS if re.search(pattern, line))
    shown = "".join(c if c.isprintable() else " " for c in line)
    return f"line {number}, `{shown}`: {cause[:80]}. {hint}"

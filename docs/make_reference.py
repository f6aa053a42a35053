"""Write docs/scenario.md from the fields, and the list of names that ends docs/python-api.md.

With --check, only compare.
"""

import dataclasses
import json
import sys
from pathlib import Path
from typing import Any

from skyslot.docs.website.public_names import listing
from skyslot.solver.files.atomic import write_atomic
from skyslot.solver.scenario import limits
from skyslot.solver.scenario.fields import (
    MAX_INNER_TABLES,
    MAX_POLYGON_CORNERS,
    MAX_TEXT_LENGTH,
    Spec,
    specs,
)
from skyslot.solver.scenario.mapping import FORMAT
from skyslot.solver.scenario.objects import Stop
from skyslot.solver.scenario.tables import LISTS, SECTIONS, Scenario

PAGE = Path(__file__).with_name("scenario.md")
API_PAGE = PAGE.with_name("python-api.md")

_API_MARK = "<!-- The rest is made by docs/make_reference.py from the docstrings. -->\n"

_OPENING = f"""\
<!-- Made by docs/make_reference.py from solver/scenario; edit those, not this page. -->
# Scenario reference

A scenario is a TOML file. x points east and y north, in metres. Only the BSs' positions and the
UAVs' end points are required; every other key has the default given below.

```toml
[mission]
min_mi_bits = 10

[[base_stations]]
position_m = [200, 50]

[[uavs]]
start_m = [0, 0]
end_m = [500, 0]
```

`skyslot check FILE --json` prints a scenario with every default filled in. `format = {FORMAT}` may
stand at the top. The symbols in brackets are from the paper or the [model](model.md).
"""

_FORMS = {
    "number": "{}",
    "count": "whole number, {}",
    "point": "two numbers, {}",
    "vector": "[east, north, up], {}",
    "tables": f"up to {MAX_INNER_TABLES} [tables](#uavsstops)",
    "counts": "two whole numbers, {}",
    "range": "[low, high], {}",
    "polygon": f"3 to {MAX_POLYGON_CORNERS} of [x, y], {{}}",
    "map": "a [table or a file](files.md#loss-maps)",
    "text": f"up to {MAX_TEXT_LENGTH} characters",
}


def reference() -> str:
    parts = [_OPENING, _table("Top level", Scenario)]
    parts += [_table(f"`[{key}]`", table) for key, table in SECTIONS.items()]
    parts += [_table(f"`[[{key}]]`", table) for key, table in LISTS.items()]
    return "\n".join([*parts, _table("`[[uavs.stops]]`", Stop), _limits()])


def _table(title: str, table: Any) -> str:
    lines = [
        f"## {title}",
        "",
        table.__doc__.splitlines()[0] if table is Scenario else table.__doc__,
        "",
    ]
    if table is LISTS["no_fly_zones"]:
        lines += ["Give `center_m` with `radius_m`, or `polygon_m` alone.", ""]
    lines += ["| Key | Default | Allowed | Meaning |", "|---|---|---|---|"]
    for name, spec in specs(table):
        default = spec.default
        if name == "name" and table is not Scenario:
            default = f"{default} 1"
        key = f"`{name}` {_typeset(spec.symbol)}" if spec.symbol else f"`{name}`"
        allowed = f"{_allowed(spec)} {spec.unit}".replace(" °", "°").strip()
        lines.append(f"| {key} | {_default(default)} | {allowed} | {_meaning(spec)} |")
    return "\n".join(lines) + "\n"


def _typeset(symbol: str) -> str:
    """From `R_min` or `σ_k²` to TeX. A subscript of several letters is a word, and upright."""
    letter, _, subscript = symbol.removesuffix("²").partition("_")
    if len(subscript) > 1:
        subscript = rf"\text{{{subscript}}}"
    lowered = f"_{subscript}" if subscript else ""
    raised = "^2" if symbol.endswith("²") else ""
    return f"$({letter}{lowered}{raised})$"


def _meaning(spec: Spec) -> str:
    return f"{spec.help} Applies only {spec.applies.words}." if spec.applies else spec.help


def _default(value: Any) -> str:
    if value is dataclasses.MISSING:
        return "required"
    if value in (None, ()):
        return "off"
    if isinstance(value, tuple):
        return f"`[{', '.join(map(_number, value))}]`"
    return f"`{json.dumps(value) if isinstance(value, str) else _number(value)}`"


def _allowed(spec: Spec) -> str:
    if spec.choices:
        choices = ", ".join(f'`"{choice}"`' for choice in spec.choices)
        return f"{choices}, or a [plug-in](python-api.md#plug-ins)" if spec.plug_ins else choices
    return _FORMS[spec.kind].format(f"{_number(spec.low)} to {_number(spec.high)}")


def _number(value: float) -> str:
    mantissa, _, exponent = f"{value:g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def _limits() -> str:
    rows = {f"`{key}`": f"{least} to {most}" for key, (least, most) in limits.COUNTS.items()} | {
        "Slots, N": f"{limits.MAX_SLOTS:,}",
        "Beams, QL": f"{limits.MAX_BEAMS:,}",
        "N × QL": f"{limits.MAX_STATION_BEAMS:,}",
        "M × QL, for M BSs": f"{limits.MAX_SLOT_BEAMS:,}",
        "N × M × QL": f"{limits.MAX_BEAM_POWERS:,}",
        "N × M × QL × W, if any of W watch points moves": f"{limits.MAX_WATCHED_BEAMS:,}",
        "N × M × K, for K UAVs": f"{limits.MAX_DATA_POWERS:,}",
        "N × K²": f"{limits.MAX_PAIR_SLOTS:,}",
    }
    return (
        "## Limits\n\nNames within a list must differ.\n"
        "A scenario past these sizes is refused before anything large is allocated. "
        "The [paper's method](paper-method.md)\nhas lower limits of its own.\n\n"
        "| Size | Limit |\n|---|---|\n" + "".join(f"| {k} | {v} |\n" for k, v in rows.items())
    )


def api_page() -> str:
    written, _ = API_PAGE.read_text("utf-8").split(_API_MARK)
    return f"{written}{_API_MARK}\n{listing()}"


if __name__ == "__main__":
    for page, text in {PAGE: reference(), API_PAGE: api_page()}.items():
        if sys.argv[1:] != ["--check"]:
            write_atomic(page, text)
        elif page.read_text("utf-8") != text:
            sys.exit(f"docs/{page.name} is out of date; run: uv run python docs/make_reference.py")

"""JSON records that hold a scenario, with each loss map as its table."""

import json
from functools import lru_cache
from typing import Any

from skyslot.solver.scenario.loss_map import LossMap
from skyslot.solver.scenario.mapping import to_dict
from skyslot.solver.scenario.tables import Scenario

_MAPS_KEPT = 8


def record_text(record: dict[str, Any]) -> str:
    """A line for each key. A value may be a Scenario."""
    lines = (f'"{key}": {_text(value)}' for key, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _text(value: Any) -> str:
    if not isinstance(value, Scenario):
        return json.dumps(value, allow_nan=False, separators=(",", ":"))
    text = _text(to_dict(value, lambda loss_map: loss_map.digest))
    for each in {station.loss_map for station in value.base_stations if station.loss_map}:
        text = text.replace(f'"loss_map":"{each.digest}"', f'"loss_map":{_table_text(each)}')
    return text


@lru_cache(maxsize=_MAPS_KEPT)
def _table_text(loss_map: LossMap) -> str:
    """Kept, as a large map takes a second to spell, and is written after each edit and solve."""
    return _text(loss_map.table())

"""One varied quantity of a sweep: its key, its values, and how a value changes a scenario."""

import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.scenario.fields import Spec, specs
from skyslot.solver.scenario.limits import COUNTS
from skyslot.solver.scenario.mapping import (
    field_of,
    fold,
    say_converted,
    spec_of,
    unit_of_key,
    values_of,
    with_values,
)
from skyslot.solver.scenario.objects import Stop
from skyslot.solver.scenario.tables import LISTS, SECTIONS, Scenario
from skyslot.solver.scenario.units import with_unit
from skyslot.solver.studies.sweeps.fleet import with_fleet
from skyslot.solver.studies.sweeps.listed_values import MAX_VALUES, listed_values

BOTH_POWERS = "radio.power_w"
UAV_COUNT = "uavs.count"

_BUDGETS = ("radio.comm_power_w", "radio.sensing_power_w")
_PARTS = {"point": ("x", "y"), "counts": ("x", "y"), "range": ("from", "to")}
_NOT_OFFERED = ("uncertainty.trials", "uncertainty.seed", "uncertainty.outage_sinr_db")
_MOST_OFFERED = 50  # entries of a list whose keys are offered one by one

# Fields for which a plan stays feasible, and loses no rate, as the value rises or falls.
# Blockage, the exponent and a building's height are not among them: they weaken interference too.
_EASIER_UP = {
    "power_w", "comm_power_w", "sensing_power_w", "peak_power_w", "max_delta", "max_speed_mps",
    "max_accel_mps2", "duration_s", "reference_gain_db", "echo_gain_db", "battery_wh",
    "max_climb_mps", "altitude_range_m.to", "tip_speed_mps", "max_error_m", "bandwidth_hz",
    "processing_gain_db", "false_alarm",
}  # fmt: skip
_EASIER_DOWN = {
    "min_mi_bits", "min_separation_m", "min_uav_rate", "uav_noise_dbm", "bs_noise_dbm", "radius_m",
    "building_clearance_m", "min_slot_rate", "min_detection", "altitude_range_m.from",
    "min_mean_rate",
    "blade_power_w", "induced_power_w", "induced_speed_mps", "drag_kg_per_m", "weight_n",
}  # fmt: skip


@dataclass(frozen=True)
class Axis:
    """Build one with `make_axis` or `parse_axis`, which check the key and the values."""

    key: str
    values: tuple[float, ...]
    label: str
    unit: str

    @property
    def title(self) -> str:
        """The label of a chart's axis."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def shown(self, value: float) -> str:
        """One value in words, as in "Required MI 60 bits"."""
        return f"{self.label} {value:g} {self.unit}".rstrip()

    def harder(self, value: float) -> float | None:
        """The nearest value whose plans are feasible at `value` too, if there is one.

        Zero-forcing beams shift with the SNR, and a longer flight drains a battery, so there such
        a plan is only a good start.
        """
        field, part = _split(self.key)
        name = ".".join(filter(None, (field.rpartition(".")[2], part)))
        if name == "symbols_per_slot":  # whole symbols stay whole when each is cut into more
            return max((n for n in self.values if n < value and value % n == 0), default=None)
        if name in _EASIER_UP:
            return max((other for other in self.values if other < value), default=None)
        if name in _EASIER_DOWN or (name == "height_m" and self.key.startswith("no_fly_zones.")):
            return min((other for other in self.values if other > value), default=None)
        return None


def make_axis(scenario: Scenario, key: str, values: Iterable[float | str]) -> Axis:
    """An axis over `values`, in the order given and each once, in the field's own unit."""
    key, unit = _own_key(scenario, ".".join(fold(part) for part in key.split(".")))
    spec = axis_spec(scenario, key)
    values = with_unit(list(values), unit)
    try:
        numbers = tuple(dict.fromkeys(spec.coerce(value) for value in values))
    except ValueError as error:
        raise InputError(f"{key} {error}.", key) from None
    if not 1 <= len(numbers) <= MAX_VALUES:
        raise InputError(f"{key} needs 1 to {MAX_VALUES:,} values, not {len(numbers):,}.", key)
    say_converted([f"{key}: {note}" for note in map(spec.conversion, values) if note])
    return Axis(key, numbers, spec.label, spec.unit)


def parse_axis(scenario: Scenario, text: str) -> Axis:
    """Read `KEY=V1,V2,...`. A value may be a range, `FIRST:LAST:STEP`."""
    key, equals, listed = text.partition("=")
    if not equals:
        raise InputError(f'"{text[:80]}" is not KEY=V1,V2,...; try mission.min_mi_bits=20,60,100.')
    return make_axis(scenario, key, listed_values(key, listed))


def axis_spec(scenario: Scenario, key: str) -> Spec:
    """What a sweep's key may be set to, with a label that says whose field it is."""
    if key == UAV_COUNT:
        least, most = COUNTS["uavs"]
        return Spec("count", "Number of UAVs", "The first so many; more are added beside them.",
                    low=least, high=most)  # fmt: skip
    if key == BOTH_POWERS:
        about = "Data power and sensing power, set to the same value."
        return replace(spec_of(scenario, _BUDGETS[0]), label="Power budgets", help=about)
    field, part = _split(key)
    tables, _, spec = field_of(scenario, field)
    parts = _parts(spec)
    whole = spec.kind in ("number", "count", "counts")
    if not (part in parts or part in _PARTS.get(spec.kind, ()) or (whole and not part)):
        advice = f"vary {field}.{parts[0]} or {field}.{parts[1]}" if parts else "vary a number"
        raise InputError(f"{key} is not one number; {advice}.", key)
    if not tables:
        raise InputError(f"{key}: the scenario has no {field.split('.')[-2]}.", key)
    label = f"{spec.label} {part}" if part else spec.label
    if stop := re.search(r"stops\.(\d+)", field):
        label += f" at stop {stop[1]}"
    if entry := re.match(r"\w+\.\d+", field):
        label += f" of {values_of(scenario, f'{entry[0]}.name')[0]}"
    kind = "count" if spec.kind in ("count", "counts") else "number"
    return Spec(kind, label, spec.help, spec.unit, low=spec.low, high=spec.high,  # type: ignore[arg-type]
                carrier=spec.carrier)  # fmt: skip


def axis_keys(scenario: Scenario) -> Iterator[str]:
    """The keys that are worth offering for this scenario, the usual ones first."""
    yield from (BOTH_POWERS, UAV_COUNT)
    for section, table in SECTIONS.items():
        if section != "geo":
            yield from (key for key in _numeric_keys(section, table) if key not in _NOT_OFFERED)
    yield from ("uavs.altitude_m", "uavs.battery_wh", "base_stations.height_m")
    if all(uav.altitude_range_m for uav in scenario.uavs):
        yield from ("uavs.altitude_range_m.from", "uavs.altitude_range_m.to")
    if any(uav.stops for uav in scenario.uavs):
        yield from ("uavs.stops.hold_s", "uavs.stops.radius_m")
    for name in LISTS:
        for number, entry in enumerate(getattr(scenario, name)[:_MOST_OFFERED], 1):
            yield from _numeric_keys(f"{name}.{number}", entry)


def with_axis_values(scenario: Scenario, values: dict[str, float]) -> Scenario:
    """The scenario at one point of a grid."""
    if UAV_COUNT in values:
        scenario = with_fleet(scenario, int(values[UAV_COUNT]))
    changes: dict[str, Any] = {}
    for key, value in values.items():
        for field, part in fields_set_by(scenario, key):
            if part is None:
                changes[field] = value
            else:
                pair = changes.setdefault(field, list(_pair(scenario, field)))
                pair[part] = value
    return with_values(scenario, changes)


def present_value(scenario: Scenario, key: str) -> float | None:
    """What a key is set to now (the first, if it sets several); None for an option that is off."""
    if key == UAV_COUNT:
        return len(scenario.uavs)
    field, part = fields_set_by(scenario, key)[0]
    return _current(scenario, field) if part is None else _pair(scenario, field)[part]


def fields_set_by(scenario: Scenario, key: str) -> list[tuple[str, int | None]]:
    """Each scenario field that a key sets, with the place in it if the field is a pair."""
    if key in (UAV_COUNT, BOTH_POWERS):
        return [(budget, None) for budget in _BUDGETS if key == BOTH_POWERS]
    field, part = _split(key)
    tables, name, spec = field_of(scenario, field)
    parts = _parts(spec) if part in _parts(spec) else _PARTS.get(spec.kind, ())
    places = [parts.index(part)] if part else [0, 1] if parts else [None]
    return [(f"{path}.{name}", place) for path in tables for place in places]


def spans_decades(values: Sequence[float]) -> bool:
    """Whether the values are spread by ratios, not by steps, and so need a logarithmic scale."""
    low, high = min(values), max(values)
    return low > 0 and high >= 100 * low and statistics.median(values) < high / 5


def _own_key(scenario: Scenario, key: str) -> tuple[str, str]:
    """The key as the scenario spells it, and the other unit that it was given in, if any."""
    if key.startswith("radio.") and (unit := unit_of_key(key, "power_w")):
        return BOTH_POWERS, unit
    if key in (UAV_COUNT, BOTH_POWERS):
        return key, ""
    field, part = _split(key)
    if not (unit := unit_of_key(field, name := field_of(scenario, field).name)):
        return key, ""
    return ".".join(filter(None, (field.rpartition(".")[0], name, part))), unit


def _split(key: str) -> tuple[str, str]:
    field, _, part = key.rpartition(".")
    tables = (*SECTIONS.values(), *LISTS.values(), Stop)
    named = (_parts(spec) for table in tables for _, spec in specs(table))
    return (field, part) if field and any(part in parts for parts in named) else (key, "")


def _parts(spec: Spec) -> tuple[str, ...]:
    return spec.parts or _PARTS.get(spec.kind, ())


def _current(scenario: Scenario, field: str) -> Any:
    return values_of(scenario, field)[0]


def _pair(scenario: Scenario, field: str) -> tuple[float, float]:
    if (pair := _current(scenario, field)) is None:
        raise InputError(f"{field} is not set in the scenario, so no part of it can vary.", field)
    return pair


def _numeric_keys(prefix: str, table: object) -> Iterator[str]:
    for name, spec in specs(table):
        if name == "loss_map_position_m" or (
            not isinstance(table, type) and getattr(table, name) is None
        ):
            continue
        if spec.kind in ("number", "count", "counts"):
            yield f"{prefix}.{name}"
        yield from (f"{prefix}.{name}.{part}" for part in _parts(spec))
        if spec.table:
            for number, entry in enumerate(getattr(table, name), 1):
                yield from _numeric_keys(f"{prefix}.{name}.{number}", entry)

"""Every chart over time. To add one, add one `Chart` to `CHARTS`."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from skyslot.app.document.units import RateUnit
from skyslot.app.palette import station_colour
from skyslot.solver import Result, Scenario
from skyslot.solver.plan import Array, end_velocities_mps, flown_points, velocity_changes_mps
from skyslot.solver.scenario.mapping import values_of

RATE = "rate"  # as a unit: bit/s/Hz, or Mbit/s if the scenario has a bandwidth

_FIRST_CHARTS = 3  # as many as a small screen holds
_MOST_CURVES = 12  # with more, their colours repeat and their names fill the chart
_HIGHEST_COLOUR = "#787878"
_LOWEST_COLOUR = "#ABABAB"
_MEAN_COLOUR = "#3E8E9E"
_PROBABILITY_SPANS = (0.02, 0.05, 0.1, 0.2, 0.5)  # below 1, of a scale that need not reach 0


class NamedCurve(NamedTuple):
    name: str
    values: Array
    colour: str | None  # None for the text's colour


class NamedLimit(NamedTuple):
    """A limit on every curve, or on that of `owner` alone and then in its colour."""

    name: str
    values: tuple[float, ...]  # one, or the two ends of a range
    owner: str = ""
    colour: str | None = None


@dataclass(frozen=True)
class Chart:
    """`values` gives one curve [n], or [n, K] or [n, M] for one per entry of the list `per`.

    There may be a value for each slot, each leg (N − 1) or each turn between legs (N − 2).
    """

    button: str
    title: str
    unit: str
    values: Callable[[Result], Array]
    per: Literal["", "uavs", "base_stations"] = ""
    limits: Mapping[str, str] = field(default_factory=dict)  # each one's name and scenario key
    tracked: bool = False  # the watch points follow the UAVs, and the values take time to compute
    logarithmic: bool = False  # and an infinite value is marked above the scale
    probability: bool = False  # what matters may all lie near 1
    absent: str = "none in this mission"  # why there may be no curve
    total: bool = False  # add the sum of the curves, unless they are summarised
    stepped: bool = True  # each value holds for its whole slot or leg
    checks: tuple[str, ...] = ()  # the keys of the audit's checks that it draws
    leads: bool = False  # it is on at first in a scenario that sets its limit

    def unit_for(self, scenario: Scenario) -> RateUnit:
        return RateUnit.of(scenario) if self.unit == RATE else RateUnit(self.unit, 1.0)

    def summarises(self, scenario: Scenario) -> bool:
        """Whether there are too many curves to show each one."""
        return len(getattr(scenario, self.per, ())) > _MOST_CURVES

    def series(
        self, result: Result, colours: list[str], chosen: Collection[str] = ()
    ) -> Iterator[NamedCurve]:
        """If it `summarises`: the highest, mean and lowest values, and the `chosen` by name."""
        values = self.values(result)
        if not self.per:
            yield NamedCurve("", values, None)
            return
        watched = result.scenario.watch_points if self.tracked else ()
        items = (*getattr(result.scenario, self.per), *watched)
        colours = [*colours, *map(station_colour, range(len(watched)))]
        each = zip(items, values.T, colours, strict=True)
        curves = [NamedCurve(item.name, curve, colour) for item, curve, colour in each]
        if self.summarises(result.scenario):
            yield from _summary(values)
            yield from [curve for curve in curves if curve.name in chosen][:_MOST_CURVES]
            return
        yield from curves
        if self.total and len(colours) > 1:
            yield NamedCurve("Total", values.sum(1), None)

    def bottom(self, result: Result) -> float:
        """Where a linear scale begins."""
        if not self.probability:
            return 0.0
        limits = [values_of(result.scenario, key)[0] or 1 for key in self.limits.values()]
        gap = 1 - min(self.values(result).min(), *limits)
        return 1 - next((span for span in _PROBABILITY_SPANS if span > 1.1 * gap), 1.0)

    def levels(self, scenario: Scenario, colours: list[str]) -> Iterator[NamedLimit]:
        """The limits that are set, in the chart's unit."""
        factor = self.unit_for(scenario).factor
        for name, key in self.limits.items():
            each = [
                () if value is None else tuple((np.atleast_1d(value) * factor).tolist())
                for value in values_of(scenario, key)
            ]
            if len(set(each)) > 1:
                for uav, values, colour in zip(scenario.uavs, each, colours, strict=True):
                    if values:
                        yield NamedLimit(name, values, uav.name, colour)
            elif each[0]:
                yield NamedLimit(name, each[0])


def _summary(values: Array) -> Iterator[NamedCurve]:
    highest, lowest = values.max(1), values.min(1)
    yield NamedCurve(f"Highest of {values.shape[1]}", highest, _HIGHEST_COLOUR)
    yield NamedCurve("Mean", values.mean(1), _MEAN_COLOUR)
    yield NamedCurve("Lowest", lowest, _LOWEST_COLOUR)


def _position_error(result: Result) -> Array:
    error_m = result.metrics.position_error_m
    return result.metrics.detection[:0] if error_m is None else error_m


def _acceleration(result: Result) -> Array:
    """If any velocity is stated, at the first and the last slot too: 0 for a UAV that is free."""
    scenario = result.scenario
    if np.isnan(end_velocities_mps(scenario)).all():
        return result.metrics.accel_mps2
    changes_mps = velocity_changes_mps(scenario, flown_points(scenario, result.plan))
    return changes_mps / scenario.mission.slot_s


def _running_mean(values: Array) -> Array:
    return values.cumsum(0) / np.arange(1, len(values) + 1)[:, None]


# fmt: off
CHARTS = (
    Chart("δ", "Scan share δ", "", lambda r: r.plan.delta,
          limits={"cap": "sensing.max_delta"}, checks=("max_delta", "delta_step")),
    Chart("UAV power", "Data power by UAV", "W", lambda r: r.plan.comm_power_w.sum(1), "uavs"),
    Chart("Rate", "Rate", RATE, lambda r: r.metrics.rate, "uavs",
          {"floor": "mission.min_slot_rate"}, total=True, checks=("slot_rate",)),
    Chart("Mean rate", "Mean rate so far", RATE, lambda r: _running_mean(r.metrics.rate), "uavs",
          {"least at the end": "mission.min_uav_rate", "own floor": "uavs.min_mean_rate"},
          stepped=False, checks=("uav_rate", "own_rate"), leads=True),
    Chart("BS power", "Data power by BS", "W", lambda r: r.plan.comm_power_w.sum(2),
          "base_stations", {"budget": "radio.comm_power_w"}),
    Chart("Sensing", "Sensing power by BS, slot mean", "W",
          lambda r: r.metrics.mean_sensing_power_w, "base_stations",
          {"budget": "radio.sensing_power_w"}),
    Chart("Peak", "Peak beam power", "W", lambda r: r.plan.sensing_power_w.max((2, 3)),
          "base_stations", {"limit": "sensing.peak_power_w"}, checks=("peak_power",)),
    Chart("MI", "Cumulative MI", "bits", lambda r: r.metrics.mi.cumsum(),
          limits={"required": "mission.min_mi_bits"}, stepped=False, checks=("mi",), leads=True),
    Chart("Detection", "Detection probability", "", lambda r: r.metrics.detection, "uavs",
          {"required": "sensing.min_detection"}, tracked=True, probability=True,
          checks=("detection",), leads=True),
    Chart("Error", "Position error", "m", _position_error, "uavs",
          {"limit": "sensing.max_error_m"}, tracked=True, logarithmic=True,
          absent="set a bandwidth to see it", checks=("position_error",), leads=True),
    Chart("Speed", "Speed", "m/s", lambda r: r.metrics.speed_mps, "uavs",
          {"limit": "mission.max_speed_mps"}),
    Chart("Accel.", "Acceleration", "m/s²", _acceleration, "uavs",
          {"limit": "mission.max_accel_mps2"}, checks=("accel",)),
    Chart("Distance", "Closest approach", "m", lambda r: r.metrics.leg_gap_m,
          limits={"least": "mission.min_separation_m"}, checks=("separation", "leg_separation")),
    Chart("Altitude", "Altitude", "m", lambda r: flown_points(r.scenario, r.plan)[..., 2], "uavs",
          {"range": "uavs.altitude_range_m"}, stepped=False, checks=("climb",)),
    Chart("Energy", "Energy used", "Wh", lambda r: r.metrics.energy_wh, "uavs",
          {"battery": "uavs.battery_wh"}, stepped=False, checks=("battery",), leads=True),
)
# fmt: on


def first_charts(scenario: Scenario) -> list[str]:
    """The buttons that are on at first: the rate, what the scenario requires, and then others."""
    required = [
        chart.button
        for chart in CHARTS
        if chart.leads and any(any(values_of(scenario, key)) for key in chart.limits.values())
    ]
    return ["Rate", *required, "δ", "UAV power"][:_FIRST_CHARTS]

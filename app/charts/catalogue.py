"""Every chart over time. To add one, add one `Chart` to `CHARTS`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from skyslot.app.document.units import RateUnit
from skyslot.solver import Result, Scenario
from skyslot.solver.plan import Array

RATE = "rate"  # as a unit: bit/s/Hz, or Mbit/s if the scenario has a bandwidth


class NamedCurve(NamedTuple):
    name: str
    values: Array
    colour: str | None  # None for the text's colour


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
    limit: Callable[[Scenario], float | None] = lambda _: None
    limit_name: str = "limit"
    total: bool = False  # add the sum of the curves
    stepped: bool = True  # each value holds for its whole slot or leg
    shown: bool = False  # at first

    def unit_for(self, scenario: Scenario) -> RateUnit:
        return RateUnit.of(scenario) if self.unit == RATE else RateUnit(self.unit, 1.0)

    def series(self, result: Result, colours: list[str]) -> Iterator[NamedCurve]:
        values = self.values(result)
        if not self.per:
            yield NamedCurve("", values, None)
            return
        for item, curve, colour in zip(
            getattr(result.scenario, self.per), values.T, colours, strict=True
        ):
            yield NamedCurve(item.name, curve, colour)
        if self.total and len(colours) > 1:
            yield NamedCurve("Total", values.sum(1), None)


def _running_mean(values: Array) -> Array:
    return values.cumsum(0) / np.arange(1, len(values) + 1)[:, None]


# fmt: off
CHARTS = (
    Chart("δ", "Scan share δ", "", lambda r: r.plan.delta,
          limit=lambda s: s.sensing.max_delta, limit_name="cap", shown=True),
    Chart("UAV power", "Data power by UAV", "W", lambda r: r.plan.comm_power_w.sum(1), "uavs",
          shown=True),
    Chart("Rate", "Rate", RATE, lambda r: r.metrics.rate, "uavs", total=True, shown=True),
    Chart("BS power", "Data power by BS", "W", lambda r: r.plan.comm_power_w.sum(2),
          "base_stations", lambda s: s.radio.comm_power_w, "budget"),
    Chart("Sensing", "Sensing power by BS, slot mean", "W",
          lambda r: r.metrics.mean_sensing_power_w, "base_stations",
          lambda s: s.radio.sensing_power_w, "budget"),
    Chart("Peak", "Peak beam power", "W", lambda r: r.plan.sensing_power_w.max((2, 3)),
          "base_stations", lambda s: s.sensing.peak_power_w),
    Chart("MI", "Cumulative MI", "bits", lambda r: r.metrics.mi.cumsum(),
          limit=lambda s: s.mission.min_mi_bits, limit_name="required", stepped=False),
    Chart("Mean rate", "Mean rate so far", RATE, lambda r: _running_mean(r.metrics.rate), "uavs",
          lambda s: s.mission.min_uav_rate, "least at the end", stepped=False),
    Chart("Speed", "Speed", "m/s", lambda r: r.metrics.speed_mps, "uavs",
          lambda s: s.mission.max_speed_mps),
    Chart("Accel.", "Acceleration", "m/s²", lambda r: r.metrics.accel_mps2, "uavs",
          lambda s: s.mission.max_accel_mps2),
    Chart("Distance", "Closest approach", "m", lambda r: r.metrics.leg_gap_m,
          limit=lambda s: s.mission.min_separation_m, limit_name="least"),
)
# fmt: on

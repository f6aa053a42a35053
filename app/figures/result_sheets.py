"""The figures of one result: the map, each chart, and the convergence of its solve."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from skyslot.app.figures.fonts import shortened
from skyslot.app.figures.heatmap import Heatmap
from skyslot.app.figures.lines import Lines, Series
from skyslot.app.figures.map import Map
from skyslot.app.figures.panel import SLOT, Panel, Quantity
from skyslot.app.figures.sheet import Sheet
from skyslot.app.figures.style import INK, Look
from skyslot.app.palette import station_colour, uav_colour
from skyslot.solver.model.antenna import scan_angles_deg
from skyslot.solver.plan import Array
from skyslot.solver.result import Result

_Named = tuple[str, str, Panel]  # file name, title, panel

DELTA = Quantity("delta", "Scan share of the slot, δ")
_DATA_POWER = Quantity("comm_power_w", "Data power (W)")
_ITERATION = Quantity("iteration", "Iteration")
_TOTAL = Look(INK, 49)  # solid, with a star: a pattern that no fleet of under 50 reaches


def result_sheets(result: Result, beam_view: tuple[int, int] | None = None) -> list[Sheet]:
    """Every figure that applies to the result.

    `beam_view` is the (slot, BS) whose beams are shown, counted from 0; by default, the slot and
    BS with the strongest beam.
    """
    panels: list[_Named] = [
        ("map", "Map", Map(result=result)),
        *_service(result),
        *_powers(result),
        _beams(result, beam_view),
        *_flight(result),
        *_convergence(result),
    ]
    return [Sheet(name, title, [panel]) for name, title, panel in panels]


def rate_chart(result: Result) -> Lines:
    """Each UAV's rate and their total; in Mbit/s if the scenario has a bandwidth."""
    rate, quantity = result.metrics.rate, Quantity("rate", "Rate (bit/s/Hz)")
    if (bandwidth := result.scenario.radio.bandwidth_hz) is not None:
        rate, quantity = rate * bandwidth / 1e6, Quantity("rate_mbps", "Rate (Mbit/s)")
    return _chart(quantity, _by_uav(result, rate) + _total(rate))


def delta_chart(result: Result) -> Lines:
    """The time split."""
    series, cap = [_series("δ", result.plan.delta)], result.scenario.sensing.max_delta
    return Lines(x=SLOT, y=DELTA, series=series, limit=_limit("Largest δ", cap), y_range=(0, 1))


def _service(result: Result) -> Iterator[_Named]:
    mission = result.scenario.mission
    yield "rate", "Rate per UAV and total", rate_chart(result)
    if mission.min_uav_rate is not None:
        gathered = result.metrics.rate.cumsum(0) / mission.slots
        quantity = Quantity("mean_rate", "Mean rate earned (bit/s/Hz)")
        chart = _chart(quantity, _by_uav(result, gathered), "Required", mission.min_uav_rate)
        yield "mean-rate", "Mean rate per UAV", chart
    yield "delta", "Time split δ", delta_chart(result)
    series = [_series("Gathered", result.metrics.mi.cumsum())]
    quantity = Quantity("cumulative_mi_bits", "Cumulative radar MI (bits)")
    yield "mi", "Cumulative MI", _chart(quantity, series, "Required", mission.min_mi_bits)


def _powers(result: Result) -> Iterator[_Named]:
    radio, power, metrics = result.scenario.radio, result.plan.comm_power_w, result.metrics
    chart = _chart(_DATA_POWER, _by_uav(result, power.sum(1)) + _total(power.sum(1)))
    yield "power-by-uav", "Data power by UAV", chart
    chart = _chart(_DATA_POWER, _by_station(result, power.sum(2)), "Budget", radio.comm_power_w)
    yield "power-by-bs", "Data power by BS", chart
    quantity = Quantity("mean_sensing_power_w", "Mean sensing power (W)")
    series = _by_station(result, metrics.mean_sensing_power_w)
    chart = _chart(quantity, series, "Budget", radio.sensing_power_w)
    yield "sensing-power", "Sensing power by BS", chart
    quantity = Quantity("peak_beam_power_w", "Peak beam power (W)")
    series = [_series("Strongest beam", metrics.peak_beam_power_w)]
    chart = _chart(quantity, series, "Limit", result.scenario.sensing.peak_power_w)
    yield "peak-power", "Peak beam power", chart


def _beams(result: Result, view: tuple[int, int] | None) -> _Named:
    power = result.plan.sensing_power_w
    slot, station = view or np.unravel_index(power.argmax(), power.shape)[:2]
    where = f"{shortened(result.scenario.base_stations[station].name, 18)}, slot {slot + 1}"
    zenith, azimuth = scan_angles_deg(result.scenario.sensing)
    panel = Heatmap(
        x=Quantity("azimuth_deg", f"Azimuth (°) at {where}"),
        y=Quantity("zenith_deg", "Zenith (°)"),
        z=Quantity("power_w", "Beam power (W)"),
        columns=azimuth,
        rows=zenith,
        values=power[slot, station],
    )
    return "beams", "Beam powers", panel


def _flight(result: Result) -> Iterator[_Named]:
    mission, metrics = result.scenario.mission, result.metrics
    quantity, series = Quantity("speed_mps", "Speed (m/s)"), _by_uav(result, metrics.speed_mps)
    yield "speed", "Speed", _chart(quantity, series, "Top speed", mission.max_speed_mps)
    if mission.slots > 2:
        quantity = Quantity("accel_mps2", "Acceleration (m/s²)")
        series = _by_uav(
            result, metrics.accel_mps2.round(9), first=2
        )  # no noise on a straight path
        chart = _chart(quantity, series, "Limit", mission.max_accel_mps2)
        yield "acceleration", "Acceleration", chart
    if len(result.scenario.uavs) > 1:
        quantity = Quantity("least_distance_m", "Closest approach (m)")
        series = [
            _series("At slots", metrics.gap_m),
            _series("Between slots", metrics.leg_gap_m, Look(uav_colour(1), 1), first=1.5),
        ]
        chart = _chart(quantity, series, "Required", mission.min_separation_m)
        yield "separation", "Closest approach", chart


def _convergence(result: Result) -> Iterator[_Named]:
    if not result.history:
        return
    steps = np.arange(1.0, len(result.history) + 1)
    feasible = np.array([step.feasible for step in result.history])

    def split(values: Sequence[float]) -> list[Series]:
        kinds = (("Feasible", feasible, Look()), ("Not yet feasible", ~feasible, Look("0.5", 2)))
        return [
            Series(label, steps[some], np.array(values)[some], look)
            for label, some, look in kinds
            if some.any()
        ]

    series = split([step.sum_rate for step in result.history])
    chart = Lines(x=_ITERATION, y=Quantity("sum_rate", "Sum rate (bit/s/Hz)"), series=series)
    yield "convergence", "Convergence of the sum rate", chart
    series = split([step.mi_bits for step in result.history])
    limit = "Required", result.scenario.mission.min_mi_bits
    chart = Lines(
        x=_ITERATION, y=Quantity("mi_bits", "Radar MI (bits)"), series=series, limit=limit
    )
    yield "convergence-mi", "Convergence of the MI", chart


def _chart(y: Quantity, series: list[Series], name: str = "", level: float | None = None) -> Lines:
    return Lines(x=SLOT, y=y, series=series, limit=_limit(name, level))


def _limit(name: str, level: float | None) -> tuple[str, float] | None:
    return None if level is None else (name, level)


def _series(label: str, values: Array, look: Look | None = None, first: float = 1) -> Series:
    return Series(label, first + np.arange(len(values), dtype=float), values, look or Look())


def _total(values: Array) -> list[Series]:
    return [_series("Total", values.sum(1), _TOTAL)] if values.shape[1] > 1 else []


def _by_uav(result: Result, values: Array, first: float = 1) -> list[Series]:
    return _each([uav.name for uav in result.scenario.uavs], values, uav_colour, first)


def _by_station(result: Result, values: Array) -> list[Series]:
    return _each([bs.name for bs in result.scenario.base_stations], values, station_colour, 1)


def _each(
    names: list[str], values: Array, colour: Callable[[int], str], first: float
) -> list[Series]:
    return [
        _series(name, values[:, index], Look(colour(index), index), first)
        for index, name in enumerate(names)
    ]

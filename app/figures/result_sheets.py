"""The figures of one result: the map, each of the window's charts, beams and convergence."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from skyslot.app.charts import sky
from skyslot.app.charts.blocks import steps_by_block
from skyslot.app.charts.catalogue import CHARTS, Chart, NamedLimit
from skyslot.app.document.arrivals import arrivals
from skyslot.app.document.sites import is_network
from skyslot.app.figures.fonts import shortened
from skyslot.app.figures.lines import Hold, Lines, Series
from skyslot.app.figures.map import Map
from skyslot.app.figures.map_3d import Map3d
from skyslot.app.figures.panel import SLOT, Variable
from skyslot.app.figures.sheet import Sheet
from skyslot.app.figures.sky_plot import SkyPlot
from skyslot.app.figures.style import Look
from skyslot.app.palette import station_colour, uav_colour
from skyslot.solver.methods.paper.blocks import BLOCKS
from skyslot.solver.model.objectives import (
    is_sum_rate,
    objective_label,
    objective_of,
    objective_words,
)
from skyslot.solver.result import Result

_ITERATION = Variable("iteration", "Iteration")
_TOTAL = Look(pattern=49)  # solid, with a star
_NOISE = 1e-9  # m/s², as on a straight path; a chart of nothing larger is drawn as zero


def _slug(text: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", text.lower().replace("²", "2")))


CHARTS_BY_NAME = {_slug(chart.title.partition(",")[0]): chart for chart in CHARTS}


def result_sheets(result: Result, slot: int | None = None) -> list[Sheet]:
    """Every figure that applies to the result.

    Beams are shown where the strongest of the mission is, and for each BS in `slot` (from 0).
    Of a network's BSs, those that are silent in that slot are left out.
    """
    peak_slot, peak_station = sky.strongest(result)
    strongest = SkyPlot(result=result, slot=peak_slot, station=peak_station)
    network = is_network(result.scenario)
    map_width = "page" if network else "column"
    sheets = [
        Sheet("map", "Map", [Map(result=result)], map_width),
        Sheet("map-3d", "Map in 3-D", [Map3d(result=result)], map_width),
    ]
    sheets += [
        Sheet(name, chart.title, [chart_panel(result, chart)])
        for name, chart in CHARTS_BY_NAME.items()
        if (np.isfinite(chart.values(result)) | chart.logarithmic).any()
    ]
    sheets += _convergence(result)
    sheets.append(Sheet("beams", "Beams at their strongest", [strongest]))
    if slot is not None:
        for index, station in enumerate(result.scenario.base_stations):
            if network and not result.plan.sensing_power_w[slot, index].any():
                continue
            name = f"beams-slot{slot + 1}-bs{index + 1}"
            title = f"Beams in slot {slot + 1}: {shortened(station.name)}"
            sheets.append(Sheet(name, title, [SkyPlot(result=result, slot=slot, station=index)]))
    return sheets


def chart_panel(result: Result, chart: Chart) -> Lines:
    """A chart over the slots. A leg is shown at the slot that it leaves."""
    scenario, unit = result.scenario, chart.unit_for(result.scenario)
    colour = station_colour if chart.per == "base_stations" else uav_colour
    colours = [colour(index) for index in range(len(getattr(scenario, chart.per, ())))]
    quantity = re.sub(" by (UAV|BS)", "", chart.title)
    series = []
    for index, (name, values, shade) in enumerate(chart.series(result, colours)):
        slots = (
            np.arange(len(values), dtype=float) + 1 + (scenario.mission.slots - len(values)) // 2
        )
        look = Look(shade, index) if shade else _TOTAL if index else Look()
        still = unit.name == "m/s²" and values.max() < _NOISE
        series.append(Series(name or quantity, slots, values * unit.factor * (not still), look))
    holds = [
        Hold(
            f"{scenario.uavs[each.uav].name} at stop {each.stop + 1}",
            range(each.first_slot + 1, each.last_slot + 2),
            uav_colour(each.uav),
        )
        for each in arrivals(result)
    ]
    return Lines(
        x=SLOT,
        y=Variable(
            _slug(f"{quantity} {unit.name}").replace("-", "_"),
            f"{quantity} ({unit.name})" if unit.name else quantity,
        ),
        series=series,
        limits=list(chart.levels(scenario, colours)),
        holds=() if chart.summarises(scenario) else holds,
        logarithmic=chart.logarithmic,
        y_range=None if unit.name else (chart.bottom(result), 1),
    )


def _convergence(result: Result) -> Iterator[Sheet]:
    if not result.history:
        return
    steps = np.arange(1.0, len(result.history) + 1)
    feasible = np.array([step.feasible for step in result.history])

    def split(values: Sequence[float]) -> list[Series]:
        before = "Not yet confirmed" if result.confirmation else "Not yet feasible"
        kinds = (("Feasible", feasible, Look()), (before, ~feasible, Look("0.5", 2)))
        return [
            Series(label, steps[some], np.array(values)[some], look)
            for label, some, look in kinds
            if some.any()
        ] + [
            Series(
                block.capitalize(),
                steps[made],
                np.array(values)[made],
                Look(colour, BLOCKS.index(block)),
                joined=False,
            )
            for block, colour, made in steps_by_block(result.history)
        ]

    scenario, series = result.scenario, split([step.objective for step in result.history])
    column, name = "sum_rate" if is_sum_rate(scenario) else "objective", objective_label(scenario)
    chart = Lines(
        x=_ITERATION, y=Variable(column, f"{name} ({objective_of(scenario).unit})"), series=series
    )
    yield Sheet("convergence", f"Convergence of the {objective_words(scenario)}", [chart])
    series = split([step.mi_bits for step in result.history])
    limits = [NamedLimit("required", (scenario.mission.min_mi_bits,))] * (
        scenario.mission.min_mi_bits > 0
    )
    chart = Lines(
        x=_ITERATION, y=Variable("mi_bits", "Radar MI (bits)"), series=series, limits=limits
    )
    yield Sheet("convergence-mi", "Convergence of the MI", [chart])

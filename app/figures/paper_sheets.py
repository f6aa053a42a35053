"""The counterparts of the paper's Figs. 3 to 10."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from skyslot.app.figures.colours import curve_colour
from skyslot.app.figures.heatmap import Heatmap
from skyslot.app.figures.lines import Lines
from skyslot.app.figures.map import Map
from skyslot.app.figures.panel import SLOT, Absent, Panel, Variable
from skyslot.app.figures.result_sheets import CHARTS_BY_NAME, chart_panel
from skyslot.app.figures.sheet import Sheet
from skyslot.app.figures.study_sheets import curve_panel, curve_series
from skyslot.app.figures.style import Look
from skyslot.solver.result import Result
from skyslot.solver.studies.reproduction.experiments import Evidence
from skyslot.solver.studies.sweeps.study import Curve, Study

_SLOT_FIGURES = {
    "speed": ("fig4", "Fig. 4: speed"),
    "rate": ("fig5", "Fig. 5: rate"),
    "data-power-by-uav": ("fig6", "Fig. 6: data power"),
}
_DELTA = Variable("delta", "Scan share δ")
_DELTAS = _DELTA, {"mean_delta": "Mean", "max_delta": "Largest"}
_DISTANCES = (
    Variable("distance_m", "Distance between UAVs (m)"),
    {"mean_distance_m": "Mean", "least_distance_m": "Least"},
)
_POWER = Variable("power_w", "Mean power, all BSs (W)")
_POWERS = {"data_power_w": "Data", "scan_power_w": "Sensing"}


def paper_sheets(evidence: Evidence) -> list[Sheet]:
    """Each figure; one of several panels is followed by each panel as a figure of its own."""
    (fleet,) = evidence.fleet.curves()
    fleets = {f"K = {count:g}": evidence.fleet.result((count,)) for count in fleet.outcomes}
    cases = {case.label: case.result for case in evidence.cases}
    return [
        *_with_parts("fig3", "Fig. 3: trajectories", _maps(cases)),
        *_slot_by_slot(evidence.detailed),
        Sheet("fig7", "Fig. 7: rate against power", [curve_panel(evidence.power, "sum_rate")]),
        Sheet("fig8", "Fig. 8: rate against MI", [curve_panel(evidence.mi, "sum_rate")]),
        *_with_parts("fig9", "Fig. 9: fleet sizes", _maps(fleets)),
        *_with_parts("fig10a", "Fig. 10(a): sensitivity to MI", _requirement(evidence)),
        *_with_parts("fig10b", "Fig. 10(b): sensitivity to K", _fleet(evidence.fleet, fleet)),
    ]


def _with_parts(name: str, title: str, panels: list[Panel]) -> Iterator[Sheet]:
    yield Sheet(name, title, panels, "page")
    for letter, panel in zip("abcd", panels, strict=False):
        yield Sheet(f"{name}-{letter}", f"{title.partition(':')[0]}, {panel.caption}", [panel])


def _maps(results: dict[str, Result | None]) -> list[Panel]:
    found = tuple(result for result in results.values() if result)
    return [
        Map(result=result, beside=found, caption=caption) if result else Absent(caption=caption)
        for caption, result in results.items()
    ]


def _slot_by_slot(result: Result | None) -> Iterator[Sheet]:
    for key, (name, title) in _SLOT_FIGURES.items():
        chart = replace(CHARTS_BY_NAME[key], total=key != "speed")
        yield Sheet(name, title, [chart_panel(result, chart) if result else Absent()])


def _requirement(evidence: Evidence) -> list[Panel]:
    study, bits = evidence.mi, evidence.sensitive_bits
    joint, slots = study.curves()[0].only(bits), study.scenario.mission.slots
    results = [study.result((each,)) for each in bits]
    pattern = Heatmap(
        caption="Time split by slot",
        x=SLOT,
        y=Variable(study.sweep.axes[0].key, study.sweep.axes[0].title),
        z=_DELTA,
        columns=np.arange(1.0, slots + 1),
        rows=np.array(bits),
        values=np.array([r.plan.delta if r else np.full(slots, np.nan) for r in results]),
        top=1,
    )
    return [
        replace(curve_panel(study, "sum_rate", [joint]), caption="Sum rate"),
        _together(study, joint, "Time split", *_DELTAS),
        _together(study, joint, "Power", _POWER, _POWERS),
        pattern,
    ]


def _fleet(study: Study, curve: Curve) -> list[Panel]:
    return [
        replace(curve_panel(study, "sum_rate"), caption="Sum rate"),
        _together(study, curve, "Time split", *_DELTAS),
        _together(study, curve, "Separation", *_DISTANCES),
        _together(
            study, curve, "Power", _POWER, _POWERS | {"data_power_per_uav_w": "Data per UAV"}
        ),
    ]


def _together(
    study: Study, curve: Curve, caption: str, y: Variable, labels: dict[str, str]
) -> Lines:
    """Several measures of one curve, in one panel."""
    series = [
        curve_series(curve, measure, label, Look(curve_colour(number), number))
        for number, (measure, label) in enumerate(labels.items())
    ]
    return replace(curve_panel(study, "sum_rate", [curve]), caption=caption, y=y, series=series)

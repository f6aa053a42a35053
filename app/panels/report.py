"""A result in words and headline figures."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from skyslot.app.document.units import RateUnit
from skyslot.app.widgets.numbers import fixed, readable
from skyslot.solver import Result, Scenario
from skyslot.solver.model.checks import Check
from skyslot.solver.model.in_flight import SAMPLES_PER_SLOT
from skyslot.solver.model.objectives import is_sum_rate, objective_of, objective_words

STATUS_TEXT = {
    "converged": "Converged",
    "iteration_limit": "Reached the iteration limit",
    "cancelled": "Stopped early",
    "stalled": "Stalled; this is the last good plan",
}
_IN_FLIGHT = f"In flight, each slot is sampled {SAMPLES_PER_SLOT} times along the legs"
TILES = {
    "Objective": "What the plan maximises. A UAV's total is (1 − δ)·log2(1 + SINR) over all "
    f"slots.\n{_IN_FLIGHT}",
    "Radar MI": f"The radar information gathered over the mission.\n{_IN_FLIGHT}",
    "Price of sensing": "How much of the objective one more bit of MI would cost",
    "Mean δ": "The share of a slot that goes to the scan, and not to data",
    "Peak beam power": "The budget limits energy, so one beam can far exceed it for an instant",
    "Closest approach": "The least distance between two UAVs, along the legs between slots too",
}
FLOWN_TILES = ("Objective", "Radar MI")

# Checks that every plan meets exactly, or that say nothing of why it looks as it does.
_FORMAL = ("start", "end", "power_sign", "min_delta", "scheme", "symbols")
_BINDING_SHARE = 2e-3
# The planner aims beyond these limits, so a plan that they shape still has some room.
_AIMED_SHARES = {"uav_rate": 0.01, "slot_rate": 0.02, "position_error": 0.02, "detection": 0.15}
_ZONE_TOUCH_M = 0.5
_DWELL_SPEED_SHARE = 0.25
_DWELL_TIME_SHARE = 0.1


class Readout(NamedTuple):
    value: str
    detail: str


def objective_title(scenario: Scenario) -> str:
    """Short enough for a tile. Any longer name goes under the figure."""
    return "Sum rate" if is_sum_rate(scenario) else "Objective"


def objective_readout(scenario: Scenario, value: float) -> Readout:
    detail = objective_of(scenario).unit
    if not is_sum_rate(scenario):
        detail = f"{objective_words(scenario)}, {detail}"
    elif mean := _mean_rate(scenario, value):
        detail += f"\nmean {mean}"
    return Readout(readable(value, 5), detail)


def figures(result: Result) -> list[Readout]:
    """One figure for each of `TILES`."""
    scenario, metrics, price = result.scenario, result.metrics, result.price_of_sensing
    mission = scenario.mission
    gap = Readout("–", "only one UAV")
    if len(scenario.uavs) > 1:
        least = f"{readable(mission.min_separation_m)} m required"
        gap = Readout(f"{readable(metrics.leg_gap_m.min())} m", least)
    return [
        objective_readout(scenario, result.objective),
        Readout(f"{readable(result.mi_bits)} bits", f"{readable(mission.min_mi_bits)} required"),
        Readout("–", "not reported")
        if price is None
        else Readout(readable(price, 3), f"{objective_of(scenario).unit} per bit"),
        Readout(fixed(result.plan.delta.mean(), 3), "of each slot scans"),
        Readout(
            f"{readable(metrics.peak_beam_power_w.max())} W",
            f"budget {readable(scenario.radio.sensing_power_w)} W",
        ),
        gap,
    ]


def in_flight(result: Result) -> tuple[dict[str, str], str]:
    """A line more for each of `FLOWN_TILES`, and a sentence on any requirement that is missed."""
    flown = result.in_flight
    values = readable(flown.objective, 5), readable(flown.mi_bits)
    lines = {title: f"{x} in flight" for title, x in zip(FLOWN_TILES, values, strict=True)}
    missed = ", ".join(check.label for check in result.missed_in_flight)
    advice = f"Missed in flight: {missed}; the stress test can add margins."
    return lines, advice if missed else ""


def binds(check: Check) -> bool:
    """Whether the plan presses against this limit."""
    scale = min(check.limit, 1 - check.limit) if check.key == "detection" else abs(check.limit)
    share = _AIMED_SHARES.get(check.key, _BINDING_SHARE)
    room = _ZONE_TOUCH_M if check.key in ("zones", "buildings") else share * scale
    return check.key not in _FORMAL and check.required and check.holds and check.margin <= room


def explanation(result: Result) -> str:
    """Why the plan looks as it does: where the UAVs linger, and which limits it presses on."""
    limits = [check.label for check in result.audit.checks if binds(check)]
    sentences = [_dwelling(result), f"At their limits: {', '.join(limits)}." if limits else ""]
    if not is_sum_rate(result.scenario):
        mean = _mean_rate(result.scenario, result.sum_rate)
        total = f"{readable(result.sum_rate, 5)} bit/s/Hz{f', a mean of {mean}' if mean else ''}"
        sentences.insert(0, f"Sum rate: {total}.")
    return " ".join(filter(None, sentences))


def _mean_rate(scenario: Scenario, sum_rate: float) -> str:
    """The fleet's rate in a slot, if there is a bandwidth to state it in."""
    if scenario.radio.bandwidth_hz is None:
        return ""
    unit = RateUnit.of(scenario)
    return f"{readable(sum_rate / scenario.mission.slots * unit.factor)} {unit.name}"


def _dwelling(result: Result) -> str:
    scenario, mission = result.scenario, result.scenario.mission
    slow = result.metrics.speed_mps < _DWELL_SPEED_SHARE * mission.max_speed_mps
    stations_m = [station.position_m for station in scenario.base_stations]
    sites_m, first_stations = np.unique(stations_m, axis=0, return_index=True)
    stays = []
    for row, uav in enumerate(scenario.uavs):
        places = result.plan.positions_m[:-1][slow[:, row], row]
        east_m, north_m = places[:, :1] - sites_m[:, 0], places[:, 1:] - sites_m[:, 1]
        nearest = first_stations[(east_m**2 + north_m**2).argmin(1)]
        for station, legs in Counter(nearest.tolist()).most_common(1):
            if legs >= _DWELL_TIME_SHARE * mission.slots:
                name = scenario.base_stations[station].name
                stays.append(f"{uav.name} near {name} for {readable(legs * mission.slot_s, 3)} s")
    if len(stays) > 3:
        return f"{len(stays)} of {len(scenario.uavs)} UAVs dwell on the way."
    return f"Dwelling: {', '.join(stays)}." if stays else ""

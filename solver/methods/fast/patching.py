"""Re-planning only what an edit affects, so that a large network can follow a drag.

Moving a BS matters in the slots where it transmitted, or now could. Moving an end point matters in
the slots whose points move with it. Every other slot keeps its numbers.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.fast import local, resampling, sections, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.finishing import finish
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario

Mask = NDArray[np.bool_]


def applies(task: Task, start: Result) -> bool:
    """Whether the scenario differs from the start's only in its BSs and its UAVs' end points."""
    now, then = task.scenario, start.scenario
    if not task.workspace.is_large or task.given or len(now.uavs) != len(then.uavs):
        return False
    uavs = tuple(
        replace(old, start_m=new.start_m, end_m=new.end_m)
        for old, new in zip(then.uavs, now.uavs, strict=True)
    )
    same_rest = vars(then) | {"base_stations": now.base_stations, "uavs": uavs} == vars(now)
    return same_rest and start.scheme == task.workspace.scheme == "joint"


class Patching:
    """The start's plan, and drafts of the runs of its slots that must change."""

    def __init__(self, task: Task, start: Result) -> None:
        self._task = task
        draft = resampling.adapted(task, start)
        self._parts = [(run, draft.taken(run)) for run in _runs(_affected(task, start, draft))]
        self._path = draft.path.copy()
        self._rates = start.metrics.rate.copy()
        self._mi = start.metrics.mi.copy()
        self._arrays = _arrays_for(task.scenario, start)

    def plan(self, steps: int) -> Plan | None:
        """After each run has taken so many steps; None if one cannot meet its requirements."""
        for number, (run, part) in enumerate(self._parts):
            task = self._task_of(run)
            path, legal = local.untangle(task, part.path)
            if not legal:
                return None
            part = part.altered(points=path)
            part = local.descend(task, part, steps=steps) if steps else _with_spare_scan(task, part)
            part = finish(task, part)
            if part.mi < task.split.required_mi or not task.requirements.met(part.slots):
                return None
            self._parts[number] = run, part
            self._path[run] = part.path
            self._rates[run] = part.rates
            self._mi[run] = part.slots.delta * part.slots.information
            for name, values in vars(part.plan(task)).items():
                self._arrays[name][run] = values
        return Plan(**self._arrays)

    def _task_of(self, run: slice) -> Task:
        """A run must make up whatever the other slots leave of each requirement."""
        other_rates = self._rates.sum(0) - self._rates[run].sum(0)
        other_mi = self._mi.sum() - self._mi[run].sum()
        window = sections.window(self._task, self._path, run.start, run.stop, other_rates)
        window = replace(window, is_section=False)
        return window.gathering(self._task.split.required_mi - other_mi)


def _with_spare_scan(task: Task, part: Draft) -> Draft:
    """A slightly longer scan keeps most targets tracked while the beams settle again."""
    if not task.requirements.tracks:
        return part
    delta = part.slots.delta + np.minimum(part.slots.delta, tuning.SPARE_SCAN)
    return part.altered(delta=np.minimum(delta, task.split.longest))


def _affected(task: Task, start: Result, draft: Draft) -> Mask:
    """[N]."""
    now = task.scenario.base_stations
    then = start.scenario.base_stations
    plan = start.plan
    same = set(now) & set(then)
    gone = [station not in same for station in then]
    come = np.array([station not in same for station in now])
    transmitted = plan.comm_power_w[:, gone].any((1, 2)) | plan.sensing_power_w[:, gone].any(
        (1, 2, 3)
    )
    moved = (draft.path != flown_points(start.scenario, plan)).any((1, 2))
    return transmitted | come[draft.stations].any(1) | moved


def _runs(affected: Mask) -> list[slice]:
    """The affected slots, with room to hold the paths at both ends of each run."""
    reach = np.ones(2 * tuning.HELD_SLOTS + 1)
    padded = np.convolve(affected, reach)[tuning.HELD_SLOTS : -tuning.HELD_SLOTS] > 0
    edges = np.flatnonzero(np.diff(padded, prepend=False, append=False))
    return [slice(first, last) for first, last in edges.reshape(-1, 2).tolist()]


def _arrays_for(scenario: Scenario, start: Result) -> dict[str, Array]:
    """A copy of the start's plan, for the scenario's list of BSs. New ones are silent."""
    arrays = {name: values.copy() for name, values in vars(start.plan).items()}
    stations = resampling.sources(scenario.base_stations, start.scenario.base_stations)
    for name in ("comm_power_w", "sensing_power_w"):
        arrays[name] = arrays[name][:, stations]
        arrays[name][:, stations < 0] = 0.0
    return arrays

"""Carrying a plan over to another number of slots, or to a changed scenario."""

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.search import routes
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import beam_powers
from skyslot.solver.plan import Array, altitude_ranges_m, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.mapping import spec_of


def coarsened(task: Task) -> Task:
    """A long mission in fewer slots, with the same reach and MI per slot; any other as it is."""
    mission, slots = task.scenario.mission, tuning.COARSE_SLOTS
    if mission.slots <= 1.5 * slots or not task.free.any():
        return task
    share = slots / mission.slots
    slot_s = mission.slot_s * (mission.slots - 1) / (slots - 1)
    changes = {
        "mission.slots": slots,
        "mission.min_mi_bits": mission.min_mi_bits * share,
        "mission.duration_s": min(
            slot_s * slots, spec_of(task.scenario, "mission.duration_s").high
        ),
    }
    return task.changed(changes)


def stretched(task: Task, draft: Draft) -> Draft:
    """A draft of the same scenario with another slot count. Its path may need repair."""
    copy = draft.taken(_nearest(len(draft.path), len(task.lines)))
    return copy.altered(points=_fitted(task, draft.path))


def adapted(task: Task, result: Result) -> Draft:
    """As much of an earlier result as fits the task. Its path may need repair."""
    plan, earlier = result.plan, result.scenario
    path = _resampled(_carried(task, result), len(task.lines))
    moved = routes.mission(task)
    for k, source in enumerate(_sources(task, result)):
        if source is not None:
            moved[:, k] = path[:, source]
    draft = Draft.along(task, _fitted(task, moved))
    slots = _nearest(len(plan.delta), len(task.lines))
    comm = plan.comm_power_w[slots] / earlier.radio.comm_power_w
    if comm.shape == draft.slots.data_power.shape and task.workspace.scheme != "uniform-power":
        draft = draft.altered(data_power=comm / np.maximum(comm.sum(2, keepdims=True), 1))
    energy = (beam_powers(plan) * plan.delta[:, None, None])[slots] / earlier.radio.sensing_power_w
    if energy.shape == draft.slots.scan_energy.shape:
        draft = draft.altered(scan_energy=energy)
    if task.scenario.needs_scan:
        delta = np.full(len(slots), plan.delta.mean()) if task.split.uniform else plan.delta[slots]
        delta = np.minimum(np.maximum(delta, 1e-3), task.split.longest)
        draft = draft.altered(delta=delta, scanned_delta=delta)
    return draft


def _carried(task: Task, result: Result) -> Array:
    """The earlier paths, each point moved with the BSs near it, so that it keeps its bearings."""
    path, now = (
        flown_points(result.scenario, result.plan),
        {bs.name: bs for bs in task.scenario.base_stations},
    )
    then = result.scenario.base_stations
    sites = np.array([bs.position_m for bs in then])
    shifts = np.array([now.get(bs.name, bs).position_m for bs in then]) - sites
    rise = Network.of(result.scenario).rise_m.T
    influence = (
        ((path[:, :, None, :2] - sites) ** 2).sum(-1) + rise**2
    ) ** -2.0  # as the echoes fall
    inner = path + influence / influence.sum(-1, keepdims=True) @ np.pad(shifts, ((0, 0), (0, 1)))
    return np.concatenate([path[:1], inner[1:-1], path[-1:]])


def _sources(task: Task, result: Result) -> list[int | None]:
    """For each UAV, the earlier one of the same name, or else the one in the same place."""
    now, then = ([uav.name for uav in s.uavs] for s in (task.scenario, result.scenario))
    return [
        then.index(name) if name in then else k if k < len(then) and then[k] not in now else None
        for k, name in enumerate(now)
    ]


def _fitted(task: Task, path: Array) -> Array:
    """The path with the task's slot count and end points. A moved end drags its half along."""
    path = _resampled(path, len(task.lines))
    fade = np.clip(np.linspace(1, -2, len(path)), 0, 1)[:, None, None]
    path += fade * (task.lines[0] - path[0]) + fade[::-1] * (task.lines[-1] - path[-1])
    path[..., 2] = np.clip(path[..., 2], *altitude_ranges_m(task.scenario))
    return np.where(task.free[..., None], path, task.lines)


def _resampled(path: Array, count: int) -> Array:
    times = np.linspace(0, len(path) - 1, count)
    before = np.minimum(times.astype(int), len(path) - 2)
    share = (times - before)[:, None, None]
    return (1 - share) * path[before] + share * path[before + 1]


def _nearest(count: int, wanted: int) -> NDArray[np.intp]:
    return np.rint(np.linspace(0, count - 1, wanted)).astype(int)

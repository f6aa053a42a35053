"""Carrying a plan over to another number of slots, or to a changed scenario."""

from collections.abc import Sequence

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
from skyslot.solver.scenario.objects import BaseStation, Uav


def coarsened(task: Task) -> Task:
    """A long mission in fewer slots, with the same reach and MI per slot; any other as it is."""
    mission = task.scenario.mission
    slots = tuning.COARSE_SLOTS
    if mission.slots <= 1.5 * slots or not task.free.any() or task.workspace.is_large:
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
    if (step := task.scenario.sensing.max_delta_step) is not None:
        changes["sensing.max_delta_step"] = min(step / share, 1.0)
    return task.changed(changes)


def stretched(task: Task, draft: Draft) -> Draft:
    """A draft of the same scenario with another slot count. Its path may need repair."""
    copy = draft.taken(_nearest(len(draft.path), len(task.lines)))
    return copy.altered(points=_fitted(task, draft.path))


def adapted(task: Task, result: Result) -> Draft:
    """As much of an earlier result as fits the task. Its path may need repair."""
    plan = result.plan
    earlier = result.scenario
    # In a large network most of the way is far from any change, and stays as it is.
    path = flown_points(earlier, plan) if task.workspace.is_large else _carried(task, result)
    uavs = sources(task.scenario.uavs, earlier.uavs)
    path = _resampled(path, len(task.lines))[:, uavs]
    if (uavs < 0).any():
        path[:, uavs < 0] = routes.mission(task)[:, uavs < 0]
    draft = Draft.along(task, _fitted(task, path))
    slots = _nearest(len(plan.delta), len(task.lines))
    stations = sources(task.scenario.base_stations, earlier.base_stations)[draft.stations]
    known = stations[..., None] >= 0
    if task.workspace.scheme != "uniform-power":
        comm = plan.comm_power_w[slots[:, None], stations][..., uavs] * known * (uavs >= 0)
        comm /= earlier.radio.comm_power_w
        draft = draft.altered(data_power=comm / np.maximum(comm.sum(2, keepdims=True), 1))
    if earlier.sensing.beams == task.scenario.sensing.beams:
        energy = beam_powers(plan)[slots[:, None], stations] * plan.delta[slots, None, None]
        draft = draft.altered(scan_energy=known * energy / earlier.radio.sensing_power_w)
    if task.scenario.needs_scan:
        delta = np.full(len(slots), plan.delta.mean()) if task.split.uniform else plan.delta[slots]
        delta = np.minimum(np.maximum(delta, 1e-3), task.split.longest)
        draft = draft.altered(delta=delta, scanned_delta=delta)
    return draft


def sources(
    now: Sequence[Uav | BaseStation], then: Sequence[Uav | BaseStation]
) -> NDArray[np.intp]:
    """For each object, the earlier one of the same name, or else that in the same place; or −1."""
    names = {each.name for each in now}
    numbers = {each.name: number for number, each in enumerate(then)}
    renamed = {number for name, number in numbers.items() if name not in names}
    return np.array(
        [numbers.get(each.name, at if at in renamed else -1) for at, each in enumerate(now)]
    )


def _carried(task: Task, result: Result) -> Array:
    """The earlier paths, each point moved with the BSs near it, so that it keeps its bearings."""
    path = flown_points(result.scenario, result.plan)
    now = {bs.name: bs for bs in task.scenario.base_stations}
    then = result.scenario.base_stations
    sites = np.array([bs.position_m for bs in then])
    shifts = np.array([now.get(bs.name, bs).position_m for bs in then]) - sites
    rise = Network.of(result.scenario).stand_off_m.T
    influence = (
        ((path[:, :, None, :2] - sites) ** 2).sum(-1) + rise**2
    ) ** -2.0  # as the echoes fall
    inner = path + influence / influence.sum(-1, keepdims=True) @ np.pad(shifts, ((0, 0), (0, 1)))
    return np.concatenate([path[:1], inner[1:-1], path[-1:]])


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

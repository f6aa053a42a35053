"""A first plan that needs no compiled code: fly to a BS, dwell, and scan in every slot alike."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.search import formations, routes
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.interface import Request
from skyslot.solver.methods.scan_time import shortest_scan
from skyslot.solver.model.audit import audit
from skyslot.solver.model.network import Links
from skyslot.solver.model.schemes import best_servers, uniform_beam_power
from skyslot.solver.model.sensing import echo_legs
from skyslot.solver.plan import Array, Plan, shapes

_FORMATIONS = 12  # after these, the full planner is the quicker way to a plan
_BISECTIONS = 30


class _StopFlag:
    """Stands in for the kernels' flag while they run as Python, and asks a function."""

    def __init__(self, stopped: Callable[[], bool]) -> None:
        self._stopped = stopped

    def __getitem__(self, _: int) -> bool:
        return self._stopped()


def plain_plans(request: Request, stopped: Callable[[], bool]) -> Iterator[Plan]:
    """At least one plan, and more until one is feasible."""
    task = Task.of(request.scenario, request.options.scheme, request.paths)
    rng = np.random.default_rng(0)
    task.workspace.stop = _StopFlag(stopped)  # type: ignore[assignment]
    for attempt in range(_FORMATIONS if len(task.movers) else 1):
        # The second is the direct route, which is the easiest to make legal.
        places = None if attempt == 1 else formations.scatter(task, rng, attempt / 50)
        path, _ = local.untangle(task, routes.mission(task, places), _interpreted)
        yield (plan := _plan_along(task, path))
        if stopped() or audit(request.scenario, plan, request.options).holds:
            return


def _interpreted(method: Any) -> float:
    with np.errstate(all="ignore"):
        return method()


def _plan_along(task: Task, path: Array) -> Plan:
    scenario, network = task.scenario, task.workspace.network
    links, size = network.links(path), shapes(scenario)
    delta = np.full(size["delta"], scenario.sensing.longest_scan)
    even = np.full(size["sensing_power_w"], uniform_beam_power(scenario, delta)[0])
    altitudes_m = path[..., 2] if scenario.free_altitude else None
    plan = Plan(path[..., :2], _data_powers(task, links), even, delta, altitudes_m)
    if task.workspace.scheme != "uniform-power" and delta.any():
        plan = replace(plan, sensing_power_w=_scan_powers(task, links).reshape(even.shape))
    return shortest_scan(network, plan)


def _data_powers(task: Task, links: Links) -> Array:
    """One BS for each UAV, as far as they go round; any other UAV shares its strongest."""
    serves = best_servers(links)
    if task.workspace.scheme == "uniform-power":
        serves[:] = True
    elif task.workspace.scheme != "best-server":
        for slot, gains in zip(serves, links.data_gain, strict=True):
            stations, uavs = linear_sum_assignment(np.log(gains), maximize=True)
            slot[:, uavs] = False
            slot[stations, uavs] = True
    return task.scenario.radio.comm_power_w * serves / np.maximum(serves.sum(2, keepdims=True), 1)


def _scan_powers(task: Task, links: Links) -> Array:
    """Each beam goes to the BS that hears most in it, and each BS water-fills its own."""
    outbound, inbound = echo_legs(task.workspace.network, links)
    gains, sensing = (outbound * inbound).sum(2), task.scenario.sensing
    floor_w = np.where(gains == gains.max(1, keepdims=True), 1 / (gains + 1e-200), np.inf)
    floor_w -= np.minimum(floor_w.min(2, keepdims=True), 1e200)
    mean_w, peak_w = (
        task.scenario.radio.sensing_power_w / sensing.longest_scan,
        sensing.peak_power_w,
    )
    level_w = np.zeros((*gains.shape[:2], 1))
    for halving in range(_BISECTIONS):
        higher_w = level_w + sensing.beams * mean_w / 2**halving
        fits = np.clip(higher_w - floor_w, 0, peak_w).mean(2, keepdims=True) <= mean_w
        level_w = np.where(fits, higher_w, level_w)
    return np.clip(level_w - floor_w, 0, peak_w)

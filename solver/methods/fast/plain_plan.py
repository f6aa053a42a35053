"""A first plan that needs no compiled code: fly to a BS, dwell, and scan in every slot alike."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from skyslot.solver.methods.fast import local, tuning
from skyslot.solver.methods.fast.plain_scan import with_scan
from skyslot.solver.methods.fast.search import formations, routes, starts
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.interface import Request
from skyslot.solver.model.audit import audit
from skyslot.solver.model.network import Links
from skyslot.solver.model.schemes import best_servers
from skyslot.solver.plan import Array, Plan, shapes

_FORMATIONS = 12  # after these, the full planner is the quicker way to a plan


class _StopFlag:
    """Stands in for the kernels' flag while they run as Python, and asks a function."""

    def __init__(self, stopped: Callable[[], bool]) -> None:
        self._stopped = stopped

    def __getitem__(self, _: int) -> bool:
        return self._stopped()


def plain_plans(request: Request, stopped: Callable[[], bool]) -> Iterator[Plan]:
    """At least one plan, and more until one is feasible."""
    task = Task.of(request.scenario, request.options.scheme, request.paths)
    task.workspace.stop = _StopFlag(stopped)  # type: ignore[assignment]
    if task.workspace.is_large:
        yield _silent_plan(task)
        return
    for path in _paths(task):
        yield (plan := _plan_along(task, path))
        if stopped() or audit(request.scenario, plan, request.options).holds:
            return


def _silent_plan(task: Task) -> Plan:
    """In a large network, the compiler is done sooner than a plain plan would be."""
    size = shapes(task.scenario)
    powers = np.zeros(size["comm_power_w"]), np.zeros(size["sensing_power_w"])
    return Plan(task.lines[..., :2], *powers, np.zeros(size["delta"]))


def _paths(task: Task) -> Iterator[Array]:
    """Those that are legal as drawn come first, since a repair takes seconds as Python."""
    rng = np.random.default_rng(0)
    illegal = []
    attempts = _FORMATIONS if len(task.movers) else 1
    for attempt in range(attempts):
        # The second is the direct route, which is the easiest to make legal.
        places = None if attempt == 1 else formations.scatter(task, rng, attempt / 50)
        if local.is_legal(task, path := routes.mission(task, places), _interpreted):
            yield path
        else:
            illegal.append(path)
    for path in illegal:
        yield starts.made_legal(task, path, tuning.START_REDRAWS, rng, _interpreted)[0]


def _interpreted(method: Any) -> float:
    with np.errstate(all="ignore"):
        return method()


def _plan_along(task: Task, path: Array) -> Plan:
    scenario = task.scenario
    network = task.workspace.network
    links = network.links(path)
    size = shapes(scenario)
    altitudes_m = path[..., 2] if scenario.free_altitude else None
    no_scan = np.zeros(size["sensing_power_w"]), np.zeros(size["delta"])
    plan = Plan(path[..., :2], _data_powers(task, links), *no_scan, altitudes_m)
    return with_scan(network, links, plan, steerable=task.workspace.scheme != "uniform-power")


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

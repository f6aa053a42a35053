"""Small scenarios, plans and pools that the tests of studies, figures and exports share."""

import csv
from concurrent.futures import Future
from dataclasses import replace
from functools import cache

import numpy as np
from cases import made, uniform_plan

from skyslot.solver import Options, Result, solve, with_values
from skyslot.solver.result import Step
from skyslot.solver.scenario.mapping import from_dict
from skyslot.solver.scenario.objects import Building, WatchPoint
from skyslot.solver.studies.sweeps.assignment import perform
from skyslot.solver.studies.sweeps.axis import parse_axis
from skyslot.solver.studies.sweeps.grid import Sweep

QUICK = Options(effort="quick")
AWKWARD_NAMES = {
    "uavs.1.name": r"$\frac$",
    "uavs.2.name": "=1+1",
    "base_stations.1.name": "基站 1",
    "base_stations.2.name": "_<b>x</b>",
}


def small(changes=None):
    """Two BSs and two UAVs over eight slots. Plans exist at 4 bits, and none at 900."""
    data = {
        "name": "Small",
        "mission": {"duration_s": 16, "slots": 8, "min_mi_bits": 4},
        "radio": {"array": [4, 4]},
        "sensing": {"zenith_beams": 2, "azimuth_beams": 3},
        "base_stations": [{"position_m": [60, 90]}, {"position_m": [150, -40]}],
        "uavs": [{"start_m": [0, 0], "end_m": [200, 0]}, {"start_m": [0, 60], "end_m": [200, 80]}],
    }
    return with_values(from_dict(data), changes or {})


@cache
def small_result():
    """A real solve, with awkward names, a bandwidth and a place on the Earth."""
    changes = AWKWARD_NAMES | {"radio.bandwidth_hz": 2e7, "geo.origin_deg": [-33.9, 18.4]}
    return solve(small(changes), effort="quick")


def plain_result(scenario, options=QUICK, delta=0.5):
    """Straight lines at uniform power, with no solve."""
    plan = uniform_plan(scenario, delta)
    result = Result(scenario=scenario, options=options, status="converged", plan=plan, history=())
    return replace(result, history=(Step(result.sum_rate, result.mi_bits, True, 0.1),))


def sweep_of(*varied, schemes=("joint",), options=QUICK, scenario=None):
    scenario = scenario or small()
    return Sweep(scenario, tuple(parse_axis(scenario, text) for text in varied), schemes, options)


class InlinePool:
    """Solves in the caller's thread, and keeps the tasks that it was given."""

    description = "this process"

    def __init__(self, answer=perform, width=1):
        self.tasks, self.width, self._answer = [], width, answer

    def submit(self, task):
        self.tasks.append(task)
        future = Future()
        try:
            future.set_result(self._answer(task))
        except RuntimeError as error:
            future.set_exception(error)
        return future

    def close(self):
        pass


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def numbers(rows, column):
    return np.array([float(row[column] or "nan") for row in rows])


@cache
def operated_result():
    """A real solve with every mission and tracking key, and a limit of its own for each UAV."""
    changes = {
        "mission.objective": "max-min",
        "mission.min_slot_rate": 0.5,
        "radio.bandwidth_hz": 2e7,
        "sensing.peak_power_w": 200,
        "sensing.symbols_per_slot": 280,
        "sensing.min_detection": 0.9,
        "sensing.max_error_m": 8,
        "uavs.1.altitude_range_m": (40, 120),
        "uavs.1.battery_wh": 0.7,
        "uavs.2.battery_wh": 0.6,
        "uavs.2.weight": 2,
        "geo.origin_deg": (48.1, 11.6),
    }
    gate = WatchPoint(name="Gate", position_m=(100, 20), altitude_m=90)
    return solve(replace(small(changes), watch_points=[gate]), effort="quick")


def flying(paths, changes=None, zones=(), buildings=(), method="fast"):
    """A result along given paths [K, N, 3], in slots of 1 s. A building is (corners, height)."""
    paths = np.array(paths, float)
    slots = paths.shape[1]
    usual = {"mission.slots": slots, "mission.duration_s": slots, "mission.min_mi_bits": 0}
    if np.ptp(paths[..., 2], axis=1).any():
        usual["uavs.altitude_range_m"] = (40, 120)
    uavs = [(path[0, :2], path[-1, :2], path[0, 2]) for path in paths]
    scenario = made([(100, 150)], uavs, usual | (changes or {}), zones)
    blocks = [Building(polygon_m=corners, height_m=top) for corners, top in buildings]
    scenario, points = replace(scenario, buildings=blocks), paths.swapaxes(0, 1)
    plan = replace(uniform_plan(scenario), positions_m=points[..., :2], altitudes_m=points[..., 2])
    options = Options(method=method)
    return Result(scenario=scenario, options=options, status="converged", plan=plan, history=())

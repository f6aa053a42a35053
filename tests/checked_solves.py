"""Whole solves that between them run every stage. A test runs this with bounds checks on.

Checked code is slow, so the tuning is patched: small missions then take the ways of large ones.
"""

from dataclasses import replace
from unittest.mock import patch

import pytest
from cases import choices, everything, lopsided, made
from faulty_stages import caller_of

from skyslot.solver import Options, Run, solve, with_values
from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.native import records
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.options import SCHEMES
from skyslot.solver.scenario.objects import WatchPoint


def search(scenario, effort="quick", scheme="joint", **given):
    """Run the planner to its end, whether or not it finds a feasible plan."""
    prepare(scenario)
    iterates = list(Run(scenario, Options(effort=effort, scheme=scheme), **given))
    assert iterates, "The planner never began."


def check_that_the_checks_are_on():
    caller = caller_of([3.0, 5.0])
    assert records.run_compiled(caller.run, 1) == 6
    for index in (2, -3):
        with pytest.raises(records.StageError, match=r"ArrayReader\.read raised IndexError"):
            records.run_compiled(caller.run, index)


@patch.multiple(tuning, DEAR_STEP=1e3, COARSE_SLOTS=4)
def solve_small_missions():
    """No two sides of their arrays are equal, so an index on the wrong axis goes out of range."""
    search(everything())
    pair = [((0, 0), (200, 30)), ((10, 90), (180, -70))]
    one_beam = {"mission.slots": 7, "sensing.zenith_beams": 1, "sensing.azimuth_beams": 1}
    search(made([(30, 70)], pair, one_beam | {"mission.min_mi_bits": 0.01}), effort="normal")
    for scenario in choices().values():
        search(scenario)
    for scheme in SCHEMES:
        search(lopsided(), scheme=scheme)
    search(made([(30, 70)], [((0, 0), (200, 30))], {"mission.slots": 2, "radio.array": (1, 1)}))
    search(lopsided({"mission.min_mi_bits": 0, "uavs.battery_wh": 0.9}))


def solve_from_given_plans():
    scenario = made([(30, 70)], [((0, 0), (200, 30)), ((200, 30), (0, 0))], {"mission.slots": 7})
    earlier = solve(scenario, effort="quick")
    search(scenario, paths=earlier.plan.positions_m)
    search(with_values(scenario, {"mission.slots": 9}), start=earlier)


@patch.multiple(tuning, LARGE_FLEET=50, SECTION_SLOTS=9, TOUR_CELLS=2000)
def solve_a_network():
    """It has more BSs than a cluster holds, and a fleet that is planned by tours and sections."""
    stations = [(200 * m, 200 * (-1) ** m) for m in range(25)]
    uavs = [((0, y), (4300, y), 80) for y in (-60, 0, 60)]
    settings = {
        "mission.slots": 20,
        "mission.duration_s": 250,
        "mission.max_accel_mps2": 3,
        "radio.array": (4, 2),
        "sensing.zenith_beams": 2,
        "sensing.azimuth_beams": 3,
        "sensing.peak_power_w": 200,
        "sensing.min_detection": 0.5,
    }
    lake = {"center_m": (2000, 0), "radius_m": 150}
    gate = WatchPoint(position_m=(400, 50))
    scenario = replace(made(stations, uavs, settings, [lake]), watch_points=[gate])
    assert Task.of(scenario, "joint").workspace.is_large
    earlier = solve(scenario, effort="quick")
    search(with_values(scenario, {"base_stations.20.position_m": (3800, -350)}), start=earlier)


if __name__ == "__main__":
    prepare(everything())  # all at once, which keeps every compiling process busy
    check_that_the_checks_are_on()
    solve_small_missions()
    solve_from_given_plans()
    solve_a_network()

"""Scenarios and plans that tests share."""

from functools import cache
from pathlib import Path

import numpy as np

from skyslot.solver import Plan, load_scenario, solve, with_values
from skyslot.solver.plan import shapes, straight_lines

ROOT = Path(__file__).parent.parent


def bundled(name, changes=None):
    return with_values(load_scenario(ROOT / "scenarios" / f"{name}.toml"), changes or {})


def uniform_plan(scenario, delta=0.5):
    """Straight lines, with both budgets spread evenly and spent in full."""
    size, radio = shapes(scenario), scenario.radio
    return Plan(
        straight_lines(scenario),
        np.full(size["comm_power_w"], radio.comm_power_w / len(scenario.uavs)),
        np.full(size["sensing_power_w"], radio.sensing_power_w / delta),
        np.full(size["delta"], delta),
    )


@cache
def solved(name):
    """A quick solve of a bundled scenario, made once for all tests."""
    return solve(bundled(name), effort="quick")

"""How closely a simulated multirotor follows the exported trajectories of a bundled scenario.

uv run --with rotorpy python benchmarks/following.py [NAME]

RotorPy's Hummingbird starts at rest and flies each CSV file under its SE(3) controller, with no
drag. The status is 1 if it strays more than 1.5 m from the file, or from a slot of the plan.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from rotorpy.controllers.quadrotor_control import SE3Control
from rotorpy.vehicles.hummingbird_params import quad_params
from rotorpy.vehicles.multirotor import Multirotor

from skyslot.solver import load_scenario, solve
from skyslot.solver.exports.flight_files import write_flight_files
from skyslot.solver.plan import Array, flown_points

SCENARIOS = Path(__file__).parents[1] / "scenarios"
STEP_S, ALLOWED_M = 0.01, 1.5


def resampled(times_s: Array, known_s: Array, values: Array) -> Array:
    return np.column_stack([np.interp(times_s, known_s, column) for column in values.T])


def fly(set_points: Array) -> Array:
    """Where the vehicle is at each step, given its position, velocity and acceleration [T, 9]."""
    rest, hover = np.zeros(3), np.sqrt(quad_params["mass"] * 9.81 / 4 / quad_params["k_eta"])
    state = {"x": set_points[0, :3], "v": rest, "q": np.array([0, 0, 0, 1.0]), "w": rest}
    state |= {"wind": rest, "rotor_speeds": np.full(4, hover)}
    vehicle, controller = Multirotor(quad_params, state, aero=False), SE3Control(quad_params)
    path = []
    for step, (position, velocity, accel) in enumerate(set_points.reshape(-1, 3, 3)):
        path.append(state["x"])
        wanted = {"x": position, "x_dot": velocity, "x_ddot": accel, "yaw": 0, "yaw_dot": 0}
        state = vehicle.step(state, controller.update(step * STEP_S, state, wanted), STEP_S)
    return np.array(path)


def main(name: str = "harbour") -> int:
    result = solve(load_scenario(SCENARIOS / f"{name}.toml"))
    mission, planned = result.scenario.mission, flown_points(result.scenario, result.plan)
    with tempfile.TemporaryDirectory() as folder:
        files, notice = write_flight_files(result, "trajectory", folder)
        tables = [np.loadtxt(file, delimiter=",", skiprows=1) for file in files]
    print(notice)
    worst_m = 0.0
    for k, (file, table) in enumerate(zip(files, tables, strict=True)):
        times_s = np.arange(table[0, 0], table[-1, 0], STEP_S)
        set_points = resampled(times_s, table[:, 0], table[:, 1:10])
        path = fly(set_points)
        at_slots = resampled(mission.slot_s * np.arange(mission.slots), times_s, path)
        misses = path - set_points[:, :3], at_slots - planned[:, k]
        along_m, at_slots_m = (np.linalg.norm(miss, axis=1).max() for miss in misses)
        print(f"{file.stem}: within {along_m:.2f} m of its file, {at_slots_m:.2f} m of its slots")
        worst_m = max(worst_m, along_m, at_slots_m)
    return int(worst_m > ALLOWED_M)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

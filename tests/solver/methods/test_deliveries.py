"""Both methods on stops, intruders, high antennas, a steady scan and stated ends."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from cases import made, uniform_plan
from scipy.optimize import LinearConstraint, minimize

from skyslot.solver import InputError, audit, evaluate, solve, with_values
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels.time_split import predicted_mi
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.channel.extra_loss.buildings import blocked
from skyslot.solver.model.network import Network
from skyslot.solver.model.stops import visits
from skyslot.solver.scenario.objects import Building, WatchPoint


def crossing(changes):
    return made([(110, 0)], [((0, 0), (220, 0), 60)], changes)


def test_the_spare_time_of_a_round_trip_is_spent_beside_the_bs():
    stops = [{"position_m": (0, 150), "hold_s": 4}, {"position_m": (200, 150), "hold_s": 4}]
    changes = {"mission.slots": 30, "mission.duration_s": 60, "uavs.stops": stops}
    scenario = made([(100, 190)], [((100, -50), (100, -50))], changes)
    positions_m = solve(scenario).plan.positions_m
    first, second = visits(scenario, positions_m)[0]
    assert first.arrival <= 6 and second.departure >= 23
    assert np.linalg.norm(positions_m[15, 0] - (100, 190)) < 60


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_a_uav_passes_a_level_antenna_at_the_clearance(method):
    scenario = crossing({"base_stations.height_m": 66, "sensing.zenith_range_deg": (60, 120)})
    assert audit(scenario, uniform_plan(scenario))["antennas"].value == pytest.approx(6)
    result = solve(scenario, method=method, effort="quick")
    assert 10 <= result.audit["antennas"].value < 15


def test_an_end_point_beside_a_high_antenna_is_named_and_mended():
    scenario = crossing({"base_stations.height_m": 66, "uavs.end_m": (113, 0)})
    (problem,) = find_problems(scenario)
    assert "end point of UAV 1 is 6.71 m from the antenna of BS 1" in problem.message
    assert not find_problems(with_values(scenario, problem.remedy.changes))


@pytest.mark.parametrize(
    ("target_m", "hidden"),
    [((60, 0, 5), True), ((200, 0, 5), False), ((60, 0, 45), False), ((-60, 0, 5), False)],
)
def test_a_falling_ray_is_blocked_by_a_roof_below_the_antenna(target_m, hidden):
    block = Building(polygon_m=[(-1, -9), (40, -9), (40, 9), (-1, 9)], height_m=40)
    scenario = made([(0, 0)], [((0, 50), (90, 50), 5)], {"base_stations.height_m": 50})
    scenario = replace(scenario, buildings=[block])
    rays = Network.of(scenario).rays(np.array([[target_m]], float))
    assert blocked(scenario, rays).item() == hidden


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_a_steady_scan_and_stated_velocities_are_kept(method):
    steady = {"sensing.max_delta_step": 0.02, "sensing.previous_delta": 0.1}
    ends = {"uavs.start_velocity_mps": (0, -9, 0), "uavs.end_velocity_mps": (0, 0, 1)}
    scenario = crossing(steady | ends | {"mission.max_accel_mps2": 3})
    plan = solve(scenario, method=method, effort="quick").plan
    steps = np.abs(np.diff(plan.delta, prepend=0.1))
    assert steps.max() == pytest.approx(0.02, rel=1e-3) and steps.max() <= 0.02 + 1e-8
    first, last = np.diff(plan.positions_m[:, 0], axis=0)[[0, -1]] / 2
    assert np.hypot(*(first - (0, -9))) <= 6.00001
    assert np.linalg.norm([*last, 1]) <= 6.00001


def test_a_scan_that_is_not_needed_winds_down():
    changes = {"sensing.max_delta_step": 0.1, "sensing.previous_delta": 0.35}
    delta = solve(crossing(changes | {"mission.min_mi_bits": 0}), effort="quick").plan.delta
    assert delta == pytest.approx([0.25, 0.15, 0.05, *[0] * 9], abs=1e-4)


def test_a_steady_scan_comes_in_whole_symbols():
    changes = {"sensing.max_delta_step": 0.1, "sensing.symbols_per_slot": 14}
    symbols = 14 * solve(crossing(changes | {"mission.min_mi_bits": 9}), effort="quick").plan.delta
    assert np.abs(np.diff(symbols)).max() == pytest.approx(1)


def test_the_steady_splits_are_the_best_in_their_model():
    scenario = crossing({"sensing.max_delta_step": 0.015, "mission.min_mi_bits": 12})
    prepare(scenario)
    task = Task.of(scenario, "joint")
    draft = local.descend(task, Draft.along(task, task.lines), power_rounds=2)
    slots, price, found = draft.slots, draft.price, np.empty(12)
    mi, response = task.split.at_price(slots, np.ones(1), price, found)

    def loss(delta):
        bits = sum(predicted_mi(slots, n, each) for n, each in enumerate(delta))
        return delta @ slots.efficiency[:, 0] - price * bits

    steps = LinearConstraint(np.diff(np.eye(12), axis=0), -0.015, 0.015)
    bounds = list(zip(slots.delta / 4, slots.delta * 4, strict=True))
    best = minimize(loss, slots.delta, bounds=bounds, constraints=steps, tol=1e-12)
    assert np.abs(np.diff(found)).max() == pytest.approx(0.015)
    assert loss(found) <= best.fun + 1e-6
    dearer, _ = task.split.at_price(slots, np.ones(1), price * np.exp(1e-4), found)
    assert (dearer - mi) / 1e-4 == pytest.approx(response, rel=0.02)


def test_a_climb_to_the_end_altitude_is_paid_from_the_battery():
    scenario = crossing({"uavs.altitude_range_m": (60, 150), "uavs.end_altitude_m": 150})
    needed_wh = evaluate(scenario, uniform_plan(scenario)).energy_wh[-1, 0]
    result = solve(with_values(scenario, {"uavs.battery_wh": 1.02 * needed_wh}), effort="quick")
    assert result.plan.altitudes_m[-1, 0] == 150
    assert result.audit["battery"].margin < 0.005 * needed_wh


def test_the_scan_follows_an_intruder():
    radar = {"sensing.min_detection": 0.9, "sensing.peak_power_w": 100, "mission.min_mi_bits": 0}
    scenario = crossing(radar | {"sensing.processing_gain_db": 45, "uavs.altitude_m": 30})
    intruder = WatchPoint(position_m=(110, 150), end_m=(110, -150), altitude_m=60)
    result = solve(replace(scenario, watch_points=[intruder]), effort="quick")
    assert result.metrics.tracking.targets_m[:, 1, 1] == pytest.approx(np.linspace(150, -150, 12))
    assert result.metrics.detection.min(1) == pytest.approx(0.9, abs=0.02)  # no scan is wasted
    assert result.plan.delta[0] > 3 * result.plan.delta[5]  # the intruder is far, and then near


def test_the_papers_method_refuses_stops_by_name():
    with pytest.raises(InputError, match=r"cannot honour uavs\.stops"):
        solve(crossing({"uavs.stops": [{"position_m": (50, 50)}]}), method="paper")


def test_a_mission_with_none_of_this_does_not_wait_for_scipy():
    code = "import sys, skyslot.solver.methods.fast.planner; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

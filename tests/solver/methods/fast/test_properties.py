"""Missions that are known to be feasible: each is drawn round a plan that meets all its limits."""

import itertools
import math
from dataclasses import replace

from cases import everything, made, uniform_plan
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from skyslot.solver import Options, audit, evaluate, solve, with_values
from skyslot.solver.model.airspace import clearance
from skyslot.solver.model.bounds import mi_ceiling, rate_ceilings
from skyslot.solver.model.network import Network
from skyslot.solver.model.schemes import best_servers
from skyslot.solver.options import SCHEMES
from skyslot.solver.plan import end_points, flown_points
from skyslot.solver.scenario.objects import Building, NoFlyZone, WatchPoint

points = st.tuples(st.integers(-200, 200), st.integers(-200, 200))
circles = st.fixed_dictionaries({"center_m": points, "radius_m": st.integers(1, 60)})
wedges = points.map(
    lambda p: {"polygon_m": [p, (p[0] + 70, p[1]), (p[0] + 20, p[1] + 20), (p[0], p[1] + 60)]}
)
radios = st.fixed_dictionaries(
    {
        "mission.slots": st.integers(2, 14),
        "mission.duration_s": st.floats(20, 60),
        "radio.bandwidth_hz": st.just(2e7),
    },
    optional={
        "mission.objective": st.sampled_from(["max-min", "fair"]),
        "mission.max_climb_mps": st.floats(0.1, 8),
        "radio.array": st.tuples(st.integers(1, 16), st.integers(1, 16)),
        "radio.spacing_wavelengths": st.floats(0.2, 2),
        "radio.uav_noise_dbm": st.floats(-120, 30),
        "radio.bs_noise_dbm": st.floats(-120, -20),
        "radio.element": st.just("3gpp"),
        "radio.precoder": st.just("rzf"),
        "radio.path_loss": st.sampled_from(["uma-av", "rma-av", "umi-av"]),
        "radio.path_loss_exponent": st.floats(1.5, 4),
        "radio.line_of_sight": st.just("statistical"),
        "sensing.combiner": st.just("scan"),
        "sensing.symbols_per_slot": st.sampled_from([2, 14, 280]),
        "sensing.processing_gain_db": st.floats(0, 50),
        "base_stations.1.facing_deg": st.tuples(st.integers(0, 360), st.integers(-90, 30)),
        "base_stations.1.height_m": st.integers(0, 25) | st.integers(25, 160),
        "sensing.zenith_range_deg": st.just((30, 150)),
        "base_stations.1.loss_map": st.just(everything().base_stations[1].loss_map),
        "uavs.1.weight": st.floats(0.2, 5),
        "uavs.1.altitude_range_m": st.just((30, 150)),
    },
)
# Each limit, from what the known plan does. `room` is from 0.01 (nearly tight) to 1.
LIMITS = {
    "mission.min_separation_m": lambda m, room: min(m.leg_gap_m.min(), 60) * (1 - room),
    "mission.max_accel_mps2": lambda m, room: m.accel_mps2.max(initial=0) + 5 * room,
    "mission.min_uav_rate": lambda m, room: m.rate.mean(0).min() * (1 - room),
    "mission.min_slot_rate": lambda m, room: m.rate.min() * (1 - room),
    "sensing.peak_power_w": lambda m, room: m.peak_beam_power_w.max() * (1 + 10 * room),
    "sensing.max_delta": lambda m, room: 0.5 + room / 2,
    "sensing.max_delta_step": lambda m, room: (room - 0.01) / 4,
    "sensing.previous_delta": lambda m, room: 0.5,
    "sensing.min_detection": lambda m, room: m.detection.min() * (1 - room),
    "sensing.max_error_m": lambda m, room: _in_range(m.position_error_m.max() * (1 + room)),
    "uavs.battery_wh": lambda m, room: m.energy_wh.max() * (1 + room / 2),
}
rooms = st.floats(0.01, 1)
tops = st.integers(10, 140)


def _in_range(error_m):
    return max(error_m, 1e-6) if error_m < 1e6 else None


@st.composite
def timetables(draw, scenario, plan):
    """Stops that the first UAV's path makes, and perhaps its velocity as that of either end."""
    path, slot_s = flown_points(scenario, plan)[:, 0], scenario.mission.slot_s
    slots = sorted(draw(st.lists(st.integers(0, len(path) - 1), max_size=4)))
    stops = []
    for arrival, departure in zip(slots[::2], slots[1::2], strict=False):
        first, last = path[[arrival, departure], :2]
        window_s = draw(st.sampled_from([None, (arrival * slot_s, departure * slot_s)]))
        stop = {"position_m": (first + last) / 2, "radius_m": math.dist(first, last) / 2 + 1}
        stops.append(stop | {"hold_s": (departure - arrival) * slot_s, "window_s": window_s})
    keys = draw(st.sets(st.sampled_from(["uavs.1.start_velocity_mps", "uavs.1.end_velocity_mps"])))
    return {"uavs.1.stops": stops} | dict.fromkeys(sorted(keys), (path[1] - path[0]) / slot_s)


@st.composite
def feasible_missions(draw):
    scenario = made(
        draw(st.lists(points, min_size=1, max_size=4)),
        draw(st.lists(st.tuples(points, points, st.integers(30, 150)), min_size=1, max_size=4)),
        draw(radios),
    )

    def clear(kind, shapes, heights):
        drawn = enumerate(draw(st.lists(shapes, max_size=2)))
        obstacles = [kind(name=str(n), height_m=draw(heights), **shape) for n, shape in drawn]
        return [each for each in obstacles if clearance(each, *end_points(scenario)).min() > 0]

    scenario = replace(
        scenario,
        no_fly_zones=clear(NoFlyZone, circles | wedges, st.none() | tops),
        buildings=clear(Building, wedges, tops),
        watch_points=[
            WatchPoint(position_m=each, end_m=draw(st.none() | points))
            for each in draw(st.lists(points, max_size=1))
        ],
    )
    if scenario.free_altitude and not (scenario.buildings or scenario.no_fly_zones):
        climb_m = draw(st.floats(0, 10)) * scenario.mission.max_climb_mps
        end_m = min(scenario.uavs[0].altitude_m + climb_m, 150)
        scenario = with_values(scenario, {"uavs.1.end_altitude_m": end_m})
    scheme, plan = draw(st.sampled_from(SCHEMES)), uniform_plan(scenario)
    if scheme == "best-server":
        serves = best_servers(Network.of(scenario).links(flown_points(scenario, plan)))
        plan = replace(plan, comm_power_w=plan.comm_power_w * serves)
    metrics = evaluate(scenario, plan)
    changes = {
        "mission.min_mi_bits": metrics.mi_bits * (1 - draw(rooms)),
        "mission.max_speed_mps": metrics.speed_mps.max() * (1 + 3 * draw(rooms)) + 0.1,
        "mission.min_separation_m": 0,
    }
    for key in sorted(draw(st.sets(st.sampled_from(list(LIMITS))))):
        changes[key] = LIMITS[key](metrics, draw(rooms))
    if scheme != "static":  # its paths would change with them
        changes |= draw(timetables(scenario, plan))
    scenario = with_values(scenario, changes)
    verdict = audit(scenario, plan)
    assume(all(check.key != "antennas" for check in verdict.failures))
    assert audit(scenario, plan, Options(scheme=scheme)).holds
    return scenario, scheme, metrics


@settings(max_examples=50)
@given(feasible_missions(), st.integers(0, 9))
def test_a_feasible_mission_gets_a_sound_plan_no_worse_than_the_known_one(mission, seed):
    scenario, scheme, known = mission
    result = solve(scenario, effort="quick", scheme=scheme, seed=seed, threads=1)
    assert result.audit.holds
    assert result.objective >= 0.99 * known.objective
    assert math.isfinite(result.price_of_sensing)
    assert result.mi_bits <= mi_ceiling(scenario) * (1 + 1e-9)
    assert (result.metrics.rate <= rate_ceilings(scenario) * (1 + 1e-9)).all()
    for before, after in itertools.pairwise(result.history):
        assert not before.feasible or (after.feasible and after.objective >= before.objective)
    assert result.history[-1].objective == result.objective

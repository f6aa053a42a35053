"""Stops, stated velocities and end altitudes: the audit, the timetable, and the files."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from cases import made, uniform_plan

from skyslot.solver import (
    NoPlanError,
    audit,
    load_scenario,
    save_scenario,
    solve,
    stress_test,
    sweep,
    with_values,
)
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.model.stops import Itinerary, visits
from skyslot.solver.model.timetable import direct_paths
from skyslot.solver.studies.sweeps.fleet import with_fleet


def crossing(*stops, **changes):
    """12 slots of 2 s. A straight flight is 20·n m east of its start in slot n."""
    return made([(100, 60)], [((0, 0), (220, 0))], {"uavs.stops": list(stops)} | changes)


def stop(east, north=0, **keys):
    return {"position_m": (east, north), **keys}


@pytest.mark.parametrize(
    ("stops", "expected"),
    [
        ([stop(62, 3)], [(3, 3)]),
        ([stop(60, radius_m=20, hold_s=4)], [(2, 4)]),
        ([stop(60, radius_m=20, hold_s=0.1)], [(2, 3)]),
        ([stop(60, radius_m=20, hold_s=2, window_s=(4.5, 8))], [(3, 4)]),
        ([stop(0), stop(0), stop(220, window_s=(22, 99))], [(0, 0), (0, 0), (11, 11)]),
        ([stop(60, radius_m=20, hold_s=4), stop(60, radius_m=20)], [(2, 4), (4, 4)]),
    ],
)
def test_the_earliest_visits_are_found(stops, expected):
    scenario = crossing(*stops)
    plan = uniform_plan(scenario)
    assert [visit[:2] for visit in visits(scenario, plan.positions_m)[0]] == expected
    assert audit(scenario, plan)["stops"].holds


@pytest.mark.parametrize(
    ("stops", "distance_m"),
    [
        ([stop(70)], 10),  # it is passed between two slots
        ([stop(60, hold_s=4)], 20),
        ([stop(60, window_s=(10, 20))], 40),
        ([stop(100), stop(60)], 20),  # in the wrong order
        ([stop(60, hold_s=24)], np.inf),
        ([stop(60, window_s=(23, 30))], np.inf),
    ],
)
def test_a_missed_stop_is_measured(stops, distance_m):
    scenario = crossing(*stops)
    check = audit(scenario, uniform_plan(scenario))["stops"]
    assert not check.holds
    assert check.value == pytest.approx(distance_m)


@pytest.mark.parametrize("seed", range(10))
def test_the_visits_are_the_best_of_every_timetable(seed):
    rng = np.random.default_rng(seed)
    holds = rng.integers(0, 3, 3)
    scenario = crossing(*(stop(*rng.normal(0, 9, 2), hold_s=2 * hold) for hold in holds.tolist()))
    itinerary, path = Itinerary.of(scenario.mission, scenario.uavs[0]), rng.normal(0, 9, (12, 2))
    away_m = np.linalg.norm(path - itinerary.centres_m[:, None], axis=-1)
    best_m = min(
        max(away_m[each, n : n + holds[each] + 1].max() for each, n in enumerate(arrivals))
        for arrivals in itertools.product(range(12), repeat=3)
        if (np.add(arrivals, holds) <= [*arrivals[1:], 11]).all()
    )
    assert max(visit.distance_m for visit in itinerary.visits(path)) == pytest.approx(best_m)


@pytest.mark.parametrize(
    ("key", "velocity_mps", "accel_mps2"),
    [("start", (0, 0, 0), 5), ("end", (10, 6, 0), 3), ("end", (10, 0, -2), 1)],
)
def test_a_stated_velocity_counts_as_a_leg(key, velocity_mps, accel_mps2):
    changes = {f"uavs.{key}_velocity_mps": velocity_mps, "mission.max_accel_mps2": 9}
    scenario = crossing(**changes)
    assert audit(scenario, uniform_plan(scenario))["accel"].value == pytest.approx(accel_mps2)


@pytest.mark.parametrize(
    "changes",
    [
        {"uavs.stops": [stop(100, 400, hold_s=9), stop(0, -100, radius_m=40)]},
        {"uavs.stops": [stop(100, 400, hold_s=9)], "mission.max_accel_mps2": 2},
        {"uavs.stops": [stop(100, window_s=(50, 70), hold_s=3)]},
        {"uavs.altitude_range_m": (50, 300), "uavs.end_altitude_m": 280},
        {"uavs.start_velocity_mps": (0, 0, 0), "mission.max_accel_mps2": 0.5},
    ],
)
def test_a_timetable_that_cannot_be_kept_is_said_with_a_duration_that_does(changes):
    scenario = crossing(**changes, **{"mission.slots": 30})
    with pytest.raises(NoPlanError) as caught:
        solve(scenario)
    assert caught.value.proven
    duration_s = float(re.search(r"a duration of ([\d.]+) s", str(caught.value))[1])
    assert solve(
        with_values(scenario, {"mission.duration_s": duration_s}), effort="quick"
    ).audit.holds
    assert caught.value.remedy.changes["mission.duration_s"] >= duration_s
    far_too_short = with_values(scenario, {"mission.duration_s": 0.7 * duration_s})
    assert any(problem.fatal for problem in find_problems(far_too_short))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"uavs.stops": [stop(200, window_s=(0, 6))]}, "before 8 s, in slots of 2 s, but its win"),
        ({"uavs.stops": [stop(0, hold_s=1)] * 12}, "no longer duration would do"),
        ({"uavs.start_velocity_mps": (40, 0, 0), "mission.max_accel_mps2": 3}, "15 m/s beyond"),
        ({"uavs.stops": [stop(100)], "uncertainty.position_error_m": 3}, "radius of 8 m or more"),
    ],
)
def test_other_faults_of_a_timetable_are_named(changes, words):
    assert any(words in problem.message for problem in find_problems(crossing(**changes)))


def test_a_stop_in_a_zone_is_named():
    zone = {"name": "Pit", "center_m": (100, 90), "radius_m": 30}
    scenario = made([(0, 50)], [((0, 0), (220, 0))], {"uavs.stops": [stop(100, 80)]}, [zone])
    assert "Stop 1 of UAV 1 is 20 m inside Pit" in find_problems(scenario)[0].message


@pytest.mark.parametrize("place", [stop(100, 80, hold_s=4), stop(-40, 10)])
def test_the_static_scheme_flies_by_way_of_the_stops(place):
    changes = {"mission.max_accel_mps2": 4, "uavs.start_velocity_mps": (0, 0, 0)}
    scenario = crossing(place, **changes)
    result = solve(scenario, scheme="static", effort="quick")
    assert result.plan.positions_m == pytest.approx(direct_paths(scenario)[..., :2])
    assert result.audit["stops"].holds


def test_a_stress_test_counts_missed_stops_and_a_plan_for_errors_leaves_room():
    scenario = crossing(stop(100, -60, radius_m=12, hold_s=2))
    plain = solve(scenario, effort="quick")
    assert stress_test(plain, position_error_m=2, trials=60).chance.value < 0.7
    robust = solve(with_values(scenario, {"uncertainty.position_error_m": 2}), effort="quick")
    assert robust.audit["stops"].margin > 3


def test_a_sweep_varies_a_hold():
    study = sweep(
        crossing(stop(100, -60)), {"uavs.1.stops.1.hold_s": [0, 8]}, effort="quick", jobs=1
    )
    brief, long = (row["sum_rate"] for row in study.table())
    assert brief > long


@pytest.mark.parametrize(
    "stops",
    [
        "stops = [\n  { position_m = [5, 6], hold_min = 1 },  # pharmacy\n]\n",
        "[[uavs.stops]]\nposition_m = [5, 6]  # pharmacy\nhold_min = 1\n",
    ],
)
def test_stops_are_edited_in_place(tmp_path, stops):
    path = tmp_path / "mission.toml"
    station = "[[base_stations]]\nposition_m = [1, 2]\n"
    path.write_text(f"{station}[[uavs]]\nstart_m = [0, 0]\nend_m = [0, 0]\n{stops}")
    scenario = load_scenario(path)
    assert scenario.uavs[0].stops[0].hold_s == 60
    first = scenario.uavs[0].stops[0]
    for changes in (
        {"uavs.1.stops.1.hold_s": 4, "uavs.1.stops.1.window_s": (1, 9), "uavs.1.battery_wh": 9},
        {"uavs.1.stops": [first, replace(first, radius_m=7)]},
        {"uavs.1.stops": None},
    ):
        save_scenario(changed := with_values(scenario, changes), tmp_path / "new.toml", like=path)
        assert load_scenario(tmp_path / "new.toml") == changed
        assert "# pharmacy" in (tmp_path / "new.toml").read_text()


def test_a_timetable_that_fails_only_in_the_solve_is_given_a_duration_too():
    there_and_back = [stop(200), stop(20)]  # no bound sees the time that it takes to turn round
    scenario = crossing(*there_and_back, **{"mission.max_accel_mps2": 2, "mission.duration_s": 32})
    with pytest.raises(NoPlanError, match="The timetable is tight") as caught:
        solve(scenario, effort="quick")
    assert solve(with_values(scenario, caught.value.remedy.changes), effort="quick").audit.holds


def test_a_larger_fleet_has_stops_of_its_own():
    first, second = with_fleet(crossing(stop(100, 30)), 2).uavs
    assert np.subtract(second.stops[0].position_m, first.stops[0].position_m).tolist() == [0, 100]


def test_a_sluggish_uav_is_told_a_duration_that_does():
    hover = {"uavs.start_velocity_mps": (0, 0, 0), "uavs.end_velocity_mps": (0, 0, 0)}
    scenario = crossing(stop(110, hold_s=1), **hover | {"mission.max_accel_mps2": 0.01})
    said = " ".join(each.message for each in find_problems(scenario))
    duration_s = float(re.search(r"needs a duration of (\d+) s", said)[1])
    longer = with_values(scenario, {"mission.duration_s": duration_s})
    assert duration_s > 4 * scenario.mission.duration_s
    assert audit(longer, solve(longer, effort="quick").plan).holds

"""Solving along paths that were planned elsewhere."""

from dataclasses import replace

import numpy as np
import pytest
from study_cases import operated_result, small

from skyslot.solver import InputError, NoPlanError, load_result, save_result, solve
from skyslot.solver.plan import at_altitude, straight_lines
from skyslot.solver.scenario.objects import Building, NoFlyZone

BOWED = straight_lines(small())
BOWED[1:-1, 0, 1] -= 9.5


def moved(slot, uav, by):
    points = at_altitude(small(), straight_lines(small()))
    points[slot - 1, uav - 1] += by
    return points


@pytest.mark.parametrize(
    ("method", "scheme"),
    [("paper", "joint")]
    + [("fast", each) for each in ("joint", "uniform-power", "uniform-time", "best-server")],
)
def test_the_paths_are_kept_exactly_and_the_result_says_so(method, scheme, tmp_path):
    result = solve(small(), paths=BOWED, method=method, scheme=scheme, effort="quick")
    save_result(result, tmp_path / "a.json")
    opened = load_result(tmp_path / "a.json")
    assert opened.paths_given and np.array_equal(opened.plan.positions_m, BOWED)


def test_a_better_start_does_not_displace_the_paths():
    free = solve(small(), effort="quick")
    kept = solve(small(), paths=BOWED, start=free)
    assert np.array_equal(kept.plan.positions_m, BOWED) and kept.sum_rate < free.sum_rate
    assert not solve(small(), start=kept, effort="quick").paths_given


def test_our_own_paths_give_our_own_rate_under_every_requirement():
    ours = operated_result()
    again = solve(ours.scenario, paths=ours, effort="quick")
    assert np.array_equal(again.plan.altitudes_m, ours.plan.altitudes_m)
    assert again.objective > 0.97 * ours.objective


def test_paths_within_the_audits_tolerance_lose_nothing():
    top = np.linalg.norm(np.diff(BOWED, axis=0), axis=-1).max() / 2
    rates = [
        solve(
            small({"mission.max_speed_mps": top * share, "mission.min_uav_rate": 1}), paths=BOWED
        ).sum_rate
        for share in (1.1, 1 - 5e-7)
    ]
    assert rates[1] == pytest.approx(rates[0], rel=1e-3)


ZONE = NoFlyZone(name="Z", center_m=(100, 0), radius_m=5)
TOWER = Building(name="B", polygon_m=((95, 65), (105, 65), (105, 75), (95, 75)), height_m=500)


@pytest.mark.parametrize(
    ("scenario", "paths", "words"),
    [
        (small(), moved(1, 2, (1, 0, 0)), "UAV 2, at slot 1: miss of the start is 1 m"),
        (small(), moved(8, 1, (1, 0, 0)), "UAV 1, at slot 8: miss of the end"),
        (small(), moved(4, 2, (30, 0, 0)), r"UAV 2, from slot 3 to 4: speed .* \(at most 25 m/s"),
        (small(), moved(5, 1, (0, 0, 3)), "UAV 1, at slot 5: highest altitude"),
        (small(), moved(3, 1, (0, 64, 0)), "UAV 1 and UAV 2, at slot 3: separation at slots"),
        (
            small({"mission.max_accel_mps2": 1}),
            moved(6, 2, (0, 5, 0)),
            "UAV 2, from slot 5 to 7: acceleration",
        ),
        (
            small({"uavs.2.altitude_range_m": (20, 300)}),
            moved(2, 2, (0, 0, 40)),
            "UAV 2, from slot 1 to 2: climb",
        ),
        (small({"uavs.2.battery_wh": 0.1}), BOWED, "UAV 2, from slot 1 to 8: energy used"),
        (replace(small(), no_fly_zones=[ZONE]), moved(1, 1, 0), "UAV 1, from slot 4 to 5: .*zones"),
        (replace(small(), buildings=[TOWER]), BOWED, "UAV 2, from slot 4 to 5: .* buildings"),
    ],
)
def test_illegal_paths_are_refused_with_the_slot_the_uav_and_the_limit(scenario, paths, words):
    with pytest.raises(InputError, match=words):
        solve(scenario, paths=paths)


def test_rounding_is_named_only_when_it_could_be_the_cause():
    lines = straight_lines(small())
    tight = small({"mission.max_speed_mps": np.linalg.norm(lines[1, 1] - lines[0, 1]) / 2})
    mended = solve(tight, paths=lines.round(2), effort="quick")
    assert mended.plan.positions_m == pytest.approx(lines, abs=0.01)
    with pytest.raises(InputError, match="only rounding"):
        solve(tight, paths=lines.round(1))
    with pytest.raises(InputError) as refusal:
        solve(tight, paths=moved(4, 2, (3, 0, 0)).round(2))
    assert "rounding" not in str(refusal.value)


def test_the_static_scheme_has_paths_of_its_own():
    with pytest.raises(InputError, match="static scheme"):
        solve(small(), paths=BOWED, scheme="static")


def test_a_failure_points_to_the_paths():
    with pytest.raises(NoPlanError, match="given paths"):
        solve(small({"mission.min_uav_rate": 13}), paths=BOWED, effort="quick")

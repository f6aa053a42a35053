"""Given paths: which reading of an array is taken, and when a miss is put down to rounding."""

from dataclasses import replace

import numpy as np
import pytest
from cases import made

from skyslot.solver import InputError, Options
from skyslot.solver.model.given_paths import as_points
from skyslot.solver.model.path_faults import check_paths, legal_points
from skyslot.solver.plan import at_altitude, straight_lines
from skyslot.solver.scenario.objects import NoFlyZone


def bent(changes, **more):
    """One UAV flies 20 m and then 26 m in slots of 4 s: at 6.5 m/s, after 0.375 m/s²."""
    settings = {"mission.slots": 3, "mission.duration_s": 12} | changes
    scenario = replace(made([(0, 50)], [((0, 0), (46, 0))], settings), **more)
    return scenario, at_altitude(scenario, np.array([[(0.0, 0)], [(20, 0)], [(46, 0)]]))


@pytest.mark.parametrize(
    ("case", "middle_m"),
    [
        (bent({"mission.max_speed_mps": 6.499}), (20.004, 0)),
        (bent({"mission.max_accel_mps2": 0.374}), (20.008, 0)),
        (bent({"uavs.1.end_m": (46, 2e-5), "uavs.1.altitude_m": 80.001}), (20, 0)),
        (
            bent({}, no_fly_zones=[NoFlyZone(name="Z", center_m=(20, 5), radius_m=5.003)]),
            (20, -0.003),
        ),
    ],
)
def test_a_solvers_rounding_is_mended_and_said(case, middle_m, caplog):
    points_m = legal_points(*case, Options())
    check_paths(case[0], points_m, Options())
    assert points_m[1, 0, :2] == pytest.approx(middle_m, abs=1e-4)
    assert "rounding" in caplog.text


def test_legal_paths_are_not_touched(caplog):
    scenario, points_m = bent({"mission.max_speed_mps": 6.5})
    assert np.array_equal(legal_points(scenario, points_m, Options()), points_m)
    assert not caplog.text


@pytest.mark.parametrize(("top_mps", "near"), [(6.475, True), (6.0, False)])
def test_a_larger_miss_is_refused_and_called_rounding_only_if_it_is_near(top_mps, near):
    with pytest.raises(InputError, match=r"off by \d") as refusal:
        legal_points(*bent({"mission.max_speed_mps": top_mps}), Options())
    assert ("Moves of up to 0.1 m" in str(refusal.value)) == near


def test_the_end_points_decide_between_the_readings_of_a_cube():
    scenario = made([(0, 50)], [((-10, 20), (-300, 45)), ((70, -5), (8, 90))], {"mission.slots": 2})
    lines = straight_lines(scenario)
    for order in [(0, 1, 2), (1, 0, 2), (2, 1, 0), (1, 2, 0)]:
        assert np.array_equal(as_points(scenario, lines.transpose(order))[..., :2], lines)


@pytest.mark.parametrize("columns", [4, 5])
def test_a_table_is_read_by_its_slot_and_uav_columns(columns):
    scenario = made([(0, 50)], [((0, 0), (90, 0), 60), ((0, 50), (90, 80), 70)])
    points = at_altitude(scenario, straight_lines(scenario))
    rows = np.array([(slot, uav, *points[slot, uav]) for uav in (1, 0) for slot in range(12)])
    assert np.array_equal(as_points(scenario, rows[:, :columns]), points)
    for column in (0, 1):
        misnumbered = rows[:, :columns].copy()
        misnumbered[3, column] += 0.5
        with pytest.raises(InputError, match="have the shape"):
            as_points(scenario, misnumbered)


@pytest.mark.parametrize("shape", [(24, 2), (12, 4)])
def test_two_axes_may_be_joined(shape):
    scenario = made([(0, 50)], [((0, 0), (90, 0)), ((0, 50), (90, 80))])
    lines = straight_lines(scenario)
    assert np.array_equal(as_points(scenario, lines.reshape(shape))[..., :2], lines)


def test_a_fault_of_two_uavs_among_three_names_just_those_two():
    routes = [((0, 0), (90, 0)), ((0, 200), (90, 200)), ((0, 50), (90, 50))]
    scenario = made([(0, 50)], routes)
    points_m = at_altitude(scenario, straight_lines(scenario))
    points_m[5, 2, 1] = 15
    with pytest.raises(InputError, match=r"\nUAV 1 and UAV 3, .*separation at slots"):
        check_paths(scenario, points_m, Options())

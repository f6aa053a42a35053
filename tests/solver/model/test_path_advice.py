"""Given paths: which reading of an array is taken, and when a miss is put down to rounding."""

import numpy as np
import pytest
from cases import made

from skyslot.solver import InputError, Options
from skyslot.solver.model.given_paths import as_points
from skyslot.solver.model.path_faults import check_paths
from skyslot.solver.plan import at_altitude, straight_lines

ROUNDING = "only rounding: the positions are given to about 0.01 m"
TOLERANCE = "a solver's tolerance"


def advice(changes, error_m=0.0):
    """One UAV flies 20 m and then 26 m in slots of 4 s: at 6.5 m/s, after 0.375 m/s²."""
    settings = {"mission.slots": 3, "mission.duration_s": 12} | changes
    scenario = made([(0, 50)], [((0.01, 0), (46.01, 0))], settings)
    positions_m = np.array([[(0.01, 0)], [(20.01, error_m)], [(46.01, 0)]])
    with pytest.raises(InputError, match=r"off by \d") as refusal:
        check_paths(scenario, at_altitude(scenario, positions_m), Options())
    last_line = str(refusal.value).splitlines()[-1]
    return next((words for words in (ROUNDING, TOLERANCE) if words in last_line), None)


# Rounding moves a point by up to 0.005·√2 m. That counts twice in a leg, and four times in a bend.
MOST_SPEED_MPS = 2 * 0.005 * np.sqrt(2) / 4
MOST_ACCEL_MPS2 = 4 * 0.005 * np.sqrt(2) / 4**2


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"mission.max_speed_mps": 6.5 - 0.99 * MOST_SPEED_MPS}, ROUNDING),
        ({"mission.max_speed_mps": 6.5 - 1.01 * MOST_SPEED_MPS}, TOLERANCE),
        ({"mission.max_speed_mps": 6.5 * (1 - 1.1e-3)}, None),
        ({"mission.max_accel_mps2": 0.375 - 0.99 * MOST_ACCEL_MPS2}, ROUNDING),
        ({"mission.max_accel_mps2": 0.375 - 1.01 * MOST_ACCEL_MPS2}, None),
        ({"mission.max_speed_mps": 6.499, "mission.max_accel_mps2": 0.1}, None),
    ],
)
def test_a_miss_is_called_rounding_only_if_rounding_can_cause_it(changes, expected):
    assert advice(changes) == expected


def test_positions_with_every_digit_are_not_called_rounded():
    assert advice({"mission.max_speed_mps": 6.499}, error_m=np.pi / 1e3) == TOLERANCE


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

import re

import pytest
from cases import made

from skyslot.solver import NoPlanError, solve, with_values
from skyslot.solver.problems import find_problems

STATION, ACROSS = [(100, 50)], [((0, 0), (500, 0))]


def test_the_speed_and_duration_advised_for_a_long_route_both_do():
    scenario = made(STATION, [((0, 0), (700, 0))], {"mission.min_mi_bits": 0})
    with pytest.raises(NoPlanError, match=r"impossible. UAV 1 must fly 700.0 m.*550.0 m") as caught:
        solve(scenario)
    speed, duration = re.search(
        r"speed of (\S+) m/s or a duration of (\S+) s", str(caught.value)
    ).groups()
    for key, value in (("mission.max_speed_mps", speed), ("mission.duration_s", duration)):
        assert solve(with_values(scenario, {key: value}), effort="quick").audit.holds


@pytest.mark.parametrize(
    ("scenario", "words", "key"),
    [
        (made(STATION, [*ACROSS, ((0, 90), (500, 12))]), "are 12.0 m apart", "uavs.2.end_m"),
        (
            made(STATION, ACROSS, zones=[{"center_m": [5, 0], "radius_m": 20}]),
            "15 m inside no-fly zone Zone 1",
            "uavs.1.start_m",
        ),
        (
            made(STATION, ACROSS, zones=[{"center_m": [250, 0], "radius_m": 200}]),
            "to get round the no-fly zones",
            "uavs.1.end_m",
        ),
        (
            made(STATION, ACROSS, {"mission.min_uav_rate": 30}),
            "every BS to itself",
            "mission.min_uav_rate",
        ),
        (
            made(STATION, ACROSS, {"sensing.max_delta": 0}),
            "no slot can gather",
            "sensing.max_delta",
        ),
    ],
)
def test_a_problem_names_its_cause(scenario, words, key):
    (problem,) = find_problems(scenario)
    assert problem.fatal
    assert words in problem.message
    assert problem.keys[0] == key


def test_a_difference_in_altitude_counts_toward_the_separation():
    assert not find_problems(made(STATION, [((0, 0), (9, 0), 80), ((0, 0), (9, 0), 100)]))


def test_flying_outside_a_path_loss_model_is_only_a_warning():
    (problem,) = find_problems(made(STATION, [((0, 0), (9, 0), 20)], {"radio.path_loss": "uma-av"}))
    assert not problem.fatal
    assert "above 22.5 m" in problem.message

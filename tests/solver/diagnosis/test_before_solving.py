import re
from dataclasses import replace

import pytest
from cases import made, uniform_plan

from skyslot.solver import NoPlanError, audit, solve, with_values
from skyslot.solver.diagnosis.before_solving import find_problems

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


def test_many_warnings_of_one_kind_become_one_that_keeps_their_keys():
    routes = [((0, 50 * k), (9, 50 * k), 20) for k in range(6)]
    (problem,) = find_problems(made(STATION, routes, {"radio.path_loss": "uma-av"}))
    assert problem.message.startswith("UAV 1 flies at 20 m")
    assert problem.message.endswith("Likewise for UAV 2, UAV 3, UAV 4 and 2 more.")
    assert {f"uavs.{number}.altitude_m" for number in range(1, 7)} <= set(problem.keys)
    assert len(find_problems(made(STATION, routes[:3], {"radio.path_loss": "uma-av"}))) == 3


def test_a_far_bs_is_warned_of_only_if_it_must_serve_or_does():
    far, changes = (5000, 0), {"radio.path_loss": "uma-av", "mission.min_mi_bits": 0}
    start, _ = find_problems(made([far], ACROSS, changes))
    assert "At its start point UAV 1 is 5 km from the nearest BS" in start.message
    scenario = made([*STATION, far], ACROSS, changes)
    assert not find_problems(scenario)
    plan = uniform_plan(scenario)
    verdict = audit(scenario, plan)
    assert verdict.holds
    assert (verdict["link_range"].value, verdict["link_range"].holds) == (5000, False)
    near_only = replace(plan, comm_power_w=plan.comm_power_w * [[1], [0]])
    assert audit(scenario, near_only)["link_range"].holds

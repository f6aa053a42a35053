import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest
from cases import bundled, made, rescaled, shifted

from skyslot.solver import Options, Run, solve, with_values
from skyslot.solver.options import EFFORTS, SCHEMES

PAIR = made(
    [(120, 90), (300, -80)],
    [((0, 0), (400, 0)), ((0, 60), (400, -60))],
    {"mission.min_mi_bits": 10},
)


# The best plans in docs/benchmarks.md, at any effort and from any seed.
@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("setting1-mi60", 1302.0),
        ("setting1-mi100", 877.7),
        ("setting2-mi60", 1343.9),
        ("setting2-mi100", 921.2),
        ("head-on", 447.2),
    ],
)
def test_normal_effort_comes_near_the_best_plan_known(name, best):
    assert solve(bundled(name)).sum_rate >= 0.98 * best


@pytest.mark.parametrize(
    ("name", "rate"),
    [("setting1-mi60", 572.3), ("setting2-mi60", 894.0), ("setting2-mi100", 235.4)],
)
def test_straight_lines_are_optimised_as_hard(name, rate):
    assert solve(bundled(name), scheme="static").sum_rate >= rate


@pytest.mark.parametrize("effort", EFFORTS[:2])
def test_overhead_reaches_its_known_optimum(effort):
    result = solve(bundled("overhead"), effort=effort)
    assert result.sum_rate == pytest.approx(166.096549, abs=1e-6)
    assert result.price_of_sensing == 0


@pytest.mark.parametrize(
    "changes",
    [
        {
            "mission.slots": 2,
            "mission.duration_s": 40,
            "mission.min_mi_bits": 0.1,
            "uavs.2.end_m": [400, 60],
        },
        {"mission.slots": 48},
        {"mission.min_mi_bits": 0},
        {"mission.min_mi_bits": 1e-9},
        {"mission.min_separation_m": 0},
        {"radio.array": [1, 1], "mission.min_mi_bits": 0.01},
        {"sensing.zenith_beams": 1, "sensing.azimuth_beams": 1},
        {
            "mission.max_speed_mps": 0,
            "uavs.1.end_m": [0, 0],
            "uavs.2.end_m": [0, 60],
            "mission.min_mi_bits": 1,
        },
        {"uavs.1.end_m": [550, 0]},
        {"uavs.1.end_m": [549.999, 0]},
        {"uavs.2.start_m": [0, 20], "uavs.2.end_m": [400, -20]},
    ],
)
def test_edge_cases_solve_and_gather_no_more_mi_than_asked(changes):
    scenario = with_values(PAIR, changes)
    assert solve(scenario, effort="quick").mi_bits == pytest.approx(
        scenario.mission.min_mi_bits, rel=1e-4
    )


@pytest.mark.parametrize(
    "scenario", [rescaled(PAIR, 6), rescaled(PAIR, -6), shifted(PAIR, (1e5, 1e5))]
)
def test_units_and_origin_do_not_matter(scenario):
    usual = solve(PAIR, effort="quick").sum_rate
    assert solve(scenario, effort="quick").sum_rate == pytest.approx(usual, rel=0.02)


def test_a_seed_fixes_the_plan_whatever_the_threads():
    one, many, other = (
        solve(PAIR, seed=seed, threads=n).plan for seed, n in ((5, 1), (5, 3), (6, 1))
    )
    assert all(np.array_equal(getattr(one, key), array) for key, array in vars(many).items())
    assert not np.array_equal(one.positions_m, other.positions_m)


def test_thorough_goes_on_from_where_normal_ends():
    normal, rates = solve(PAIR).sum_rate, []
    for iterate in Run(PAIR, Options(effort="thorough")):
        if iterate.stage == "Polishing":
            rates.append(iterate.sum_rate)
            break
    assert rates == [normal]


def test_plans_stream_early_and_improve():
    iterates = list(Run(PAIR))
    assert iterates[0].feasible
    assert len({iterate.sum_rate for iterate in iterates}) > 3
    assert all(a.progress <= b.progress for a, b in itertools.pairwise(iterates))
    assert iterates[-1].progress == 1


@pytest.mark.parametrize("scheme", SCHEMES[1:])
def test_each_scheme_keeps_its_restriction_and_can_start_a_joint_plan(scheme):
    scenario = with_values(PAIR, {"uavs.2.end_m": [400, 60], "mission.min_mi_bits": 5})
    restricted = solve(scenario, scheme=scheme, effort="quick")
    assert restricted.audit["scheme"].holds
    assert solve(scenario, start=restricted, effort="quick").sum_rate >= restricted.sum_rate


def test_quick_follows_a_moved_station():
    moved = bundled(
        "setting2-mi100",
        {
            "base_stations.1.position_m": np.add(
                bundled("setting2-mi100").base_stations[0].position_m, (0, 30)
            )
        },
    )
    replanned = solve(moved, start=solve(bundled("setting2-mi100")), effort="quick")
    afresh = solve(moved).sum_rate
    assert replanned.sum_rate >= 0.95 * afresh
    first = next(step for step in replanned.history if step.stage == "First plan")
    assert first.feasible and first.sum_rate >= 0.92 * afresh, "all that a moving drag shows"


@pytest.mark.parametrize(
    "other",
    [
        with_values(
            PAIR, {"mission.slots": 17, "sensing.zenith_beams": 2, "uavs.1.end_m": [380, 90]}
        ),
        made([(120, 90)], [((0, 0), (400, 0))], {"mission.min_mi_bits": 0}),
        made([(120, 90)], [((0, y), (400, y)) for y in (0, 60, 120)]),
    ],
)
def test_any_earlier_result_can_be_a_start(other):
    replanned = solve(PAIR, start=solve(other, effort="quick"), effort="quick")
    assert replanned.sum_rate >= 0.93 * solve(PAIR, effort="quick").sum_rate


def test_a_long_mission_is_as_good_per_slot():
    longer = with_values(PAIR, {"mission.slots": 120, "mission.min_mi_bits": 100})
    assert solve(longer, effort="quick").sum_rate >= 9.5 * solve(PAIR, effort="quick").sum_rate


def test_the_price_of_sensing_is_the_slope_between_two_nearby_solves():
    middle = solve(PAIR)
    less, more = (
        solve(with_values(PAIR, {"mission.min_mi_bits": bits}), start=middle, effort="quick")
        for bits in (9.7, 10.3)
    )
    assert middle.price_of_sensing == pytest.approx((less.sum_rate - more.sum_rate) / 0.6, rel=0.05)


def test_a_uav_that_earns_nothing_flies_smoothly():
    uavs = [((0, 0), (200, 0)), ((5e4, 0), (5e4, 200))]
    result = solve(made([(100, 50)], uavs, {"radio.array": [1, 1], "mission.min_mi_bits": 0}))
    assert result.metrics.rate[:, 1].sum() < 1e-3
    assert result.metrics.accel_mps2[:, 1].max() < 0.5


def test_no_thread_outlives_a_cancelled_solve():
    before, run = threading.active_count(), Run(PAIR, Options(effort="thorough"))
    for iterate in run:
        if iterate.progress > 0:
            run.cancel()
    assert run.result().status == "cancelled"
    assert threading.active_count() == before


def test_a_kept_start_gets_the_price_of_sensing_of_the_new_scenario():
    start = solve(PAIR)
    stale = replace(start, price_of_sensing=start.price_of_sensing / 2)
    seen = []
    for iterate in (run := Run(PAIR, Options(effort="quick"), start=stale)):
        if iterate.stage == "Previous plan" and len(seen := [*seen, iterate]) == 2:
            run.cancel()
    assert run.result().plan is start.plan
    assert run.result().price_of_sensing == pytest.approx(start.price_of_sensing, rel=0.05)

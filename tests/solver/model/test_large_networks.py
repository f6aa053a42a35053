import gc
import tracemalloc
import weakref
from dataclasses import replace

import literal
import numpy as np
import pytest
from cases import everything, made, random_plan, sparse_plan, uniform_plan

from skyslot.solver import CancelledError, InputError, Options, Result, evaluate, solve, with_values
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.methods.fast.plain_scan import with_scan
from skyslot.solver.model import network
from skyslot.solver.model.link_budget import blocked_links, link_budget
from skyslot.solver.model.probes import rate_at, tracking_at
from skyslot.solver.model.sensing import sum_of_others
from skyslot.solver.plan import flown_points
from skyslot.solver.scenario.objects import Building


def grid(stations, uavs, changes):
    places = [(300 * (m % 30), 300 * (m // 30)) for m in range(stations)]
    return made(places, [((0, 40 * k), (500, 40 * k)) for k in range(uavs)], changes)


@pytest.fixture
def slot_by_slot(monkeypatch):
    """As in a large network, where a batch is one slot."""
    monkeypatch.setattr(network, "_GAINS_AT_ONCE", 1)


@pytest.mark.parametrize("precoder", ["matched", "rzf"])
@pytest.mark.usefixtures("slot_by_slot")
def test_skipping_silent_bss_changes_no_figure(precoder):
    changes = {"radio.precoder": precoder, "sensing.false_alarm": 0.01, "uavs.end_altitude_m": None}
    scenario = with_values(everything(), changes)
    plan = sparse_plan(scenario)
    metrics = evaluate(scenario, plan)
    assert (metrics.sum_rate, metrics.mi_bits) == pytest.approx(literal.totals(scenario, plan))
    faint = evaluate(scenario, replace(plan, sensing_power_w=plan.sensing_power_w + 1e-100))
    assert metrics.detection == pytest.approx(faint.detection)
    assert metrics.tracking.fisher == pytest.approx(faint.tracking.fisher)
    assert metrics.detection[1] == pytest.approx(1 - 0.99 ** len(scenario.base_stations))
    for slot, points_m in enumerate(flown_points(scenario, plan)):
        assert rate_at(scenario, plan, slot, 0, points_m)[0] == pytest.approx(metrics.rate[slot, 0])
        probed = tracking_at(scenario, plan, slot, points_m).detection[0]
        assert probed == pytest.approx(metrics.detection[slot, : len(points_m)])


def test_a_dominant_echo_leaves_the_others_their_digits():
    assert sum_of_others(np.array([[1.0, 1e30, 2.0]])).tolist() == [[1e30, 3.0, 1e30]]


def test_memory_does_not_grow_with_the_square_of_the_bss():
    scenario = grid(600, 2, {"mission.slots": 2})
    plan = random_plan(scenario)
    tracemalloc.start()
    metrics = evaluate(scenario, plan)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert metrics.mi_bits > 0
    assert peak_bytes < 600**2 * scenario.sensing.beams * 8 / 10


def test_a_plan_is_measured_once_for_a_scenario_and_then_let_go():
    scenario = grid(2, 2, {})
    plan = random_plan(scenario)
    metrics = evaluate(scenario, plan)
    assert evaluate(replace(scenario), plan) is metrics
    noisier = evaluate(with_values(scenario, {"radio.uav_noise_dbm": 0}), plan)
    assert noisier.sum_rate < metrics.sum_rate
    alive = weakref.ref(plan)
    del plan
    gc.collect()
    assert alive() is None


def test_the_limits_allow_600_bss_and_50_uavs_for_ten_minutes():
    beams = {"sensing.zenith_beams": 7, "sensing.azimuth_beams": 16}
    scenario = grid(600, 50, {"mission.slots": 600, "mission.duration_s": 600} | beams)
    assert not find_problems(scenario)
    with pytest.raises(InputError, match="too large for the paper's method"):
        solve(scenario, method="paper")
    with pytest.raises(InputError, match="slots × BSs × beams is 47,040,000"):
        with_values(scenario, {"mission.slots": 700})
    with pytest.raises(InputError, match="base_stations has 1001 entries; the limit is 1000"):
        grid(1001, 1, {})


def test_in_flight_figures_can_be_stopped_and_taken_up_again():
    scenario = grid(2, 2, {})
    plan = random_plan(scenario)
    result = Result(scenario=scenario, options=Options(), status="converged", plan=plan, history=())
    with pytest.raises(CancelledError):
        result.measure_in_flight(iter([False, False, True]).__next__)
    result.measure_in_flight(lambda: False)
    assert result.in_flight.sum_rate == replace(result).in_flight.sum_rate


def test_only_the_blocked_links_in_use_can_be_asked_for():
    wall = Building(polygon_m=((320, -200), (330, -200), (330, 200), (320, 200)), height_m=70)
    scenario = replace(grid(2, 2, {}), buildings=(wall,))
    plan = random_plan(scenario)
    silenced = plan.comm_power_w.copy()
    silenced[tuple(np.argwhere(blocked_links(scenario, plan))[0])] = 0
    plan = replace(plan, comm_power_w=silenced)
    every_link, in_use = blocked_links(scenario, plan), blocked_links(scenario, plan, in_use=True)
    assert 0 < in_use.sum() < every_link.sum()
    assert np.array_equal(in_use, every_link & (plan.comm_power_w > 0))


def test_a_link_budget_holds_among_silent_bss():
    scenario = everything()
    plan = sparse_plan(scenario)
    rate = evaluate(scenario, plan).rate
    for slot, station, uav in np.ndindex(4, *plan.comm_power_w.shape[1:]):
        budget = link_budget(scenario, plan, slot, station, uav)
        dense = link_budget(scenario, random_plan(scenario), slot, station, uav)
        assert budget.rate == pytest.approx(rate[slot, uav])
        assert budget.array_gain_db == pytest.approx(dense.array_gain_db)


def test_the_plain_scan_of_a_network_tracks_with_the_bss_near_the_fleet():
    tracking = {"sensing.min_detection": 0.9, "sensing.peak_power_w": 200}
    scenario = grid(60, 2, {"mission.min_mi_bits": 0} | tracking)
    whole, even = network.Network.of(scenario), uniform_plan(scenario)
    plan = with_scan(whole, whole.links(flown_points(scenario, even)), even, steerable=True)
    assert evaluate(scenario, plan).detection.min() >= 0.9
    assert not plan.sensing_power_w[:, 10:30].any()

"""The error bound, the ceilings and the probes, in cases that can be worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import lopsided, made, random_plan, uniform_plan

from skyslot.solver import evaluate
from skyslot.solver.model.antenna import scan_angles_deg, scan_directions
from skyslot.solver.model.bounds import mi_ceiling, rate_ceilings, tracking_ceiling
from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.in_flight import averaged, closest_approach_late, instants
from skyslot.solver.model.link_budget import link_budget
from skyslot.solver.model.network import Disturbance, Network
from skyslot.solver.model.probes import rate_at, scan_energy_at, tracking_at
from skyslot.solver.model.schemes import best_servers
from skyslot.solver.model.tracking import Tracking, target_points_m
from skyslot.solver.plan import flown_points

LIGHT_SPEED_MPS = 299_792_458


@pytest.mark.parametrize(("bandwidth_hz", "height_m"), [(1e6, 20), (2e7, 90), (4e8, 300)])
def test_the_error_bound_straight_above_one_array(bandwidth_hz, height_m):
    """Range and the two angles are then independent. Each has the Cramér–Rao bound of a tone."""
    changes = {
        "radio.bandwidth_hz": bandwidth_hz,
        "radio.array": (5, 3),
        "radio.spacing_wavelengths": 0.7,
        "base_stations.1.height_m": 0,
    }
    scenario = made([(0, 0)], [((0, 0), (100, 0))], changes)
    snr = 50.0
    tracking = Tracking(scenario, np.array([[[0.0, 0.0, height_m]]]), np.full((1, 1, 1), snr))
    rms_bandwidth_hz = bandwidth_hz / math.sqrt(12)
    delay_s = 1 / (2 * math.pi * rms_bandwidth_hz * math.sqrt(2 * snr))
    range_m = LIGHT_SPEED_MPS * delay_s / 2
    rms_apertures = [np.std(0.7 * np.arange(elements)) for elements in (5, 3)]
    across_m = [height_m / (2 * math.pi * each * math.sqrt(2 * snr)) for each in rms_apertures]
    assert np.diag(tracking.fisher[0, 0]) ** -0.5 == pytest.approx([*across_m, range_m])
    assert tracking.position_error_m.item() == pytest.approx(math.hypot(*across_m, range_m))


def test_one_row_of_elements_gives_no_bound():
    scenario = made(
        [(0, 0)], [((0, 0), (100, 0))], {"radio.bandwidth_hz": 2e7, "radio.array": (8, 1)}
    )
    targets_m = np.random.default_rng(0).uniform(20, 90, (1, 30, 3))
    assert np.isinf(Tracking(scenario, targets_m, np.full((1, 1, 30), 1e9)).position_error_m).all()


def test_the_scan_points_where_its_angles_say():
    changes = {
        "sensing.zenith_beams": 2,
        "sensing.zenith_range_deg": (0, 60),
        "sensing.azimuth_beams": 2,
        "sensing.azimuth_range_deg": (180, 270),
    }
    sensing = lopsided(changes).sensing
    level = math.sqrt(3) / 2
    expected = [(0, 0, 1), (0, 0, 1), (-level, 0, 0.5), (0, -level, 0.5)]
    assert scan_angles_deg(sensing)[1].tolist() == [180, 270]
    assert scan_directions(sensing) == pytest.approx(np.array(expected))


# Three slots, in which each UAV can cover 50 m a leg. Two BSs share a mast of 20 m.
SITES = [(90, 120), (90, 120), (-30, 40)]
ROUTES = [((0, 0), (60, 0), 50), ((-30, 40), (-30, 100), 80)]
REACHING = {
    "mission.slots": 3,
    "mission.duration_s": 15,
    "mission.max_speed_mps": 10,
    "base_stations.height_m": 20,
    "radio.array": (3, 2),
    "radio.reference_gain_db": -20,
    "radio.uav_noise_dbm": -10,
    "radio.bs_noise_dbm": -20,
    "sensing.echo_gain_db": 10,
    "sensing.max_delta": 0.4,
}


def least_distance_m(site, route, slot):
    start, end, altitude_m = route
    ground_m = max(math.dist(site, start) - 50 * slot, math.dist(site, end) - 50 * (2 - slot), 0)
    return math.hypot(ground_m, altitude_m - 20)


@pytest.mark.parametrize(
    ("changes", "best_gain_db"),
    [
        ({}, 0),
        ({"radio.element": "3gpp"}, 8),
        ({"loss_db": [3, -5]}, 5),
        ({"loss_db": [3, 4]}, 0),
    ],
)
def test_the_rate_ceiling_is_that_of_every_bs_at_its_nearest(changes, best_gain_db):
    if "loss_db" in changes:
        grid = {"x_m": [0, 1], "y_m": [0, 1], "z_m": [0, 1]}
        changes = {"base_stations.3.loss_map": grid | {"loss_db": [[changes["loss_db"]] * 2] * 2}}
    snr_at_1_m = 10 * 6 * 1e-2 / 1e-4 * 10 ** (best_gain_db / 10)
    expected = [
        [
            math.log2(1 + sum(snr_at_1_m / least_distance_m(s, route, slot) ** 2 for s in SITES))
            for route in ROUTES
        ]
        for slot in range(3)
    ]
    ceilings = rate_ceilings(made(SITES, ROUTES, REACHING | changes))
    assert ceilings == pytest.approx(np.array(expected))


@pytest.mark.parametrize(("peak_w", "beam_w"), [(None, 25), (100, 25), (15, 15)])
def test_the_mi_ceiling_is_that_of_every_echo_at_its_nearest(peak_w, beam_w):
    scenario = made(SITES, ROUTES, REACHING | {"sensing.peak_power_w": peak_w})
    snr_at_1_m = beam_w * 6**2 * Network.of(scenario).echo_gain
    bits = sum(
        math.log2(1 + sum(snr_at_1_m / least_distance_m(site, r, slot) ** 4 for r in ROUTES))
        for site in SITES
        for slot in range(3)
    )
    assert mi_ceiling(scenario) == pytest.approx(0.4 * bits)
    assert mi_ceiling(made(SITES, ROUTES, REACHING | {"sensing.max_delta": 0})) == 0


def test_a_peak_limit_spreads_the_tracking_ceiling_over_every_beam():
    scenario = lopsided({"sensing.peak_power_w": 4, "sensing.max_delta": 0.5})
    plan = uniform_plan(scenario)
    faint = replace(plan, sensing_power_w=0 * plan.sensing_power_w + 4e-12)
    without_interference = evaluate(scenario, faint).tracking.snr[[0, -1]] * 1e12
    assert tracking_ceiling(scenario).snr == pytest.approx(without_interference, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "lowest_m", "ground_m"),
    [("rma-av", 10, 10_000), ("uma-av", 22.5, 4000), ("umi-av", 22.5, 4000)],
)
def test_each_3gpp_model_holds_where_tr_36_777_says(name, lowest_m, ground_m):
    model = path_loss_model(lopsided({"radio.path_loss": name}).radio)
    assert (model.altitudes_m, model.ground_m) == ((lowest_m, 300), ground_m)


def test_umi_av_never_loses_less_than_free_space():
    scenario = made([(0, 0)], [((0, 0), (100, 0), 40)], {"radio.path_loss": "umi-av"})
    scenario = replace(scenario, base_stations=[replace(scenario.base_stations[0], height_m=35)])
    budget = link_budget(scenario, uniform_plan(scenario), 0, 0, 0)
    free_space_db = 20 * math.log10(4 * math.pi * 5 / scenario.radio.wavelength_m)
    assert budget.path_loss_db == pytest.approx(free_space_db, abs=0.01)
    assert budget.element_gain_dbi == 0


def test_a_disturbance_of_10_db_leaves_a_tenth_of_each_gain():
    network = Network.of(lopsided())
    points_m = flown_points(lopsided(), uniform_plan(lopsided()))
    faded = network.links(points_m, Disturbance(loss_db=np.full((4, 2, 3), 10.0)))
    assert faded.data_gain == pytest.approx(network.links(points_m).data_gain / 10)


def test_the_best_server_is_the_nearest_and_a_tie_goes_to_the_first():
    scenario = made([(0, 0), (200, 0), (500, 0)], [((0, 0), (100, 0))])
    links = Network.of(scenario).links(np.array([[[400.0, 0, 50], [100, 0, 50]]]))
    assert best_servers(links)[0].T.tolist() == [[False, False, True], [True, False, False]]
    assert best_servers(links, 1e-6)[0].T.tolist() == [[False, False, True], [True, True, False]]


def test_the_scans_energy_spreads_over_a_sphere_with_the_arrays_gain():
    """Only the second BS scans, with one of its 21 beams, straight up."""
    scenario = lopsided({"sensing.zenith_range_deg": (0, 60), "mission.duration_s": 12})
    plan = uniform_plan(scenario, delta=0.25)
    power_w = np.zeros_like(plan.sensing_power_w)
    power_w[2, 1, 0, 0] = 7
    above_m = np.array([(150, -20, 25 + 40.0), (150, -20, 25 + 80.0)])
    density = scan_energy_at(scenario, replace(plan, sensing_power_w=power_w), 2, above_m)
    joules = 7 * 0.25 * 3 / 21
    assert density == pytest.approx([joules * 15 / (4 * math.pi * d**2) for d in (40, 80)])


def test_probes_at_a_uavs_own_place_give_its_own_figures():
    scenario = lopsided()
    plan = random_plan(scenario)
    sparse = {"comm_power_w": [1, 0, 1], "sensing_power_w": np.arange(7) % 2}
    plan = replace(plan, **{key: getattr(plan, key) * lit for key, lit in sparse.items()})
    metrics = evaluate(scenario, plan)
    places_m = flown_points(scenario, plan)[1]
    assert rate_at(scenario, plan, 1, 2, places_m)[2] == pytest.approx(metrics.rate[1, 2])
    assert tracking_at(scenario, plan, 1, places_m).snr[0] == pytest.approx(metrics.tracking.snr[1])


def test_a_late_uav_is_behind_by_its_speed_times_the_delay():
    scenario = made([(0, 50)], [((0, 0), (220, 0))])  # 10 m/s, in slots of 2 s
    plan = uniform_plan(scenario)
    halves = instants(scenario, plan, 2, late_s=np.array([0.3]))
    assert [half.positions_m[5, 0, 0] for half in halves] == pytest.approx([92, 102])
    mean = averaged(Network.of(scenario), evaluate(scenario, plan), halves)
    assert mean.tracking.targets_m[5] == pytest.approx(
        target_points_m(scenario, plan)[5] - (3, 0, 0)
    )


def test_every_pair_counts_in_the_closest_approach_of_late_uavs():
    scenario = made([(0, 50)], [((0, y), (220, y)) for y in (0, 200, 400, 430)])
    points_m = flown_points(scenario, uniform_plan(scenario))
    at_slots_m, _ = closest_approach_late(points_m, np.array([0, 0, 0, 2.0]))
    assert at_slots_m[[0, 5]] == pytest.approx([30, 50])


def test_a_uavs_rise_is_counted_from_each_antenna():
    network = Network.of(made(SITES, ROUTES, REACHING))
    assert network.stand_off_m.tolist() == [[30, 60]] * 3

import threading
from dataclasses import replace

import numpy as np
import pytest
import shapely
from cases import everything

from skyslot.solver import CancelledError, NoPlanError, solve, with_values
from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.scenario.mapping import from_dict
from skyslot.solver.scenario.objects import Building
from skyslot.solver.scenario.uncertainty import Errors, Reliability, Sampling
from skyslot.solver.studies.margins import harden
from skyslot.solver.trials.margins import tightened
from skyslot.solver.trials.report import stress

ERRORS = Errors(position_error_m=2, shadowing_db=1, energy_error_percent=3)
NOTCHED = [[60, -30], [140, -30], [140, 30], [120, 30], [120, 0], [80, 0], [80, 30], [60, 30]]


def mission(routes=(((0, 0), (200, 0)),), zones=(), station=(100, 60), **limits):
    return from_dict(
        {
            "mission": {"slots": 8, "duration_s": 16, "min_mi_bits": 0, **limits},
            "sensing": {"zenith_beams": 3, "azimuth_beams": 6},
            "base_stations": [{"position_m": station}],
            "uavs": [{"start_m": start, "end_m": end} for start, end in routes],
            "no_fly_zones": zones,
        }
    )


def stressed(scenario, errors=ERRORS):
    return stress(solve(scenario, effort="quick"), errors, Sampling(trials=40))


TRACKED = {"radio.bandwidth_hz": 2e7, "sensing.peak_power_w": 100, "sensing.echo_gain_db": -10}
CASES = {
    "mi_bits": mission(min_mi_bits=4),
    "separation_m": mission([((0, 0), (200, 0)), ((200, 0), (0, 0))], min_separation_m=150),
    "zone_clearance_m": mission(zones=[{"polygon_m": NOTCHED}], station=(100, -10)),
    "building_clearance_m": replace(
        with_values(mission(station=(100, -45)), {"radio.blockage_db": 0}),
        buildings=[Building(polygon_m=[(60, -50), (140, -50), (100, 40)], height_m=120)],
    ),
    "least_uav_rate": with_values(  # so noisy that the far UAV would be starved
        mission([((0, 0), (200, 0)), ((0, -400), (200, -400))], min_uav_rate=0.3),
        {"radio.uav_noise_dbm": 10},
    ),
    "least_slot_rate": with_values(
        mission([((0, 0), (200, 0)), ((0, -400), (200, -400))], min_slot_rate=0.1),
        {"radio.uav_noise_dbm": 10},
    ),
    "battery_used_percent": with_values(
        mission([((0, 0), (200, 0)), ((0, -90), (200, -90))]),
        {"uavs.1.battery_wh": 0.6, "uavs.2.battery_wh": 0.65},
    ),
    "least_detection": with_values(mission(), TRACKED | {"sensing.min_detection": 0.9}),
    "position_error_bound_m": with_values(mission(), TRACKED | {"sensing.max_error_m": 5}),
}


@pytest.mark.parametrize("name", CASES)
def test_margins_reach_the_goal_on_trials_that_never_shaped_them(name):
    before = stressed(CASES[name])
    assert before[name].passed.mean() < 0.7
    hardened = harden(before, Reliability(probability=0.9))
    result = hardened.check.result
    assert result.scenario == CASES[name] and result.audit.holds
    assert hardened.margins[name] > 0 and hardened.check.chance.low >= 0.9
    assert stress(result, ERRORS, Sampling(trials=200, seed=99)).chance.value >= 0.9


def test_margins_hold_against_fading_with_every_part_of_the_radio():
    whole = everything()
    scenario = replace(
        mission([((0, 0), (200, 0)), ((0, -90), (200, -90))], min_mi_bits=1),
        radio=whole.radio,
        base_stations=whole.base_stations,
        buildings=whole.buildings,
    )
    before = stressed(scenario, Errors(shadowing_model="3gpp", rician_k_db=15))
    assert before["mi_bits"].passed.mean() < 0.8
    hardened = harden(before, Reliability(probability=0.8))
    assert hardened.check.chance.low >= 0.8 and hardened.check.result.audit.holds
    assert hardened.margins["mi_bits"] > 0


def test_a_margin_on_detection_leaves_a_valid_probability():
    scenario = with_values(mission(), {"sensing.min_detection": 0.99999})
    (under_errors,) = (
        each.under_errors for each in constraints_of(scenario) if "detection" in str(each.setting)
    )
    widest = tightened(scenario, {under_errors.name: under_errors.room(scenario)})
    assert 0.99999 < widest.sensing.min_detection < 1


def test_a_plan_that_is_safe_enough_is_kept():
    before = stressed(mission())
    hardened = harden(before, Reliability(probability=0.96))
    assert hardened.check.result is before.result and hardened.describe_margins() == "none needed"
    assert hardened.check.sampling.trials == 500
    assert set(hardened.check["sum_rate"].values).isdisjoint(before["sum_rate"].values)


def test_no_room_for_margins_is_explained():
    side_by_side = mission([((0, 0), (200, 0)), ((0, 20), (200, 20))])
    with pytest.raises(NoPlanError, match=r"90% of flights.* Closest approach .*end points"):
        harden(stressed(side_by_side), Reliability(probability=0.9))
    with pytest.raises(NoPlanError, match=r"Radar MI falls short.*With mission.min_mi_bits = "):
        harden(
            stressed(mission(min_mi_bits=12), Errors(shadowing_db=10)), Reliability(probability=0.9)
        )


def test_it_stops_when_asked():
    cancel = threading.Event()
    with pytest.raises(CancelledError):
        harden(
            stressed(CASES["mi_bits"]),
            Reliability(),
            progress=lambda *_: cancel.set(),
            cancel=cancel,
        )


def test_zones_grow_but_never_over_an_end_point():
    round_polygon = 20 * np.exp(2j * np.pi * np.arange(200) / 200).view(float).reshape(-1, 2) + 300
    zones = [
        {"polygon_m": NOTCHED},
        {"polygon_m": round_polygon},
        {"center_m": [0, 23], "radius_m": 20},
    ]
    scenario = mission(zones=zones)
    *polygons, circle = tightened(scenario, {"zone_clearance_m": 12}).no_fly_zones
    assert 22.9 < circle.radius_m < 23
    for grown, zone in zip(polygons, scenario.no_fly_zones, strict=False):
        outline = shapely.Polygon(grown.polygon_m)
        assert outline.covers(shapely.Polygon(zone.polygon_m).buffer(10.4))
        assert shapely.Polygon(zone.polygon_m).buffer(19).covers(outline)

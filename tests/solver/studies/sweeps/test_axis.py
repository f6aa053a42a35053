import numpy as np
import pytest
from cases import bundled, made
from study_cases import small, sweep_of

from skyslot.solver import InputError, Options
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.options import SCHEMES
from skyslot.solver.studies.sweeps.axis import (
    axis_keys,
    parse_axis,
    present_value,
    with_axis_values,
)
from skyslot.solver.studies.sweeps.fleet import with_fleet
from skyslot.solver.studies.sweeps.grid import parse_schemes


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("mission.min_mi_bits=60,20,60,", (60, 20)),
        (" Mission.MIN_MI_BITS = 1e1, 20 ", (10, 20)),
        ("sensing.max_delta=0.1:0.4:0.1,1", (0.1, 0.2, 0.3, 0.4, 1)),
        ("sensing.max_delta=0,5; 0,75", (0.5, 0.75)),
        ("radio.uav_noise_dbm=−30 : −50 : −10", (-30, -40, -50)),
        ("uavs.count=2.0,3", (2, 3)),
    ],
)
def test_values_are_read_as_people_type_them(text, values):
    assert parse_axis(small(), text).values == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mission.min_mi_bits", "KEY=V1,V2"),
        ("mission.min_mi_bits=", "needs 1 to 1,000 values"),
        ("mission.min_mi=1", "did you mean mission.min_mi_bits"),
        ("mission.min_mi_bits=nan", "finite"),
        ("mission.min_mi_bits=5:1:1", "not a range"),
        ("mission.min_mi_bits=1:5:0", "not a range"),
        ("mission.min_mi_bits=1:5", "not a range"),
        ("mission.min_mi_bits=0:1e9:1e-9", "limit of 1,000"),
        ("mission.min_mi_bits=" + "0:999:1," * 900, "1,000 values"),
        ("mission.slots=2.5", "whole number"),
        ("radio.power_w=-1", "must be from"),
        ("uavs.count=51", "from 1 to 50"),
        ("sensing.combiner=1", "not one number"),
        ("uavs.1.end_m=1", "vary uavs.1.end_m.x or uavs.1.end_m.y"),
        ("mission.slots.x=4", "not one number"),
        ("no_fly_zones.radius_m=5", "has no no_fly_zones"),
    ],
)
def test_a_bad_axis_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_axis(small(), text)


def test_every_offered_key_sets_the_value_that_it_names():
    scenario = small()
    for key in axis_keys(scenario):
        now = present_value(scenario, key)
        wanted = 1 if now is None else 1 + now if now < 300 else now - 1
        wanted = 0.5 if key.endswith(("min_detection", "false_alarm", "probability")) else wanted
        (value,) = parse_axis(scenario, f"{key}={wanted}").values
        assert present_value(with_axis_values(scenario, {key: value}), key) == wanted, key


def test_special_keys_set_all_that_they_stand_for():
    values = {"uavs.altitude_m": 50, "uavs.count": 3, "radio.power_w": 7, "radio.array": 2}
    changed = with_axis_values(small(), values | {"uavs.2.end_m.x": 1, "uavs.2.end_m.y": 2})
    assert [uav.altitude_m for uav in changed.uavs] == [50, 50, 50]
    assert (changed.radio.comm_power_w, changed.radio.sensing_power_w) == (7, 7)
    assert changed.radio.array == (2, 2)
    assert changed.uavs[1].end_m == (1, 2)


def test_the_fourth_uav_of_setting_1_is_the_documented_one():
    scenario = bundled("setting1-mi100")
    assert with_fleet(scenario, 2).uavs == scenario.uavs[:2]
    *kept, fourth = with_fleet(scenario, 4).uavs
    assert tuple(kept) == scenario.uavs
    assert (fourth.name, fourth.start_m, fourth.end_m) == ("UAV 4", (0, 300), (500, 350))


@pytest.mark.parametrize("name", ["head-on", "overhead", "city"])
def test_added_uavs_have_room_and_time(name):
    scenario = with_fleet(bundled(name, {"uavs.1.name": "UAV 12"}), 14)
    assert len(scenario.uavs) == 14
    assert not find_problems(scenario)


@pytest.mark.parametrize(
    ("varied", "message"),
    [
        (("radio.power_w=1", "radio.comm_power_w=2"), "set the same value"),
        (("uavs.altitude_m=50", "uavs.2.altitude_m=60"), "set the same value"),
        (("uavs.count=1", "uavs.count=2"), "set the same value"),
        (("radio.power_w=1:1000:1", "mission.min_mi_bits=1:1000:1"), "1,000,000 points"),
        ([f"uavs.{k}_m.{c}=1" for k in ("1.end", "2.end", "1.start") for c in "xy"], "4 keys"),
        (("sensing.zenith_beams=7,4000",), "At Zenith beams 4000: The scenario is too large"),
    ],
)
def test_a_bad_grid_is_refused(varied, message):
    with pytest.raises(InputError, match=message):
        assert sweep_of(*varied).points


def test_what_the_papers_method_cannot_honour_is_refused_before_any_solve():
    with pytest.raises(InputError, match=r"sensing\.symbols_per_slot"):
        assert sweep_of("sensing.symbols_per_slot=7,14", options=Options(method="paper")).points


def test_donors_are_the_harder_neighbours_and_the_other_schemes():
    varied = "radio.power_w=20,5,10", "mission.min_mi_bits=1,3,2", "uavs.altitude_m=50,60"
    sweep = sweep_of(*varied, schemes=("joint", "static"))
    expected = [((5, 2, 60), "joint"), ((10, 3, 60), "joint"), ((10, 2, 60), "static")]
    assert list(sweep.donors((10, 2, 60), "joint", 0)) == [sweep.points[at] for at in expected]
    assert not list(sweep.donors((5, 3, 60), "static", 0))
    assert np.prod([3, 3, 2, 2]) == sweep.size == len(sweep.points)


def test_the_papers_method_gets_no_help_from_neighbours():
    sweep = sweep_of("radio.power_w=5,10", schemes=SCHEMES, options=Options(method="paper"))
    assert not list(sweep.donors((10,), "joint", 0))


def test_schemes_are_read_in_any_case():
    assert parse_schemes("ALL") == SCHEMES
    assert parse_schemes("Static, uniform_time,static") == ("static", "uniform-time")
    with pytest.raises(InputError, match="best-server"):
        parse_schemes("joint,best")


def test_radio_keys_vary_and_only_pure_limits_have_an_order():
    zone = {"center_m": (0, 90), "radius_m": 9, "height_m": 30}
    scenario = made([(0, 0)], [((0, 0), (9, 9))], {"base_stations.1.facing_deg": (10, 5)}, [zone])
    tilt = "base_stations.1.facing_deg.downtilt"
    assert tilt in axis_keys(scenario)
    assert with_axis_values(scenario, {tilt: 8}).base_stations[0].facing_deg == (10, 8)
    for key, harder in {
        "no_fly_zones.1.height_m": 4,
        "mission.building_clearance_m": 4,
        "base_stations.1.height_m": None,
        "radio.blockage_db": None,
        "radio.path_loss_exponent": None,
        tilt: None,
    }.items():
        assert parse_axis(scenario, f"{key}=2,3,4").harder(3) == harder


def test_mission_and_tracking_keys_vary_in_their_order():
    scenario = small({"uavs.altitude_range_m": (40, 120)})
    offered = set(axis_keys(scenario))
    for key, (values, harder) in {
        "mission.min_slot_rate": ("1,2,3", 3),
        "mission.max_climb_mps": ("1,2,3", 1),
        "uavs.battery_wh": ("1,2,3", 1),
        "uavs.altitude_range_m.from": ("30,40,50", 50),
        "uavs.1.altitude_range_m.to": ("90,100,110", 90),
        "uavs.1.weight": ("1,2,3", None),
        "airframe.weight_n": ("1,2,3", 3),
        "airframe.tip_speed_mps": ("1,2,3", 1),
        "sensing.symbols_per_slot": ("7,28,20,14", 14),
        "sensing.min_detection": ("0.1,0.2,0.3", 0.3),
        "sensing.max_error_m": ("1,2,3", 1),
        "sensing.false_alarm": ("0.1,0.2,0.3", 0.1),
        "sensing.processing_gain_db": ("1,2,3", 1),
        "sensing.zenith_range_deg.to": ("60,70,80", None),
    }.items():
        axis = parse_axis(scenario, f"{key}={values}")
        middle = axis.values[1]
        assert key in offered and axis.harder(middle) == harder, key
        assert present_value(with_axis_values(scenario, {key: middle}), key) == middle

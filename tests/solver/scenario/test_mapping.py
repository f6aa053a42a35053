import re

import pytest
from cases import bundled, everything, lopsided

from skyslot.solver import InputError, Options, with_values
from skyslot.solver.scenario.mapping import from_dict, to_dict, unused_keys

BARE = {"base_stations": [{"position_m": [0, 0]}], "uavs": [{"start_m": [0, 0], "end_m": [9, 0]}]}


def test_what_is_left_out_comes_from_the_papers_first_setting():
    scenario, paper = from_dict(BARE), bundled("setting1-mi100")
    for section in ("mission", "radio", "sensing"):
        assert getattr(scenario, section) == getattr(paper, section)
    assert (scenario.base_stations[0].name, scenario.uavs[0].name) == ("BS 1", "UAV 1")
    assert scenario.uavs[0].altitude_m == 80
    assert scenario.mission.reach_m == 975


def test_a_dictionary_round_trip_changes_nothing():
    assert from_dict(to_dict(bundled("harbour"))) == bundled("harbour")


def test_dotted_keys_reach_one_entry_or_all():
    scenario = with_values(lopsided(), {"uavs.altitude_m": 70, "UAVs.2.Altitude_m": "9e1"})
    assert [uav.altitude_m for uav in scenario.uavs] == [70, 90, 70]


def test_none_turns_a_limit_off():
    assert bundled("harbour", {"sensing.max_delta": None}).sensing.max_delta is None


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("mission.slot", 3, "did you mean mission.slots?"),
        ("radio.slots", 3, "did you mean mission.slots?"),
        ("mission.slots", 2.5, "mission.slots must be a whole number"),
        ("mission.slots", True, "must be a number"),
        ("mission.slots", 10**9, "must be from 2 to 5000"),
        ("radio.comm_power_w", -1, "radio.comm_power_w must be from"),
        ("radio.comm_power_w", float("nan"), "must be a finite number"),
        ("sensing.combiner", "best", 'one of "matched", "scan"'),
        ("sensing.zenith_range_deg", [60, 20], "from low to high"),
        ("sensing.azimuth_range_deg", [0, 400], "360° at most"),
        ("sensing.zenith_beams", 4000, "too large"),
        ("uavs.4.altitude_m", 50, "uavs has 3 entries"),
        ("uavs.1.end_altitude_m", 25, "must lie in altitude_range_m, which is not set"),
        ("uavs.1.start_velocity_mps", [1, 2], "three numbers, [east, north, up]"),
        ("uavs.1.stops", [100, 50], "uavs.1.stops.1 must be a table"),
        ("uavs.1.stops", {"position_m": [1, 2]}, "uavs.1.stops must be a list of tables"),
        ("uavs.1.stops", [{"hold_s": 3}], "uavs.1.stops.1.position_m is missing"),
        ("uavs.1.stops", [{"position_m": [1, 2], "hold": 3}], "mean uavs.1.stops.1.hold_s?"),
        ("uavs.1.stops.1.hold_s", 3, "uavs.1.stops has 0 entries"),
        ("uavs.2.name", "UAV 1", "give each its own name"),
        ("uavs.1.end_m", [1, 2, 3], "two numbers in brackets"),
        ("geo.origin_deg", [120, 30], "a latitude must be from -90 to 90"),
    ],
)
def test_a_bad_value_is_named_with_what_would_be_right(key, value, words):
    with pytest.raises(InputError, match=re.escape(words)):
        lopsided({key: value})


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ({"center_m": [0, 0]}, "either center_m with radius_m"),
        ({"polygon_m": [[0, 0], [9, 9], [9, 0], [0, 9]]}, "crosses itself"),
        ({"polygon_m": [[0, 0], [9, 9], [0, 0]]}, "three different corners"),
    ],
)
def test_a_bad_zone_is_refused(zone, words):
    with pytest.raises(InputError, match=f"no_fly_zones.1.*{words}"):
        from_dict(BARE | {"no_fly_zones": [zone]})


def test_a_newer_format_is_refused_before_its_keys_are():
    with pytest.raises(InputError, match="newer than this Skyslot reads"):
        from_dict(BARE | {"format": 2, "weather": {}})


def test_options_are_checked_like_scenario_fields():
    assert Options(scheme="Uniform_Time").scheme == "uniform-time"
    with pytest.raises(InputError, match="effort must be one of"):
        Options(effort="huge")


def test_a_key_that_is_set_to_no_effect_is_named_with_the_reason():
    smallest = {
        "base_stations": [{"position_m": [0, 0]}],
        "uavs": [{"start_m": [0, 0], "end_m": [9, 0]}],
        "no_fly_zones": [{"center_m": [50, 50], "radius_m": 5}],
    }
    scenario = from_dict(smallest)
    assert not list(unused_keys(scenario))
    scenario = with_values(scenario, {"radio.wavelength_m": 0.2, "radio.reference_gain_db": -40})
    assert dict(unused_keys(scenario)) == {
        "radio.wavelength_m": 'applies only when radio.path_loss is not "free-space"'
    }
    scenario = with_values(scenario, {"radio.path_loss": "uma-av"})
    assert list(dict(unused_keys(scenario))) == ["radio.reference_gain_db"]


def test_the_scenarios_of_a_sweep_have_different_hashes():
    """Or else finding a sweep's points takes a time that grows as the square of their number."""
    keys = "uavs.2.altitude_m", "base_stations.height_m", "no_fly_zones.1.radius_m"
    changes = [{key: value} for key in (*keys, "buildings.height_m") for value in (41, 42)]
    assert len({hash(with_values(everything(), each)) for each in changes}) == len(changes)

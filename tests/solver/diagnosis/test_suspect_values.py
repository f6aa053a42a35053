"""Valid values that are probably slips."""

import pytest
from cases import ROOT, made

from skyslot.solver import load_scenario
from skyslot.solver.diagnosis.suspect_values import likely_mistakes

ORIGIN = {"geo.origin_deg": [48.1, 11.5]}


def said(changes):
    scenario = made([(200, 50)], [((0, 0), (500, 0))], changes)
    return " ".join(problem.message for problem in likely_mistakes(scenario))


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"radio.bs_noise_dbm": 1e-14}, "watts. If so, write -110"),
        ({"radio.bs_noise_dbm": 94}, "write -94"),
        ({"radio.reference_gain_db": 1e-3}, "linear ratio. If so, write -30"),
        ({"radio.bandwidth_hz": 20}, '"20 MHz"'),
        (ORIGIN | {"base_stations.position_m": [48.101799, 11.501343]}, "write [100.0, 200.0]"),
        (ORIGIN | {"base_stations.position_m": [11.501343, 48.101799]}, "write [100.0, 200.0]"),
        (
            {"uavs.start_m": [48.1, 11.5], "uavs.end_m": [48.1, 11.506713]},
            "geo.origin_deg = [48.1, 11.5] and write [500.0, 0.0]",
        ),
    ],
)
def test_the_cause_and_the_right_value_are_named(changes, advice):
    assert advice in said(changes)


def test_sound_missions_get_no_warning():
    assert not said(ORIGIN | {"base_stations.position_m": [48, 12], "sensing.echo_gain_db": 0.5})
    for path in (ROOT / "scenarios").glob("*.toml"):
        assert not list(likely_mistakes(load_scenario(path))), path

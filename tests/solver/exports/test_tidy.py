import numpy as np
import pytest
from cases import network_result
from study_cases import numbers, plain_result, read_csv, small, small_result

from skyslot.solver import Options
from skyslot.solver.exports.tidy import write_tables
from skyslot.solver.model.link_budget import link_budget
from skyslot.solver.studies.sweeps.fleet import with_fleet
from skyslot.solver.studies.sweeps.outcome import measure


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    paths = write_tables(small_result(), tmp_path_factory.mktemp("csv"))
    return {path.stem: read_csv(path) for path in paths}


def test_the_plan_can_be_rebuilt_exactly(tables):
    plan, uavs = small_result().plan, tables["uavs"]
    positions = np.stack([numbers(uavs, "x_m"), numbers(uavs, "y_m")], -1).reshape(8, 2, 2)
    assert np.array_equal(positions, plan.positions_m)
    assert np.array_equal(numbers(tables["slots"], "delta"), plan.delta)
    stations, names = ["基站 1", "_<b>x</b>"], [r"$\frac$", "'=1+1"]
    assert len(tables["comm_power"]) == 32
    for row in tables["comm_power"]:
        at = int(row["slot"]) - 1, stations.index(row["bs"]), names.index(row["uav"])
        assert float(row["power_w"]) == plan.comm_power_w[at]
    assert len(tables["sensing_power"]) == 96
    for row in tables["sensing_power"]:
        beam = ["15", "75"].index(row["zenith_deg"]), int(row["azimuth_deg"]) // 120
        at = int(row["slot"]) - 1, stations.index(row["bs"]), *beam
        assert float(row["power_w"]) == plan.sensing_power_w[at]


def test_the_figures_add_up(tables):
    result, uavs = small_result(), tables["uavs"]
    assert numbers(uavs, "rate").sum() == pytest.approx(result.sum_rate)
    assert numbers(uavs, "rate_mbps") == pytest.approx(20 * numbers(uavs, "rate"))
    assert numbers(tables["slots"], "cumulative_mi_bits")[-1] == pytest.approx(result.mi_bits)
    assert numbers(tables["slots"], "time_s").tolist() == list(range(0, 16, 2))
    assert float(tables["result"][0]["sum_rate"]) == result.sum_rate
    assert numbers(tables["history"], "sum_rate").tolist() == [s.sum_rate for s in result.history]
    own = uavs[::2]
    legs = np.hypot(np.diff(numbers(own, "x_m")), np.diff(numbers(own, "y_m")))
    assert numbers(own, "speed_mps") == pytest.approx([*legs / 2, np.nan], nan_ok=True)
    assert [float(own[0][f"{c}_deg"]) for c in ("latitude", "longitude")] == pytest.approx(
        [-33.9, 18.4]
    )


def test_the_largest_seed_is_written_in_full_and_one_uav_has_no_distance(tmp_path):
    result = plain_result(with_fleet(small({"mission.slots": 2}), 1), Options(seed=2**53))
    write_tables(result, tmp_path)
    assert read_csv(tmp_path / "result.csv")[0]["seed"] == str(2**53)
    assert {row["least_distance_m"] for row in read_csv(tmp_path / "slots.csv")} == {""}


def test_summary_measures_on_a_plan_that_can_be_worked_out_by_hand():
    found = measure(plain_result(small({"uavs.2.end_m": [200, 60], "uavs.2.altitude_m": 160})))
    expected = {
        "mean_delta": 0.5, "data_power_w": 20, "data_power_per_uav_w": 10, "scan_power_w": 20,
        "peak_beam_power_w": 20, "mean_distance_m": 100, "least_distance_m": 100,
    }  # fmt: skip
    assert {key: found[key] for key in expected} == pytest.approx(expected)


def test_a_large_plan_lists_only_the_links_and_beams_that_have_power(tmp_path):
    result = network_result()
    tables = {path.stem: read_csv(path) for path in write_tables(result, tmp_path)}
    assert len(tables["sensing_power"]) == np.count_nonzero(result.plan.sensing_power_w)
    assert len(tables["links"]) == np.count_nonzero(result.plan.comm_power_w)
    stations = [station.name for station in result.scenario.base_stations]
    for power, link in list(zip(tables["comm_power"], tables["links"], strict=True))[::37]:
        at = int(link["slot"]) - 1, stations.index(link["bs"]), int(link["uav"][-1]) - 1
        budget = link_budget(result.scenario, result.plan, *at)
        assert float(power["power_w"]) == result.plan.comm_power_w[at] > 0
        assert float(link["distance_m"]) == pytest.approx(budget.distance_m)
        assert float(link["element_db"]) == pytest.approx(-budget.element_gain_dbi)

"""Fitting loss maps to made-up logs."""

from dataclasses import replace

import numpy as np
import pytest
from made_up_logs import (
    OFFSET_DB,
    SENT_DBM,
    field,
    hilly_log,
    levels_dbm,
    log_text,
    survey,
    true_loss_db,
)

from skyslot.app.cli.main import main
from skyslot.solver import InputError, load_scenario, save_scenario, with_loss_map, with_values
from skyslot.solver.geo.projection import Projection
from skyslot.solver.imports.kinds import kind_of
from skyslot.solver.imports.measurements.calibrating import LogOptions, calibrate
from skyslot.solver.imports.sites.reading import read_sites
from skyslot.solver.imports.sites.tables import site_table
from skyslot.solver.model.channel.extra_loss.loss_map import mapped_loss_db
from skyslot.solver.scenario.loss_map import LossMap
from skyslot.solver.scenario.mapping import from_dict, to_dict

POINTS_M = survey(40)
PLAIN_DBM = levels_dbm(POINTS_M, OFFSET_DB)
NORTH = {"name": "North", "position_m": [0, 0], "height_m": 20}
SOUTH = {"name": "South", "position_m": [200, -100], "height_m": 30}


def calibrated(text, scenario=None, bs=None, **options):
    log = read_sites(site_table(text), is_log=True)
    return calibrate(log, scenario or field(), LogOptions(sent_dbm=SENT_DBM, **options), bs)


@pytest.fixture(scope="module")
def hilly(tmp_path_factory):
    return calibrated(hilly_log(tmp_path_factory.mktemp("log") / "log.csv").read_text())


def test_the_map_predicts_a_flight_at_another_altitude(hilly):
    (fit,) = hilly.fits
    other_m = np.column_stack([np.linspace(30, 290, 50), np.full(50, 55), np.full(50, 60)])
    errors_db = mapped_loss_db(fit.loss_map, other_m) - true_loss_db(other_m)
    assert np.sqrt(np.mean(errors_db**2)) < 1.5 < true_loss_db(other_m).std() / 2
    assert fit.before_db == pytest.approx(np.mean(true_loss_db(survey()) ** 2) ** 0.5, abs=0.2)
    assert 1 < fit.after_db < 0.7 * true_loss_db(survey()).std()
    assert hilly.scenario.base_stations[0].loss_map == fit.loss_map


def test_far_from_the_data_the_map_is_the_offset_in_every_direction(hilly):
    (fit,) = hilly.fits
    far_m = np.array(
        [[150, 900, 60], [150, -800, 60], [900, 60, 60], [-600, 60, 60], [150, 60, 900]]
    )
    assert mapped_loss_db(fit.loss_map, far_m) == pytest.approx(fit.offset_db, abs=0.01)
    assert fit.offset_db == pytest.approx(true_loss_db(survey()).mean(), abs=0.2)
    assert f"by -{2 * fit.offset_db:.1f} dB" in " ".join(hilly.notes)


def test_the_reported_error_is_not_that_of_neighbouring_rows():
    """Each stretch has a loss of its own, which its neighbours along the path would give away."""
    points_m = survey()
    own_db = np.repeat(np.random.default_rng(1).permutation(10) - 4.5, 20)
    (fit,) = calibrated(log_text(points_m, levels_dbm(points_m, own_db))).fits
    error_from_row_before_db = np.diff(own_db).std()
    assert error_from_row_before_db < 0.4 * own_db.std()
    assert fit.after_db > 0.8 * own_db.std()


def test_a_level_holds_the_gain_of_the_element_but_not_of_the_array():
    scenario = field(NORTH | {"facing_deg": [90, 0]}, element="3gpp", array=[8, 8])
    ahead_m = np.column_stack([np.linspace(500, 900, 40), np.zeros(40), np.full(40, 21)])
    (fit,) = calibrated(log_text(ahead_m, levels_dbm(ahead_m, 3 - 8)), scenario).fits
    assert fit.offset_db == pytest.approx(3, abs=0.02)


def test_an_earlier_map_is_corrected_and_kept_where_nothing_was_measured():
    scenario = with_loss_map(field(), 1, [2, 2, 30], [0, 2000, 3000], [0], [60])
    calibration = calibrated(log_text(POINTS_M, PLAIN_DBM), scenario)
    (fit,) = calibration.fits
    assert fit.offset_db == pytest.approx(OFFSET_DB - 2, abs=0.02)
    places_m = np.array([[100, 50, 60], [3000, 0, 60]])
    assert mapped_loss_db(fit.loss_map, places_m) == pytest.approx([7, 35], abs=0.05)
    assert fit.loss_map.fitted_points[:, 3] == pytest.approx(OFFSET_DB, abs=0.02)
    assert "had a loss map" in calibration.notes[-1]


def test_each_cell_goes_to_the_bs_of_its_name():
    both_m = np.repeat(POINTS_M, 3, axis=0)
    south_dbm = levels_dbm(POINTS_M, -2, (200, -100, 30))
    levels = np.column_stack([PLAIN_DBM, south_dbm, south_dbm]).ravel()
    text = log_text(both_m, levels, ["north", "South", "Elsewhere"] * 40)
    calibration = calibrated(text, field(NORTH, SOUTH))
    offsets_db = {fit.name: fit.offset_db for fit in calibration.fits}
    assert offsets_db == pytest.approx({"North": 7, "South": -2}, abs=0.02)
    assert 'of another cell: 40 (row 4 "Elsewhere"' in calibration.notes[-1]
    north, south = calibrated(text, field(NORTH, SOUTH), "South").scenario.base_stations
    assert north.loss_map is None and south.loss_map is not None


def test_a_spreadsheet_in_degrees_and_feet_above_the_sea_with_bad_rows():
    origin_deg = (48.1, 11.5)
    degrees = Projection(origin_deg).to_degrees(POINTS_M[:, :2])
    rows = [
        f"{lat:.7f};{lon:.7f};{(z + 500) / 0.3048:.2f};{level:.3f} dBm;-11".replace(".", ",")
        for (lat, lon), z, level in zip(degrees, POINTS_M[:, 2], PLAIN_DBM, strict=True)
    ]
    rows += ["48,1;11,5;1800;-999;", "48,1;11,5;1800;;", "48,1;11,5;1640;-60;", "0;0;1800;-60;"]
    text = "\n".join(["Flight 3", "Latitude;Longitude;Altitude (ft);SS-RSRP;RSRQ", *rows])
    scenario = with_values(field(), {"geo.origin_deg": origin_deg})
    calibration = calibrated(text, scenario, ground_m=500)
    (fit,) = calibration.fits
    assert (fit.count, fit.offset_db) == (40, pytest.approx(OFFSET_DB, abs=0.02))
    assert "no level between -170 and 0 dBm: 2 (row 43, row 44)" in " ".join(calibration.notes)
    assert "count from the sea" not in calibration.notes[-1]
    assert "count from the sea" in calibrated(text, scenario).notes[-1]


def test_a_row_of_units_and_a_name_whose_accent_is_written_apart():
    header, *rows = log_text(POINTS_M / (1, 1, 0.3048), PLAIN_DBM, ["Su\u0308d"] * 40).split("\n")
    text = "\n".join([header.replace("altitude_m", "altitude"), "m,m,ft,dBm,-", *rows])
    (fit,) = calibrated(text, field(SOUTH, NORTH | {"name": "S\u00fcd"})).fits
    assert fit.offset_db == pytest.approx(OFFSET_DB, abs=0.02)


def test_one_stray_position_does_not_spoil_the_fit(hilly, tmp_path):
    text = hilly_log(tmp_path / "log.csv").read_text() + "40000,0,80,-127,\n"
    (fit,) = calibrated(text).fits
    assert fit.after_db == pytest.approx(hilly.fits[0].after_db, abs=0.3)
    assert mapped_loss_db(fit.loss_map, np.array([900, 0, 60])) == pytest.approx(
        fit.offset_db, abs=0.01
    )


def test_the_papers_normalised_units_are_warned_of():
    calibration = calibrated(log_text(POINTS_M, PLAIN_DBM), field(reference_gain_db=0))
    assert "that the units are physical" in calibration.notes[0]


@pytest.mark.parametrize(
    ("text", "bs", "message"),
    [
        ("x,y,z\n1,2,30\n", "North", "no column is headed as RSRP"),
        ("x,y,rsrp\n1,2,-60\n", "North", "no column is headed as an altitude"),
        ("x,y,z,rsrp\n1,2,30,55\n", "North", "no level between -170 and 0 dBm: 1"),
        ("x,y,z,rsrp\n1,2,30,-60\n", "North", "no BS has the 20 rows"),
        ("x,y,z,rsrp\n1,2,30,-60\n", None, "which of the 2 BSs"),
        ("x,y,z,rsrp\n1,2,30,-60\n", "West", "There is no BS 'West'"),
        ("x,y,z,rsrp\n1,5e6,30,-60\n", "North", "far from the mission"),
        (
            "x,y,z,rsrp,pci\n1,2,30,-60,7\n1,2,30,-60,8\n",
            "North",
            "no BS is named as one of its cells",
        ),
        ("x,y,z,rsrp,cell\n1,2,30,-60,South\n", "North", 'of another cell: 1 .row 2 "South"'),
    ],
)
def test_a_log_that_cannot_be_used_says_why(text, bs, message):
    with pytest.raises(InputError, match=message):
        calibrated(text, field(NORTH, SOUTH), bs)


def test_the_command_reports_and_the_points_survive_every_kind_of_saving(tmp_path, capsys, hilly):
    log = hilly_log(tmp_path / "log.csv")
    assert kind_of(log) == "measurements"
    save_scenario(field(), tmp_path / "old.toml")
    files = [str(log), str(tmp_path / "old.toml"), "-o", str(tmp_path / "new.toml")]
    assert main(["import-measurements", *files, "--sent-dbm", str(SENT_DBM)]) == 0
    (fit,) = hilly.fits
    said = capsys.readouterr().err
    assert f"offset +{fit.offset_db:.1f} dB" in said and f"{fit.after_db:.1f} dB after" in said
    reopened = load_scenario(tmp_path / "new.toml")
    assert reopened == hilly.scenario == from_dict(to_dict(reopened))
    loss_map = reopened.base_stations[0].loss_map
    assert loss_map.fitted_points[:, :3] == pytest.approx(survey(), abs=0.01)
    assert loss_map != replace(loss_map, fitted_points=None)


@pytest.mark.parametrize(
    ("heading", "cell", "kind"),
    [("Signal strength", "-71", "measurements"), ("Rx frequency", "1950", "sites")],
)
def test_a_vague_heading_is_a_level_only_if_its_cells_are(tmp_path, heading, cell, kind):
    (tmp_path / "table.csv").write_text(f"x,y,height,{heading}\n1,2,30,{cell}\n")
    assert kind_of(tmp_path / "table.csv") == kind


def test_measurements_of_the_wrong_shape_are_refused():
    with pytest.raises(ValueError, match="rows are x, y, z and loss_db"):
        LossMap([0], [0], [0], [[[1]]], fitted_points=[1, 2, 3, 4])

"""One import for every kind of file, by the menu or by a drop."""

import gui
import numpy as np
import pytest
from cases import ROOT
from study_cases import small

from skyslot.app.imports.buildings_dialog import BuildingsDialog
from skyslot.app.imports.sites_dialog import SitesDialog
from skyslot.app.imports.zones_dialog import ZonesDialog
from skyslot.solver import load_scenario
from skyslot.solver.plan import straight_lines

INPUTS = ROOT / "tests" / "inputs"


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # its successor is new in Qt 6.12
def test_a_dropped_file_of_zones_is_imported(window):
    gui.drop(window, INPUTS / "ed269.json")
    dialog = gui.dialog(window, ZonesDialog)
    gui.wait(dialog.accept_button.isEnabled)
    gui.click(dialog.accept_button)
    gui.settle(window)
    assert [zone.height_m for zone in window.session.document.scenario.no_fly_zones] == [120, 150]


def test_the_user_may_say_that_a_file_holds_something_else(window):
    gui.choose(
        gui.import_preview(window, ZonesDialog, INPUTS / "ring-360.geojson").kind, "Buildings"
    )
    dialog = gui.dialog(window, BuildingsDialog)
    gui.wait(dialog.accept_button.isEnabled)
    gui.click(dialog.accept_button)
    gui.settle(window)
    assert [each.name for each in window.session.document.scenario.buildings] == ["Stadium"]


def test_columns_and_the_grid_are_put_right_in_the_dialog(window, tmp_path):
    (path := tmp_path / "sites.csv").write_text("P7,easting,northing\n22,686215.2,5330641.3\n")
    dialog = gui.import_preview(window, SitesDialog, path)
    assert "national grid" in dialog.error.text()
    assert [each.currentText() for each in dialog.columns.choices] == ["No role", "East", "North"]
    gui.type_into(dialog.crs, "EPSG:25832")
    gui.wait(dialog.accept_button.isEnabled)
    gui.choose(dialog.columns.choices[0], "Height")
    gui.wait(lambda: dialog.cells.rowCount() and dialog.cells.item(0, 3).text() == "22.0")
    gui.click(dialog.accept_button)
    gui.settle(window)
    assert window.session.document.scenario.base_stations[0].height_m == 22


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")
def test_dropped_paths_become_a_run_that_outlives_re_planning(window, tmp_path):
    session, paths = window.session, straight_lines(small())
    session.document.open(small(), "Small")
    session.replanner.switch(True)
    np.save(tmp_path / "mine.npy", paths)
    gui.drop(window, tmp_path / "mine.npy")
    gui.wait(lambda: session.runs.current and session.runs.current.label == "paths of mine.npy")
    gui.settle(window)
    mine = session.runs.current
    for bits in (5, 6):
        session.document.edit(small({"mission.min_mi_bits": bits}), "Edit")
        gui.wait(lambda: session.runs.fits)
        gui.settle(window)
    session.runs.overlay(mine, True)
    assert session.runs.overlays == [mine] and not session.runs.result.paths_given
    assert mine.result.paths_given and np.array_equal(mine.result.plan.positions_m, paths)


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")
def test_a_dropped_route_is_flown_and_the_status_says_how(window):
    window.session.document.open(load_scenario(INPUTS / "north.toml"), "North")
    gui.drop(window, INPUTS / "route.plan")
    gui.wait(lambda: "an even 13.7 m/s" in window.status.currentMessage())
    gui.settle(window)
    assert window.session.runs.result.paths_given

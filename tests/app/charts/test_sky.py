"""The sky of a BS: its geometry, and the Beams panel."""

from dataclasses import replace

import gui
import numpy as np
import pytest
import shapely
from cases import made, solved
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QToolTip
from study_cases import plain_result

from skyslot.app.charts.sky import (
    ScanCells,
    behind_panel_deg,
    boresight_deg,
    rings_deg,
    uav_angles_deg,
)
from skyslot.app.palette import uav_colour
from skyslot.solver import with_values
from skyslot.solver.model.antenna import array_frame, scan_angles_deg
from skyslot.solver.scenario.sections import Sensing


def test_angles_are_from_the_antenna_and_anticlockwise_from_east():
    changes = {"base_stations.height_m": 30, "mission.min_mi_bits": 0}
    scenario = made([(10, 20)], [((10, 70), (10 - 50 * 3**0.5, 20), 80)], changes)
    zenith, azimuth = uav_angles_deg(plain_result(scenario), 0)
    assert zenith[[0, -1], 0] == pytest.approx([45, 60])
    assert azimuth[[0, -1], 0] == pytest.approx([90, 180])


@pytest.mark.parametrize(
    "grid",
    [
        {},
        {"zenith_beams": 1, "azimuth_beams": 1},
        {"azimuth_beams": 3, "azimuth_range_deg": (0, 350)},
        {"azimuth_range_deg": (-60, 30), "zenith_range_deg": (0, 89)},
        {"azimuth_range_deg": (360, 720), "azimuth_beams": 2},
    ],
)
def test_each_beam_lies_in_its_own_cell_and_no_cells_overlap(grid):
    sensing = Sensing(**grid)
    cells, (zenith, azimuth) = ScanCells.of(sensing), scan_angles_deg(sensing)
    assert cells.beam_at(zenith[:, None], azimuth % 360).ravel().tolist() == [*range(sensing.beams)]
    assert np.ptp(cells.azimuth_edges_deg) <= 360


def test_sky_that_is_not_scanned_has_no_beam():
    cells = ScanCells.of(Sensing(azimuth_range_deg=(0, 90)))
    assert cells.beam_at(np.array([5, 85, 45]), np.array([45, 45, 180])).tolist() == [-1] * 3


def test_the_panel_shows_the_selected_bs_in_the_current_slot(solved_window):
    window, view = solved_window, solved_window.views.beams.sky
    powers = window.session.runs.result.plan.sensing_power_w[:, 1]
    slot, row, column = np.unravel_index(powers.argmax(), powers.shape)
    gui.open_tab(window, "Beams")
    gui.click_map(window, (350, 100))
    window.session.clock.seek(slot)
    zenith, azimuth = 15 + 10 * row, 22.5 * column
    gui.hover(view, QPointF(*view.pixels(zenith, azimuth)))
    expected = f"Beam at zenith {zenith}°, azimuth {azimuth:g}°: {powers.max():.4g} W"
    assert gui.plain(QToolTip.text()).endswith(expected)
    x, y = view.pixels(zenith, azimuth + np.array([-8, -4, 4, 8])).astype(int).T
    red, green, blue = gui.pixels(view)[y, x].T
    assert (np.minimum(red, green) > blue + 40).any(), "the strongest beam is yellow"


def test_a_uav_is_drawn_where_the_bs_sees_it(solved_window):
    window, view = solved_window, solved_window.views.beams.sky
    gui.open_tab(window, "Beams")
    # UAV 2 starts 150 m west and 100 m south of BS 1, 80 m up: 66.07° from straight up.
    at = view.disc.center() + QPointF(-150, 100) / 180.28 * 66.07 / 90 * view.disc.width() / 2
    assert QColor(*gui.pixels(view)[int(at.y()), int(at.x())].tolist()) == QColor(uav_colour(1))
    gui.hover(view, at)
    assert gui.plain(QToolTip.text()).startswith("UAV 2: zenith 66.1°, azimuth 213.7°")


def test_the_rim_takes_in_beams_and_uavs_below_the_horizon():
    result = solved("setting1-mi60")
    changes = {"sensing.zenith_range_deg": (40, 100), "base_stations.1.height_m": 5000}
    result = replace(result, scenario=with_values(result.scenario, changes))
    assert [rings_deg(result, station)[-1] for station in (0, 1)] == [180, 120]
    assert ScanCells.of(result.scenario.sensing).beam_at(np.array(104), np.array(0)) == 6 * 16


@pytest.mark.parametrize("facing", [(30, 20), (200, -40), (90, 0)])
def test_the_hatching_covers_what_is_behind_a_panel_down_to_the_nadir(facing):
    def on_disc(zenith, azimuth):
        return zenith * np.cos(np.radians(azimuth)), zenith * np.sin(np.radians(azimuth))

    angles = np.random.default_rng(0).uniform(0, (179, 360), (1000, 2)).T
    zenith, azimuth = np.radians(angles)
    ways = [np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth), np.cos(zenith)]
    hatched = shapely.Polygon(np.transpose(on_disc(*behind_panel_deg(facing, 180))))
    wrong = shapely.contains_xy(hatched, *on_disc(*angles)) != (array_frame(facing)[2] @ ways < 0)
    assert wrong.mean() < 0.01


def test_the_sky_behind_a_panel_is_opposite_its_axis():
    zenith, azimuth = behind_panel_deg((90, 10))
    east = np.sin(np.radians(zenith)) * np.cos(np.radians(azimuth))
    assert (east.min(), east.max()) == pytest.approx((-1, np.sin(np.radians(10))), abs=1e-3)
    assert (boresight_deg((90, 10)), boresight_deg((0, -30))) == ((90, 0), (60, 90))

"""The Scenario, Objects and Problems panels."""

import gui
import pytest
from PySide6.QtCore import QLocale
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit

from skyslot.app.document.handles import Handle
from skyslot.solver.geo.projection import Projection
from skyslot.solver.scenario.fields import specs
from skyslot.solver.scenario.tables import SECTIONS


def test_every_field_shows_its_unit_symbol_and_help_and_ignores_the_wheel(window):
    for section, table in SECTIONS.items():
        for name, spec in specs(table):
            texts = [t.text() for t in gui.field(window, f"{section}.{name}").findChildren(QLabel)]
            assert {spec.help, spec.unit} <= set(texts)
            assert spec.symbol.replace("_", "") in "".join(map(gui.plain, texts))
    before = window.session.document.scenario, window.session.solver.options
    for editor in window.findChildren(QComboBox) + window.findChildren(QLineEdit):
        gui.wheel(editor, -1)
    assert (window.session.document.scenario, window.session.solver.options) == before
    assert gui.field(window, "radio.path_loss").editors[0].currentText() == "free-space"


def test_numbers_are_typed_in_the_users_own_way(make_window, request):
    request.addfinalizer(lambda usual=QLocale(): QLocale.setDefault(usual))  # noqa: B008
    QLocale.setDefault(QLocale("de_DE"))
    window = make_window()
    assert gui.field(window, "radio.wavelength_m").editors[0].text() == "0,1"
    gui.set_field(window, "radio.comm_power_w", "1e-3")
    gui.set_field(window, "radio.uav_noise_dbm", "−92,5")
    gui.set_field(window, "radio.array", "4,0", part=1)
    radio = window.session.document.scenario.radio
    assert (radio.comm_power_w, radio.uav_noise_dbm, radio.array) == (0.001, -92.5, (8, 4))


def test_a_bad_value_is_explained_and_changes_nothing(window):
    row = gui.field(window, "radio.comm_power_w")
    gui.set_field(window, "radio.comm_power_w", "-5")
    assert "radio.comm_power_w must be from" in row.error.text()
    assert not window.session.document.modified
    gui.press(window, "Esc")
    assert (row.editors[0].text(), row.error.isHidden()) == ("10", True)
    gui.set_field(window, "sensing.azimuth_beams", "4000")
    assert "too large" in gui.field(window, "sensing.azimuth_beams").error.text()


def test_every_option_switches_on_and_off_and_remembers_its_value(window):
    document = window.session.document
    rows = [row for row in window.views.parameters.rows.values() if row.switch]
    assert len(rows) >= 10
    for row in rows:
        section, name = row.objectName().split(".")
        values, typed = [], 1 if row.spec.high >= 1 else 0.5
        gui.field(window, row.objectName())
        for step in ("on", "type", "off", "on", "off"):
            if step == "type":
                gui.type_into(row.editors[0], str(typed))
            else:
                row.switch.setFocus()
                gui.press(window, "Space")
            values.append(getattr(getattr(document.scenario, section), name))
        assert values[0] is not None
        assert values[1] in (typed, (typed, 0))
        assert values[2:] == [None, values[1], None]
    assert not document.modified


def test_changing_the_slots_offers_to_scale_the_mi(window):
    document, offer = window.session.document, window.views.parameters.offer
    gui.set_field(window, "mission.slots", "60")
    gui.set_field(window, "mission.slots", "80")
    assert "easier" in offer.note.text()
    gui.click(gui.button(offer, "Scale to 120 bits"))
    assert (document.scenario.mission.min_mi_bits, offer.isHidden()) == (120, True)
    gui.set_field(window, "mission.slots", "20")
    assert offer.scale.text() == "Scale to 30 bits"
    gui.click(gui.button(offer, "Keep 120 bits"))
    assert (document.scenario.mission.min_mi_bits, offer.isHidden()) == (120, True)


def test_the_table_and_the_map_share_one_selection(window):
    session, table = window.session, window.views.objects.table
    gui.click_map(window, (500, 200))
    assert not table.viewport().visibleRegion().isEmpty(), "a click on the map brings up the table"
    assert [index.row() for index in table.selectionModel().selectedRows()] == [4]
    gui.click_cell(table, 0)
    gui.click_cell(table, 3, modifier=gui.CTRL)
    assert session.selection.handles == (Handle("base_stations", 0), Handle("uavs", 0))
    gui.drag_map(window, (0, 0), (0, 50))
    assert session.document.scenario.uavs[0].end_m == pytest.approx((500, 50), abs=2)
    assert table.item(0, 1).text().startswith(("150, 29", "150, 30"))


def test_the_table_adds_duplicates_renames_and_deletes(window):
    document, panel = window.session.document, window.views.objects
    gui.open_tab(window, "Objects")
    gui.click(gui.button(panel, "New UAV"))
    gui.click(gui.button(panel, "New BS"))
    gui.set_field(window, "base_stations.4.height_m", "25")
    gui.click(gui.button(panel, "Duplicate"))
    gui.click(gui.button(panel, "Rename"))
    gui.type_into(panel.table.findChild(QLineEdit), "Mast")
    mast = document.scenario.base_stations[4]
    assert (mast.name, mast.height_m, len(document.scenario.uavs)) == ("Mast", 25, 4)
    gui.click_cell(panel.table, 0)
    gui.press(window, "Del")
    names = [panel.table.item(row, 0).text() for row in range(4)]
    assert names == ["BS 2", "BS 3", "BS 4", "Mast"]


def test_what_is_being_typed_goes_to_its_own_object(window):
    gui.click_map(window, (0, 0))
    gui.type_into(gui.field(window, "uavs.1.altitude_m").editors[0], "95", enter=False)
    gui.click_map(window, (0, 150))
    assert [uav.altitude_m for uav in window.session.document.scenario.uavs] == [95, 80, 80]


def test_positions_are_read_and_typed_as_latitude_and_longitude(window):
    origin = (-33.86, 151.21)
    window.session.document.set_values({"geo.origin_deg": origin}, "Place")
    gui.click_map(window, (150, 250))
    latitude, longitude = gui.field(window, "base_stations.1.position_m").degrees
    expected = Projection(origin).to_degrees([150, 250])
    assert (latitude.value(), longitude.value()) == pytest.approx(expected, abs=1e-7)
    gui.type_into(latitude, "−33.861")
    x, y = window.session.document.scenario.base_stations[0].position_m
    assert (x, y) == pytest.approx((150, -110.9), abs=0.1)
    gui.type_into(latitude, "151")
    assert "latitude" in gui.field(window, "base_stations.1.position_m").error.text()
    gui.hover(window.views.map.viewport(), window.views.map.frame.pixel((0, 0)))
    assert window.status.position.text().endswith("lat −33.860000°, lon 151.210000°")


def test_problems_show_during_a_drag_and_lead_to_their_cause(window):
    problems, view = window.views.problems, window.views.map
    gui.drag_map(window, (0, 150), (0, 16), release=False)
    gui.settle(window)
    gui.wait(lambda: window.session.problems, 20)
    assert "start points of UAV 1 and UAV 2" in problems.item(0).text()
    ring = (14 / view.frame.scale * -0.7,) * 2
    red, green, _ = gui.pixels(view)[gui.on_map(window, ring).y(), gui.on_map(window, ring).x()]
    assert red > green + 40, "the other point is ringed in red"
    gui.press(window, "Esc")
    QTest.mouseRelease(view.viewport(), gui.LEFT)

    gui.set_field(window, "mission.max_speed_mps", "12.85")
    gui.settle(window)
    assert "UAV 2 must fly 502.5 m" in problems.item(0).text()
    gui.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    assert window.session.selection.handles == (Handle("uavs", 1, "end_m"),)
    assert window.focusWidget() is gui.field(window, "uavs.2.end_m").editors[0]
    gui.hover(view.viewport(), gui.on_map(window, (500, 200)))
    assert "must fly" in gui.plain(view.toolTip())


def test_a_path_loss_model_out_of_its_range_is_a_warning(window):
    gui.choose(gui.field(window, "radio.path_loss").editors[0], "uma-av")
    gui.click_map(window, (0, 0))
    gui.set_field(window, "uavs.1.altitude_m", "400")
    gui.settle(window)
    assert "uma-av" in window.views.problems.item(0).text()
    assert [problem.fatal for problem in window.session.problems] == [False]

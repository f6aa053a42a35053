"""Selecting, moving, adding and deleting on the map."""

import gui
import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from skyslot.app.document.handles import Handle


def near(point):
    return pytest.approx(point, abs=2.5)


def test_a_drag_is_one_undo_step_and_marks_the_title(window):
    document = window.session.document
    before = document.scenario
    gui.drag_map(window, (0, 150), (40, 100))
    assert document.scenario.uavs[1].start_m == near((40, 100))
    assert document.scenario.uavs[1].end_m == before.uavs[1].end_m
    assert window.isWindowModified()
    assert gui.action(window, "Undo").text() == "&Undo Move UAV 2"
    after = document.scenario
    gui.press(window, "Ctrl+Z")
    assert document.scenario == before
    assert not window.isWindowModified()
    assert not gui.action(window, "Undo").isEnabled()
    gui.press(window, "Ctrl+Y")
    assert document.scenario == after


@pytest.mark.parametrize("key", ["Esc", "Ctrl+Z"])
def test_a_drag_can_be_abandoned(window, key):
    document = window.session.document
    original = document.scenario
    gui.drag_map(window, (350, 100), (380, 60))
    moved = document.scenario
    gui.drag_map(window, (150, 250), (100, 200), release=False)
    gui.press(window, key)
    QTest.mouseRelease(window.views.map.viewport(), gui.LEFT, pos=gui.on_map(window, (90, 190)))
    assert document.scenario == (moved if key == "Esc" else original)


def test_several_are_selected_and_move_together(window):
    session = window.session
    gui.drag_map(window, (100, 280), (400, 60), gui.SHIFT)
    assert session.selection.handles == (Handle("base_stations", 0), Handle("base_stations", 1))
    gui.click_map(window, (500, 0), gui.CTRL)
    gui.drag_map(window, (150, 250), (120, 210))
    scenario = session.document.scenario
    shift = np.subtract(scenario.base_stations[0].position_m, (150, 250))
    assert shift == near((-30, -40))
    assert scenario.base_stations[1].position_m == tuple(shift + np.array((350, 100)))
    assert scenario.uavs[0].end_m == tuple(shift + np.array((500, 0)))
    assert (scenario.uavs[0].start_m, scenario.base_stations[2].position_m) == ((0, 0), (200, -75))
    assert len(session.document.done) == 1
    gui.click_map(window, (400, -80))
    assert not session.selection.handles


def test_arrows_nudge_and_the_grid_snaps(window):
    document = window.session.document
    gui.click_map(window, (200, -75))
    for keys in ("Right", "Right", "Shift+Down"):
        gui.press(window, keys)
    assert document.scenario.base_stations[2].position_m == (202, -85)
    gui.press(window, "G")
    gui.drag_map(window, (202, -85), (263, -118))
    assert window.views.map.frame.snap_m == 20
    assert document.scenario.base_stations[2].position_m == (260, -120)
    gui.press(window, "Up")
    assert document.scenario.base_stations[2].position_m == (260, -100)


def test_add_duplicate_rename_and_delete(window):
    document, editor = window.session.document, window.views.editor
    gui.click(gui.button(editor, "BS"))
    gui.click_map(window, (420, -80))
    gui.press(window, "U")
    gui.click_map(window, (50, 70))
    gui.click_map(window, (450, 70))
    assert document.scenario.base_stations[3].position_m == near((420, -80))
    assert document.scenario.uavs[3].end_m == near((450, 70))
    gui.press(window, "Ctrl+D")
    assert [uav.name for uav in document.scenario.uavs[3:]] == ["UAV 4", "UAV 5"]
    gui.press(window, "F2")
    gui.type_into(editor.name_edit, "Scout")
    assert document.scenario.uavs[4].name == "Scout"

    QTest.mouseDClick(editor.view.viewport(), gui.LEFT, pos=gui.on_map(window, (150, 250)))
    assert editor.name_edit.isVisible()
    gui.type_into(editor.name_edit, "BS 2")
    assert "own name" in editor.banner.text
    gui.press(window, "Del")
    assert [bs.name for bs in document.scenario.base_stations] == ["BS 2", "BS 3", "BS 4"]
    assert len(document.done) == 5

    gui.press(window, "Ctrl+A")
    gui.press(window, "Del")
    assert editor.banner.text == "A mission needs at least one BS."
    assert len(document.done) == 5


def test_the_context_menu_adds_at_the_pointer(window):
    surface, at = window.views.map.viewport(), gui.on_map(window, (420, -80))
    reason = QContextMenuEvent.Reason.Mouse
    QApplication.sendEvent(surface, QContextMenuEvent(reason, at, surface.mapToGlobal(at)))
    menu = gui.wait(QApplication.activePopupWidget, 5)
    gui.click(menu, menu.actionGeometry(menu.actions()[0]).center())
    assert window.session.document.scenario.base_stations[3].position_m == near((420, -80))


def test_pan_zoom_and_fit_keep_the_axes_equal(window):
    view = window.views.map
    fitted, at = view.frame, QPoint(400, 300)
    under = fitted.metres(QPointF(at))
    gui.wheel(view.viewport(), 3, at)
    assert view.frame.scale == pytest.approx(fitted.scale * 1.25**3)
    assert view.frame.metres(QPointF(at)) == pytest.approx(under)
    gui.drag(view.viewport(), at, at + QPoint(50, 20), mouse_button=Qt.MouseButton.MiddleButton)
    gui.drag(view.viewport(), QPoint(600, 400), QPoint(500, 400))
    assert view.frame.metres(QPointF(350, 320)) == pytest.approx(under)
    assert view.box.viewPixelSize() == pytest.approx([1 / view.frame.scale] * 2, rel=1e-2)
    gui.press(window, "F")
    assert view.frame.scale == pytest.approx(fitted.scale)
    gui.hover(view.viewport(), view.frame.pixel((300, -40)))
    assert window.status.position.text() == "east 300.0 m, north −40.0 m"
    assert not window.session.document.modified


def test_a_circle_is_drawn_resized_and_moved(window):
    document = window.session.document
    gui.press(window, "C")
    gui.drag_map(window, (400, -80), (440, -80))
    assert document.scenario.no_fly_zones[0].radius_m == near(40)
    gui.drag_map(window, (440, -80), (460, -80))
    gui.drag_map(window, (400, -50), (380, -50))
    (zone,) = document.scenario.no_fly_zones
    assert (*zone.center_m, zone.radius_m) == near((380, -80, 60))


def test_a_concave_polygon_is_drawn_and_reshaped(window):
    document = window.session.document

    def corners():
        return np.array(document.scenario.no_fly_zones[0].polygon_m)

    drawn = [(300, -30), (380, -80), (460, -30), (460, -130), (300, -130)]
    gui.press(window, "P")
    for corner in [*drawn, drawn[0]]:
        gui.click_map(window, corner)
    assert corners() == near(np.array(drawn))

    gui.drag_map(window, (460, -80), (520, -80))
    assert corners()[3] == near((520, -80))
    gui.press(window, "Del")
    assert corners() == near(np.array(drawn))

    gui.drag_map(window, (380, -80), (380, -180))
    assert -130 < corners()[1][1] < -90, "the corner stops before the outline crosses itself"

    gui.press(window, "P")
    for corner in [(30, 30), (120, 120), (120, 30), (30, 120)]:
        gui.click_map(window, corner)
    gui.press(window, "Return")
    assert "crosses itself" in window.views.editor.banner.text
    gui.press(window, "Backspace")
    gui.press(window, "Return")
    assert len(document.scenario.no_fly_zones[1].polygon_m) == 3

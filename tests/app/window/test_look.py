"""Layout, theme, literal names, and what an unexpected exception does."""

import sys
from dataclasses import replace

import gui
from cases import bundled, solved
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox, QScrollArea

from skyslot.app.widgets.theme import icon
from skyslot.app.window.crash import CrashDialog
from skyslot.solver import InputError


def test_the_layout_is_remembered_and_can_be_reset(solved_window, make_window):
    window = solved_window
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, window.docks.by_title["Summary"])
    gui.trigger(window, "Problems")
    gui.trigger(window, "Dark")
    gui.click(window.views.timeline.buttons["Speed"])
    gui.wait(window.end().done)

    window = make_window()
    summary, problems = (window.docks.by_title[title] for title in ("Summary", "Problems"))
    assert window.dockWidgetArea(summary) == Qt.DockWidgetArea.LeftDockWidgetArea
    assert (problems.isVisible(), window.theme.dark) == (False, True)
    assert window.views.timeline.chosen == ["δ", "Rate", "MI", "Speed"]
    gui.trigger(window, "Reset layout")
    assert window.dockWidgetArea(summary) == Qt.DockWidgetArea.RightDockWidgetArea
    assert problems.isVisible()


def test_it_all_fits_a_small_screen(solved_window):
    window = solved_window
    assert (window.width(), window.height()) == (1366, 768)
    assert window.views.map.width() >= 560
    assert window.views.map.height() >= 400
    for area in window.findChildren(QScrollArea):
        assert not area.horizontalScrollBar().isVisible()
    assert not any(
        chart.viewport().visibleRegion().isEmpty()
        for chart in window.views.timeline.charts.values()
    )


def test_the_theme_follows_the_system_until_one_is_chosen(solved_window):
    window, hints = solved_window, QApplication.styleHints()
    assert gui.pixels(window).mean() > 200
    hints.colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    gui.settle(window)
    for part in (window, window.views.map, window.views.timeline, window.views.parameters):
        assert gui.pixels(part).mean() < 80
    gui.trigger(window, "Light")
    gui.settle(window)
    assert gui.pixels(window).mean() > 200


def test_icons_have_pixels_for_double_scaling(qapp):
    image = icon("solve", "#102030").pixmap(QSize(20, 20), 2.0).toImage()
    assert (image.width(), image.pixelColor(20, 20).name()) == (40, "#102030")


def test_names_stay_literal(window):
    name = "<b>x</b> & 基站 $\\frac$"
    scenario = bundled("setting1-mi60", {"uavs.1.name": name, "base_stations.1.name": name})
    window.open_result(replace(solved("setting1-mi60"), scenario=scenario), name)
    gui.settle(window)
    views = window.views
    assert (
        views.timeline.charts["Rate"].legend.keys[0].name == name == views.beams.choice.itemText(0)
    )
    assert gui.plain(views.objects.table.item(0, 0).toolTip()) == name
    gui.hover(views.map.viewport(), gui.on_map(window, (150, 250)))
    assert gui.plain(views.map.toolTip()) == name
    undo = gui.action(window, "Undo")
    assert (undo.text().count("&&"), gui.plain(undo.toolTip())) == (1, f"Undo Open {name}")
    gui.set_field(window, "mission.duration_s", "1")
    gui.press(window, "F5")
    gui.settle(window)

    def refuse():
        raise InputError(name)

    window.add_action("Help", "Refuse", refuse).trigger()
    assert gui.dialog(window, QMessageBox).text() == name
    holders = [label for label in window.findChildren(QLabel) if name in label.text()]
    assert len(holders) >= 2
    assert {label.textFormat() for label in holders} == {Qt.TextFormat.PlainText}


def test_an_unexpected_exception_is_shown_and_the_document_survives(window, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", window.crashes.report)
    gui.set_field(window, "mission.min_mi_bits", "55")
    window.add_action("Help", "Slot fault", lambda: 1 / 0)
    window.add_action("Help", "Job fault", lambda: window.run_job("Job", lambda _: {}["lost"]))
    for text in ("Slot fault", "Slot fault", "Job fault"):
        gui.trigger(window, text)
    gui.settle(window)
    dialog = gui.dialog(window, CrashDialog)
    gui.click(gui.button(dialog, "Copy details"))
    copied = QApplication.clipboard().text()
    assert (copied.count("ZeroDivisionError"), copied.count("KeyError: 'lost'")) == (1, 1)
    gui.click(gui.button(dialog, "Close"))
    assert window.recovery.file.exists()
    gui.press(window, "Ctrl+Z")
    assert window.session.document.scenario == bundled("setting1-mi60")

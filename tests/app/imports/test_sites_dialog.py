"""Site import, in the window."""

import gui

from skyslot.app.imports.sites_dialog import SitesDialog


def previewing(window, path):
    return gui.import_preview(window, SitesDialog, path)


def names(dialog):
    return [dialog.cells.item(row, 0).text() for row in range(dialog.cells.rowCount())]


def test_sites_are_previewed_then_imported_as_one_step(window, tmp_path):
    path, document = tmp_path / "sites.csv", window.session.document
    path.write_text("Name;X;Y\n<b>x</b>;100,5;50\n基站 1;300;-40\nFar;300;900\n", "utf-16")
    before, dialog = document.scenario, previewing(window, path)
    assert names(dialog) == ["<b>x</b>", "基站 1", "Far"] and document.scenario is before
    assert "No height" in dialog.notes.text() and not dialog.origin.isVisible()
    gui.type_into(dialog.form.edits["height_m"], "-5", enter=False)
    gui.wait(lambda: "Antenna height" in dialog.error.text())
    assert not dialog.accept_button.isEnabled()
    gui.type_into(dialog.form.edits["height_m"], "25", enter=False)
    gui.type_into(dialog.form.edits["margin_m"], "100", enter=False)
    gui.wait(lambda: "than 100 m" in dialog.notes.text() and dialog.accept_button.isEnabled())
    gui.click(dialog.accept_button)
    gui.settle(window)
    stations = [(bs.name, bs.position_m, bs.height_m) for bs in document.scenario.base_stations]
    assert stations == [("<b>x</b>", (100.5, 50), 25), ("基站 1", (300, -40), 25)]
    gui.press(window, "Ctrl+Z")
    assert document.scenario == before


def test_a_scenario_with_no_origin_is_offered_one(window, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("lat,lon\n-33.45,-70.66\n")
    dialog = previewing(window, path)
    assert dialog.origin.isVisible() and dialog.cells.item(0, 1).text().startswith(("249", "250"))
    gui.type_into(dialog.origin.edits["latitude"], "-33.45", enter=False)
    gui.type_into(dialog.origin.edits["longitude"], "-70.66", enter=False)
    gui.wait(lambda: dialog.accept_button.isEnabled() and dialog.cells.item(0, 1).text() == "0.0")
    gui.click(dialog.accept_button)
    gui.settle(window)
    assert window.session.document.scenario.geo.origin_deg == (-33.45, -70.66)


def test_an_unreadable_list_says_why_and_a_code_page_can_be_picked(window, tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("name,x,y\nМосква,1,2\n", "cp1251")
    dialog = previewing(window, path)
    assert "Line 2" in dialog.error.text() and not dialog.accept_button.isEnabled()
    gui.choose(dialog.encoding, "Cyrillic")
    gui.wait(lambda: names(dialog) == ["Москва"])
    gui.click(gui.button(dialog, "Cancel"))
    gui.settle(window)
    assert not window.session.document.modified

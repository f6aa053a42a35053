"""Building import, in the window."""

import gui
from footprints import feature, square, written

from skyslot.app.imports.buildings_dialog import BuildingsDialog


def previewing(window, path):
    return gui.import_preview(window, BuildingsDialog, path)


def test_buildings_are_previewed_then_imported_as_one_step(window, tmp_path):
    path = written(tmp_path, feature([square(0, 0)], {"height": 30}), feature([square(40, 0)]))
    document = window.session.document
    before, dialog = document.scenario, previewing(window, path)
    assert dialog.origin.isVisible() and "2 buildings" in dialog.summary.text()
    gui.type_into(dialog.form.edits["height_m"], "17", enter=False)
    gui.wait(lambda: "of 17 m" in dialog.notes.text() and dialog.accept_button.isEnabled())
    gui.click(dialog.accept_button)
    gui.settle(window)
    assert [each.height_m for each in document.scenario.buildings] == [30, 17]

    dialog = previewing(window, written(tmp_path, feature([square(80, 0)], {"building": "yes"})))
    assert "replaced: 2" in dialog.notes.text() and not dialog.origin.isVisible()
    gui.click(dialog.keep)
    gui.wait(lambda: "replaced" not in dialog.notes.text() and dialog.accept_button.isEnabled())
    gui.click(dialog.accept_button)
    gui.settle(window)
    assert len(document.scenario.buildings) == 3
    gui.press(window, "Ctrl+Z")
    gui.press(window, "Ctrl+Z")
    assert document.scenario == before

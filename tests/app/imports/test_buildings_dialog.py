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


def test_the_heights_field_and_unit_are_chosen_in_the_dialog(window, tmp_path):
    dialog = previewing(
        window, written(tmp_path, feature([square(0, 0)], {"P3": 100, "roof": "flat"}))
    )
    assert 'may hold heights: "P3"' in dialog.warnings.text()
    gui.choose(dialog.columns.choices[0], "Height")
    gui.wait(lambda: "up to 100 m" in dialog.summary.text())
    gui.choose(dialog.height_unit, "ft")
    gui.wait(lambda: "up to 30 m" in dialog.summary.text())
    gui.click(dialog.accept_button)
    gui.settle(window)
    assert window.session.document.scenario.buildings[0].height_m == 30.48

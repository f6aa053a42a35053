"""Calibrating on a log, in the window."""

import gui
from made_up_logs import SENT_DBM, field, hilly_log, survey

from skyslot.app.imports.measurements_dialog import MeasurementsDialog


def test_a_log_is_fitted_shown_as_a_layer_and_undone(window, tmp_path):
    document = window.session.document
    document.edit(field({"name": "<b>Mast", "position_m": [0, 0], "height_m": 20}), "Set up")
    gui.settle(window)
    before = document.scenario
    place_m = tuple(survey()[40, :2])
    bare = gui.colour_on_map(window, place_m)
    dialog = gui.import_preview(window, MeasurementsDialog, hilly_log(tmp_path / "log.csv"))
    assert "Enter the sent power" in dialog.error.text() and not dialog.accept_button.isEnabled()
    assert dialog.columns.choices[3].currentText() == "Received level"
    gui.type_into(dialog.form.edits["sent_dbm"], f"{SENT_DBM:g}", enter=False)
    gui.wait(dialog.accept_button.isEnabled)
    name, count, offset_db, before_db, after_db = (
        dialog.cells.item(0, column).text() for column in range(5)
    )
    assert (name, count) == ("<b>Mast", "200")
    assert float(after_db) < 2 < 7 < float(offset_db) < float(before_db)
    assert "Echoes were not measured" in dialog.notes.text()
    gui.click(dialog.accept_button)
    gui.settle(window)
    assert len(document.scenario.base_stations[0].loss_map.fitted_points) == 200
    assert gui.colour_on_map(window, place_m) != bare
    gui.trigger(window, "Measurements")
    assert gui.colour_on_map(window, place_m) == bare
    gui.trigger(window, "Measurements")
    gui.press(window, "Ctrl+Z")
    gui.settle(window)
    assert document.scenario == before and gui.colour_on_map(window, place_m) == bare

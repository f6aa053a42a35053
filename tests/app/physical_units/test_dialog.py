import gui
import pytest

from skyslot.app.physical_units.dialog import PhysicalUnitsDialog


def test_the_preset_fills_in_physical_units_and_remembers_them(window):
    document = window.session.document
    gui.trigger(window, "Physical units")
    dialog = gui.dialog(window, PhysicalUnitsDialog)
    gui.type_into(dialog.form.edits["carrier_ghz"], "-2")
    assert dialog.error.text().startswith("Carrier must be from") and not document.modified
    gui.type_into(dialog.form.edits["carrier_ghz"], "2", enter=False)
    assert dialog.cells.item(2, 2).text() == "−38.47 dB"
    gui.type_into(dialog.form.edits["bandwidth_mhz"], "1e1")
    gui.settle(window)
    radio = document.scenario.radio
    assert (radio.reference_gain_db, radio.bandwidth_hz) == (-38.47, 1e7)
    assert radio.uav_noise_dbm == pytest.approx(-174 + 70 + 9, abs=0.03)
    gui.trigger(window, "Physical units")
    dialog = gui.dialog(window, PhysicalUnitsDialog)
    assert dialog.form.edits["carrier_ghz"].text() == "2"
    gui.click(gui.button(dialog, "Cancel"))
    gui.press(window, "Ctrl+Z")
    assert not document.modified

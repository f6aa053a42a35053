"""Opening and saving without losing work."""

import errno
import json
import os
import shutil

import gui
import pytest
from cases import ROOT, bundled
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFileDialog

from skyslot.app.document import examples
from skyslot.solver import load_scenario, save_result


@pytest.fixture
def mine(tmp_path):
    path = tmp_path / "mine & yours.toml"
    path.write_text("# My own note\n" + (ROOT / "scenarios" / "setting1-mi60.toml").read_text())
    return path


@pytest.fixture
def edited(make_window, mine):
    window = make_window(mine)
    gui.set_field(window, "mission.min_mi_bits", "55")
    return window


def required(path):
    return load_scenario(path).mission.min_mi_bits


def test_save_and_save_as_keep_comments_and_fill_the_recent_list(edited, mine, tmp_path):
    window = edited
    assert window.windowHandle().title() == "mine & yours.toml* – Skyslot"
    gui.press(window, "Ctrl+S")
    gui.settle(window)
    assert (required(mine), window.isWindowModified()) == (55, False)
    gui.set_field(window, "mission.min_mi_bits", "45")
    gui.press(window, "Ctrl+Shift+S")
    gui.choose_file(window, tmp_path / "copy.toml")
    gui.settle(window)
    assert (tmp_path / "copy.toml").read_text().startswith("# My own note")
    assert (required(mine), required(tmp_path / "copy.toml")) == (55, 45)
    menu = window.menus.recent
    menu.popup(QPoint())
    assert menu.actions()[1].text().endswith("mine && yours.toml")
    gui.click(menu, menu.actionGeometry(menu.actions()[1]).center())
    gui.settle(window)
    assert window.session.document.path == mine


def test_unsaved_changes_are_asked_about(edited, mine):
    window, document = edited, edited.session.document
    window.close()
    assert gui.answer(window, "Cancel") == "Save the changes to mine & yours.toml?"
    gui.settle(window)
    assert window.isVisible()
    gui.trigger(window, "Two UAVs swap places")
    gui.answer(window, "Save")
    gui.settle(window)
    assert (required(mine), document.scenario) == (55, bundled("head-on"))
    gui.set_field(window, "mission.slots", "30")
    gui.press(window, "Ctrl+N")
    gui.answer(window, "Discard")
    gui.settle(window)
    assert (document.title, len(document.scenario.uavs), document.done) == ("Untitled", 1, [])


def test_a_failed_save_leaves_the_file_whole_and_the_window_open(edited, mine, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    edited.close()
    gui.answer(edited, "Save")
    assert "No space left" in gui.answer(edited, "OK")
    gui.settle(edited)
    assert (edited.isVisible(), edited.isWindowModified(), required(mine)) == (True, True, 60)


def test_a_change_on_disk_is_noticed_before_overwriting(edited, mine):
    mine.write_text(mine.read_text().replace("min_mi_bits = 60", "min_mi_bits = 61"))
    for choice, kept in (("Cancel", 61), ("Overwrite", 55)):
        gui.press(edited, "Ctrl+S")
        assert "changed by another program" in gui.answer(edited, choice)
        gui.settle(edited)
        assert required(mine) == kept


def test_an_example_is_never_overwritten(make_window, tmp_path, monkeypatch):
    folder = shutil.copytree(examples.folder(), tmp_path / "bundled")
    monkeypatch.setattr(examples, "folder", lambda: folder)
    window = make_window(folder / examples.FIRST)
    gui.set_field(window, "mission.min_mi_bits", "55")
    gui.press(window, "Ctrl+S")
    gui.dialog(window).setOption(QFileDialog.Option.DontConfirmOverwrite)
    gui.choose_file(window, folder / examples.FIRST)
    assert "Skyslot's examples" in gui.answer(window, "OK")
    assert (required(folder / examples.FIRST), window.isWindowModified()) == (60, True)


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # its successor is new in Qt 6.12
def test_dropped_files_open_and_bad_ones_change_nothing(solved_window, mine, tmp_path):
    window, session = solved_window, solved_window.session
    save_result(session.runs.result, plan := tmp_path / "plan.json")
    gui.drop(window, plan)
    gui.settle(window)
    assert len(session.runs.entries) == 2, "a result of the open scenario joins its runs"
    data = json.loads(plan.read_text())
    data["plan"]["delta"][5] = 0.99
    plan.write_text(json.dumps(data))
    gui.drop(window, plan)
    assert "plan.json" in gui.answer(window, "OK")
    assert len(session.runs.entries) == 2
    mine.write_bytes(mine.read_text().replace("BS 1", "Köln").encode("cp1252"))
    gui.drop(window, mine, gui.field(window, "name").editors[0])
    assert "1252" in gui.answer(window, "OK")
    assert (session.document.path, session.runs.entries) == (mine, [])
    assert session.document.scenario.base_stations[0].name == "Köln"


def test_unsaved_work_is_recovered_but_not_taken_from_a_running_window(edited, make_window, mine):
    gui.wait(edited.recovery.file.exists)
    second = make_window(None)
    assert not list(second.recovery.leftovers())
    gui.wait(edited.end(keep_unsaved=True).done)
    second.spawn(second.start(None))
    assert "mine & yours.toml" in gui.answer(second, "Recover")
    gui.settle(second)
    assert second.isWindowModified()
    gui.press(second, "Ctrl+S")
    gui.settle(second)
    assert required(mine) == 55
    assert not list(second.recovery.file.parent.glob("*.json"))


def test_a_recovery_file_of_format_1_is_read_and_a_damaged_one_passed_over(make_window, tmp_path):
    (folder := tmp_path / "state" / "recovery").mkdir(parents=True)
    (folder / "0a.json").write_text('{"format": 1, "title": "cut off')
    (folder / "0b.json").write_text(
        '{"format": 1, "title": "Old", "path": null, "stamp": null, "scenario": {"base_stations": '
        '[{"position_m": [1, 2]}], "uavs": [{"start_m": [0, 0], "end_m": [9, 0]}]}}'
    )
    window = make_window(None)
    window.spawn(window.start(None))
    gui.answer(window, "Recover")
    gui.settle(window)
    assert window.session.document.scenario.base_stations[0].position_m == (1, 2)

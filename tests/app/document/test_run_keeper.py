"""Unsaved runs come back with their scenario, or are asked about."""

import shutil

import gui
import pytest
from cases import ROOT, solved

from skyslot.app.document import run_store
from skyslot.app.document.run_store import KeptRun, RunStore


@pytest.fixture
def mine(tmp_path):
    return shutil.copy(ROOT / "scenarios" / "setting1-mi60.toml", tmp_path / "mine.toml")


@pytest.fixture
def worked(make_window, mine):
    """A window on the user's own file, with two unsaved runs."""
    window = make_window(mine)
    for label in ("first", "<b>基站</b>"):
        window.open_result(solved("setting1-mi60"), label)
    return window


def labels(window):
    return [entry.label for entry in window.session.runs.entries]


def close(window):
    window.close()
    gui.wait(lambda: not window.isVisible())
    gui.wait(window.end().done)


def kept(tmp_path):
    return sorted(tmp_path.glob("state/recovery/runs/*/*.json"))


def test_runs_come_back_after_closing_until_they_are_removed(worked, make_window, mine):
    close(worked)
    window = make_window(mine)
    assert labels(window) == ["first", "<b>基站</b>"]
    assert window.session.runs.result.sum_rate == solved("setting1-mi60").sum_rate
    window.session.runs.remove(window.session.runs.current)
    close(window)
    assert labels(make_window(mine)) == ["first"]


def test_runs_stay_with_their_scenario_when_another_is_opened(worked, mine, tmp_path):
    gui.press(worked, "Ctrl+N")
    gui.settle(worked)
    assert labels(worked) == []
    worked.spawn(worked.files.open(mine))
    gui.settle(worked)
    assert len(labels(worked)) == len(kept(tmp_path)) == 2


def test_runs_follow_save_as(solved_window, make_window, tmp_path):
    gui.press(solved_window, "Ctrl+Shift+S")
    gui.choose_file(solved_window, tmp_path / "copy.toml")
    gui.settle(solved_window)
    close(solved_window)
    assert labels(make_window(tmp_path / "copy.toml")) == ["fast, quick"]
    assert len(kept(tmp_path)) == 1


def test_an_unfinished_solve_is_kept_without_a_question_at_ctrl_c(make_window, mine, gate):
    window = make_window(mine)
    gui.press(window, "F5")
    best = gui.wait(lambda: window.session.runs.result)
    gui.wait(window.end().done)
    back = make_window(mine).session.runs.result
    assert (back.sum_rate, back.status) == (best.sum_rate, "cancelled")


def test_damage_loses_only_the_damaged_run(worked, make_window, mine, tmp_path):
    close(worked)
    first, second = kept(tmp_path)
    first.write_bytes(first.read_bytes()[:500])
    second.with_suffix(".note").write_text("[1")
    window = make_window(mine)
    assert labels(window) == ["fast, quick"]
    assert "Damaged runs passed over: 1" in window.status.currentMessage()


@pytest.mark.parametrize("fault", ["unwritable", "full"])
def test_runs_that_cannot_be_kept_are_asked_about(make_window, mine, tmp_path, monkeypatch, fault):
    if fault == "full":
        monkeypatch.setattr(run_store, "MOST_BYTES", 10)
    else:
        (tmp_path / "state" / "recovery").mkdir(parents=True)
        (tmp_path / "state" / "recovery" / "runs").write_text("in the way")
    window = make_window(mine)
    window.open_result(solved("setting1-mi60"))
    window.close()
    assert "could not keep a copy of 1 of the runs" in gui.answer(window, "Cancel")
    gui.settle(window)
    assert window.isVisible()
    window.close()
    gui.answer(window, "Discard")
    gui.wait(lambda: not window.isVisible())


def test_the_oldest_runs_make_room(tmp_path, monkeypatch):
    store, files = RunStore(tmp_path), []
    for number, document in enumerate("abbbc"):
        files.append(run_store.new_file(store.folder_for(document), number))
        store.write(files[-1], KeptRun(solved("setting1-mi60"), "", False))
    monkeypatch.setattr(run_store, "MOST_RUNS", 2)
    store.prune()
    assert [file.exists() for file in files] == [True, False, True, True, True]
    monkeypatch.setattr(run_store, "MOST_BYTES", 2.5 * files[0].stat().st_size)
    store.prune()
    assert [file.exists() for file in files] == [False, False, False, True, True]
    assert not files[0].parent.exists()


def test_of_large_runs_only_the_newest_come_back(worked, make_window, mine, tmp_path, monkeypatch):
    monkeypatch.setattr(run_store, "MOST_POWERS", 1)
    close(worked)
    assert labels(make_window(mine)) == ["<b>基站</b>"]
    assert len(kept(tmp_path)) == 2

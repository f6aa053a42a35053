import gui
import pytest
from PySide6.QtWidgets import QFileDialog
from study_cases import QUICK, InlinePool, small

from skyslot.solver import save_scenario
from skyslot.solver.studies import pools


@pytest.fixture
def pool(monkeypatch):
    """The pool that the window's studies use, in place of processes."""
    made = InlinePool()
    monkeypatch.setattr(pools, "LocalPool", lambda _: made)
    return made


@pytest.fixture
def small_window(make_window, tmp_path):
    save_scenario(small(), tmp_path / "small.toml")
    window = make_window(tmp_path / "small.toml")
    window.settings.setValue("studies/folder", str(tmp_path / "kept"))
    window.session.solver.set_options(QUICK)
    gui.settle(window)
    return window


@pytest.fixture(autouse=True)
def _type_only_into_an_active_chooser(monkeypatch):
    """Keys sent to a folder dialog before it has the focus make it choose the root folder."""
    choose = gui.choose_file

    def when_active(window, path):
        gui.wait(gui.dialog(window, QFileDialog).isActiveWindow)
        choose(window, path)

    monkeypatch.setattr(gui, "choose_file", when_active)

import gui
import pytest
from study_cases import QUICK, InlinePool, small

from skyslot.solver import save_scenario
from skyslot.solver.studies.sweeps import pools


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

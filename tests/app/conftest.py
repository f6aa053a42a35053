"""Qt fixtures. A test fails on a Qt warning, an exception in a slot, or a thread left running."""

import asyncio
import gc
import threading

import gui
import pytest
from cases import ROOT, solved
from study_cases import QUICK, small

from skyslot.solver import save_scenario


def pytest_itemcollected(item):
    # The offscreen platform says this of every window that it shows.
    item.add_marker(pytest.mark.qt_log_ignore("This plugin does not support"))


@pytest.fixture(scope="session")
def qt_loop(qapp):
    import qasync
    from PySide6.QtCore import QLocale

    QLocale.setDefault(QLocale("en_GB"))
    qapp.setQuitOnLastWindowClosed(False)
    gc.freeze()  # so that the collection after each test is quick
    loop = qasync.QEventLoop(qapp, set_running_loop=False, already_running=True)
    yield loop
    loop.stop()
    loop.close()


@pytest.fixture
def make_window(qt_loop, qtbot, tmp_path):
    """Opens windows that share one temporary folder for their settings and recovery files.

    Unless a window is `as_shipped`, Live re-plan is off and the example's stored run is removed.
    """
    from PySide6.QtCore import QEvent, Qt
    from PySide6.QtWidgets import QApplication

    from skyslot.app.window.main import MainWindow

    asyncio.set_event_loop(qt_loop)
    asyncio.events._set_running_loop(qt_loop)
    before, windows = set(threading.enumerate()), []

    def make(path=ROOT / "scenarios" / "setting1-mi60.toml", as_shipped=False):
        window = MainWindow(tmp_path / "state")
        windows.append(window)
        if not window.settings.contains("geometry"):
            window.setWindowState(Qt.WindowState.WindowNoState)
            window.resize(1366, 768)
            window.docks.reset()
        if not as_shipped:
            window.session.replanner.switch(False)
        gui.activate(window)
        if path is not None:
            gui.wait(window.spawn(window.files.open(path)).done)
            runs = window.session.runs
            if not as_shipped and runs.entries and runs.entries[0].origin == "stored":
                runs.remove(runs.entries[0])
            gui.settle(window)
        return window

    yield make
    try:
        for window in windows:
            gui.wait(window.end(keep_unsaved=False).done)
            window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        windows.clear()
        gc.collect()
    finally:
        asyncio.events._set_running_loop(None)
        asyncio.set_event_loop(None)
    leaked = set(threading.enumerate()) - before
    for thread in leaked:
        thread.join(1)
    assert not [thread.name for thread in leaked if thread.is_alive()]


@pytest.fixture
def window(make_window):
    """A 1366 × 768 window on the paper's setting 1."""
    return make_window()


@pytest.fixture
def solved_window(window):
    """The same with a quick solve's result, paused at the first slot."""
    window.open_result(solved("setting1-mi60"))
    gui.settle(window)
    return window


@pytest.fixture
def small_window(make_window, tmp_path):
    save_scenario(small(), tmp_path / "small.toml")
    window = make_window(tmp_path / "small.toml")
    window.settings.setValue("studies/folder", str(tmp_path / "kept"))
    window.session.solver.set_options(QUICK)
    gui.settle(window)
    return window

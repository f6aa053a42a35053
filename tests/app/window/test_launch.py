"""The window as a process of its own."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import gui
import pytest

# Says what was loaded when the window was shown, then edits, solves and says so.
SCRIPT = """
import sys
from skyslot.app.window.launch import launch

def begin(window):
    print([name for name in ("cvxpy", "numba", "scipy", "matplotlib") if name in sys.modules])
    window.session.document.opened.connect(lambda: window.spawn(work(window.session)))

async def work(session):
    print(session.document.title)
    session.document.set_values({"mission.min_mi_bits": 55}, "Edit")
    session.solver.solve()
    print("solving", flush=True)

sys.exit(launch(None, begin))
"""


@contextmanager
def running(state):
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT],
        env=os.environ | {"SKYSLOT_STATE_DIR": str(state), "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            lines = [process.stdout.readline().strip() for _ in range(3)]
            assert lines == ["[]", "setting1-mi60.toml (example)", "solving"]
            yield process
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_in_mid_solve_closes_cleanly_and_keeps_unsaved_work(tmp_path):
    with running(tmp_path) as process:
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=90)
    assert process.returncode == 130
    assert [line for line in errors.splitlines() if "This plugin" not in line] == []
    assert len(list((tmp_path / "recovery").glob("*.json"))) == 1


def test_work_is_recovered_after_the_process_is_killed(tmp_path, make_window):
    with running(tmp_path / "state"):
        gui.wait(lambda: list((tmp_path / "state" / "recovery").glob("[0-9a-f]*.json")))
    window = make_window(None)
    window.spawn(window.start(None))
    gui.answer(window, "Recover")
    gui.settle(window)
    assert window.session.document.scenario.mission.min_mi_bits == 55
    assert window.session.document.path is None, "it was an example, so Save will ask where"

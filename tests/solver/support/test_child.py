import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import child_jobs
import psutil
import pytest
from process_checks import assert_gone

from skyslot.solver.errors import CancelledError, ChildError
from skyslot.solver.support import child as module
from skyslot.solver.support.child import Child

TESTS = str(Path(child_jobs.__file__).parent)


@pytest.fixture
def child():
    with Child() as child:
        yield child


def test_one_process_serves_calls_streams_and_failures(child):
    pid = child.call(os.getpid)
    assert pid != os.getpid()
    stream = child.stream(child_jobs.count, 2)
    assert [next(stream), next(stream)] == [0, 1]
    with pytest.raises(StopIteration, match="done"):
        next(stream)
    for function, message in ((int, "ValueError: .*'x'"), (sys.exit, "SystemExit: x")):
        with pytest.raises(ChildError, match=message) as caught:
            child.call(function, "x")
        assert not caught.value.died
    with pytest.raises(ChildError, match="pickle"):
        child.call(threading.Lock)
    assert child.call(child_jobs.standard_input) == b""
    assert child.call(bytes.upper, b"a\r\n\x1a" * 10**6) == b"A\r\n\x1a" * 10**6
    assert child.call(os.getpid) == pid
    child.close()
    assert_gone(pid)


def test_a_dead_child_says_why_and_is_replaced(child):
    with pytest.raises(ChildError, match=r"status 7\. Farewell") as caught:
        child.call(child_jobs.die, "Farewell")
    assert caught.value.died
    assert child.call(abs, -1) == 1


def test_a_child_that_dies_while_idle_leaves_no_zombie(child):
    psutil.Process(pid := child.call(os.getpid)).kill()
    assert_gone(pid)


def test_a_missing_interpreter_is_reported(child, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(ChildError, match="Cannot start"):
        child.call(os.getpid)


@pytest.mark.parametrize(
    ("limit", "error"),
    [({"cancelled": lambda: True}, CancelledError), ({"timeout_s": 0.05}, ChildError)],
)
def test_a_stopped_call_kills_the_process(child, limit, error):
    pid = child.call(os.getpid)
    with pytest.raises(error):
        child.call(time.sleep, 99, **limit)
    assert_gone(pid)
    assert child.call(os.getpid) != pid


def test_closing_from_another_thread_stops_the_call_for_good(child):
    threading.Timer(0.05, child.close).start()
    for _ in range(2):
        with pytest.raises(CancelledError):
            child.call(time.sleep, 99)


def test_leaving_a_stream_ends_the_child_and_its_children(child):
    stream = child.stream(child_jobs.family)
    ids = next(stream)
    stream.close()
    assert_gone(*ids, orphans=True)


@pytest.mark.parametrize("fault", ["deadlock", "frozen"])
def test_silence_ends_a_child_but_long_work_does_not(child, monkeypatch, fault):
    monkeypatch.setattr(module, "_HEARTBEAT_S", 0.02)
    child.call(child_jobs.work, 0)
    monkeypatch.setattr(module, "_SILENCE_LIMIT_S", 0.7)
    if fault == "frozen":
        psutil.Process(child.call(os.getpid)).suspend()
        call = (len, bytes(10**6))  # more than a pipe holds
    else:
        assert child.call(child_jobs.work, 1) == "done"
        call = (child_jobs.deadlock,)
    with pytest.raises(ChildError, match="stopped responding"):
        child.call(*call)


def test_a_killed_parent_takes_its_descendants_along():
    script = (
        "import child_jobs as j\nfor ids in j.Child().stream(j.family):\n"
        "    print([j.os.getpid(), *ids], flush=True)"
    )
    command, environment = [sys.executable, "-c", script], os.environ | {"PYTHONPATH": TESTS}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as parent:
        ids = json.loads(parent.stdout.readline())
        psutil.Process(ids[0]).kill()
    assert_gone(*ids, orphans=True)


def test_nothing_in_the_working_folder_is_run(child, tmp_path, monkeypatch):
    expected = child_jobs.origins()
    (tmp_path / "skyslot").mkdir()
    for name in ("signal", "pickle", "numpy", "sitecustomize", "skyslot/__init__"):
        (tmp_path / f"{name}.py").write_text("open('ran', 'w'); raise SystemExit(1)")
    monkeypatch.chdir(tmp_path)
    entries = ["", ".", str(tmp_path), "skyslot/.."]
    monkeypatch.setattr(sys, "path", [*entries, *sys.path])
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(entries))
    assert child.call(child_jobs.origins) == expected
    assert not (tmp_path / "ran").exists()


def test_another_skyslot_on_the_path_is_not_used(child, tmp_path, monkeypatch):
    expected = child_jobs.origins()
    (tmp_path / "skyslot").mkdir()
    (tmp_path / "skyslot/__init__.py").write_text("raise SystemExit(1)")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    assert child.call(child_jobs.origins) == expected


@pytest.mark.skipif(sys.platform == "win32", reason="There, the signal would kill the process")
def test_ctrl_c_is_left_to_the_parent(child):
    pid = child.call(os.getpid)
    assert os.getpgid(pid) != os.getpgid(0)
    os.kill(pid, signal.SIGINT)
    assert child.call(child_jobs.work, 0.05) == "done"


@pytest.mark.skipif(sys.platform == "win32", reason="There, every other test takes these branches")
def test_simulated_windows_with_pythonw(child, monkeypatch, tmp_path):
    launches, real = [], subprocess.Popen

    def popen(command, creationflags, **how):
        launches.append((command[0].name, creationflags, "start_new_session" in how))
        return real([sys.executable, *command[1:]], **how)

    (tmp_path / "python.exe").touch()
    windows = SimpleNamespace(platform="win32", executable=tmp_path / "pythonw.exe", path=sys.path)
    windows.flags = sys.flags
    monkeypatch.setattr(module, "sys", windows)
    monkeypatch.delattr(os, "killpg")
    monkeypatch.setattr(subprocess, "Popen", popen)
    monkeypatch.setattr(subprocess, "CREATE_NO_WINDOW", 1, raising=False)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 2, raising=False)
    for stream in ("stdin", "stdout", "stderr"):
        monkeypatch.setattr(sys, stream, None)
    pid = child.call(os.getpid)
    child.close()
    assert launches == [("python.exe", 3, False)]
    assert_gone(pid)

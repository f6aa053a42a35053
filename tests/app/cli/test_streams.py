"""The streams and signals of Windows, simulated."""

import errno
import io
import os
import signal
import sys
from types import SimpleNamespace

import pytest

from skyslot.app.cli import check, progress, streams
from skyslot.app.cli.main import main


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(streams, "sys", fake := SimpleNamespace(platform="win32", stderr=object()))
    return fake


def test_redirected_output_is_utf_8(windows):
    windows.stdout = io.TextIOWrapper(io.BytesIO(), "cp1252")
    streams.prepare()
    print("δ", end="", file=windows.stdout, flush=True)
    assert windows.stdout.buffer.getvalue() == "δ".encode()


def test_a_closed_pipe_is_told_from_other_invalid_arguments(windows, tmp_path):
    error = OSError(errno.EINVAL, "Invalid argument")
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as windows.stdout:
        assert streams.reader_left(error)
        assert not streams.reader_left(OSError(errno.EINVAL, "Invalid argument", "a.json"))
    with open(tmp_path / "log", "wb") as windows.stdout:
        assert not streams.reader_left(error)


def test_a_command_runs_with_no_streams(monkeypatch):
    def run(_):
        with progress.progress("Working") as report:
            report(0.5, "δ")
        return 0

    monkeypatch.setattr(check, "run", run)
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["check", "a.toml"]) == 0


def test_ctrl_break_asks_to_stop(monkeypatch):
    if sys.platform != "win32":
        monkeypatch.setattr(signal, "SIGBREAK", signal.SIGWINCH, raising=False)
    with progress.stop_on_interrupt() as stop:
        signal.raise_signal(signal.SIGBREAK)
    assert stop.is_set()

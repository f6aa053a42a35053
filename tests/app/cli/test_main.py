"""The command's frame: help, exit statuses, and messages in place of tracebacks."""

import ctypes.util
import os
import subprocess
import sys

import pytest

from skyslot.app.cli import arguments, check, desktop
from skyslot.app.cli.main import COMMANDS, main
from skyslot.solver import options
from skyslot.solver.errors import ChildError


def test_help_and_version_load_nothing_heavy():
    script = (
        "import sys; from skyslot.app.cli.main import main, COMMANDS\n"
        "calls = [['--version'], ['--help'], *([name, '--help'] for name in COMMANDS)]\n"
        "assert not any(map(main, calls))\n"
        "heavy = {'numpy', 'PySide6', 'matplotlib', 'rich'} & set(sys.modules)\n"
        "assert not heavy, heavy"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("skyslot 0.")
    assert all(f"usage: skyslot {name}" in done.stdout for name in COMMANDS)
    assert all(f"\n  {name}  " in done.stdout for name in COMMANDS)


def test_help_lists_the_choices_that_the_solver_takes():
    listed = [arguments._SOLVER_OPTIONS[name][0] for name in ("method", "effort", "scheme")]
    assert listed == ["|".join(c) for c in (options.METHODS, options.EFFORTS, options.SCHEMES)]


def test_a_mistyped_command_gets_a_suggestion(capsys):
    assert main(["slove", "a.toml"]) == 2
    assert "did you mean solve?" in capsys.readouterr().err


def test_a_fault_gives_a_message_and_the_way_to_its_details(monkeypatch, capsys):
    monkeypatch.setattr(check, "run", lambda args: 1 / 0)
    monkeypatch.delenv("SKYSLOT_DEBUG", raising=False)
    assert main(["check", "a.toml"]) == 1
    assert "Unexpected ZeroDivisionError" in capsys.readouterr().err
    monkeypatch.setenv("SKYSLOT_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        main(["check", "a.toml"])


def test_a_dead_child_is_a_fault_and_not_bad_input(monkeypatch, capsys):
    def die(_):
        raise ChildError("It died.")

    monkeypatch.setattr(check, "run", die)
    assert main(["check", "a.toml"]) == 1
    assert capsys.readouterr().err == "skyslot: It died.\n"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_no_display_is_explained(monkeypatch, capsys):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main([]) == 2
    assert "no display" in capsys.readouterr().err


@pytest.mark.skipif(not ctypes.util.find_library("xcb"), reason="needs X11's client library")
def test_a_display_that_does_not_answer_is_explained(monkeypatch, capsys):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", "not-a-display")  # no colon, so nothing is contacted
    monkeypatch.setattr(desktop, "_missing_library", lambda: None)
    assert main([]) == 2
    assert "DISPLAY=not-a-display does not answer" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries")
def test_a_missing_qt_library_is_named_with_its_remedy(monkeypatch, capsys):
    def missing(_):
        raise OSError("libxcb-icccm.so.4: cannot open shared object file")

    monkeypatch.setattr(os, "environ", {"DISPLAY": "unused"})
    monkeypatch.setattr(desktop.ctypes, "CDLL", missing)
    assert main([]) == 2
    message = capsys.readouterr().err
    assert "libxcb-icccm.so.4" in message
    assert "apt-get install" in message

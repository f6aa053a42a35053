"""Writing files on Windows, simulated."""

import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from skyslot.solver import InputError
from skyslot.solver.files import windows
from skyslot.solver.files.atomic import check_writable, write_atomic


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(windows, "_PAUSES_S", (0, 0))
    (tmp_path / "a.csv").write_bytes(b"old")
    return tmp_path / "a.csv"


def refusing(function, times):
    refusals = [PermissionError(13, "Access is denied")] * times

    def refuse(*arguments):
        if refusals:
            raise refusals.pop()
        return function(*arguments)

    return refuse


def test_a_file_that_is_held_for_a_moment_is_replaced(table, monkeypatch):
    monkeypatch.setattr(os, "replace", refusing(os.replace, 2))
    write_atomic(table, "new")
    assert table.read_bytes() == b"new"


def test_a_file_that_stays_held_is_left_whole(table, monkeypatch):
    monkeypatch.setattr(os, "replace", refusing(os.replace, 3))
    with pytest.raises(InputError, match=r"a\.csv: Access is denied\. .*Excel"):
        write_atomic(table, "new")
    assert (table.read_bytes(), os.listdir(table.parent)) == (b"old", ["a.csv"])


def test_a_held_file_is_found_before_the_work(table, monkeypatch):
    real, held = Path.open, refusing(Path.open, 3)
    monkeypatch.setattr(
        Path, "open", lambda path, *a, **k: (held if path == table else real)(path, *a, **k)
    )
    with pytest.raises(InputError, match="Excel"):
        check_writable(table)


@pytest.mark.parametrize("name", ["12:30.json", "a?.csv", "NUL", "con.json"])
def test_names_of_devices_and_streams_are_refused(table, name):
    with pytest.raises(InputError, match="Windows allows"):
        check_writable(table.parent / name)
    check_writable(table.parent / "console.json")


def test_a_path_over_the_limit_is_explained_before_the_work(table, monkeypatch):
    def write(path, _):
        if len(str(path)) > 259:
            raise FileNotFoundError(2, "No such file or directory", str(path))

    monkeypatch.setattr(Path, "write_bytes", write)
    with pytest.raises(InputError, match="259 characters"):
        check_writable(table.with_name("x" * 250))

"""Atomic writes, changes by others, and names that stay harmless."""

import os
import subprocess
import sys

import pytest

from skyslot.solver import InputError
from skyslot.solver.files import atomic
from skyslot.solver.files.atomic import check_writable, make_folder, write_atomic
from skyslot.solver.files.csv_file import write_csv
from skyslot.solver.files.names import file_stems, spreadsheet_text
from skyslot.solver.files.stamp import changed_on_disk, stamp


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.txt").write_text("whole")
    return tmp_path / "old.txt"


def test_a_disk_that_fills_part_way_leaves_the_old_file_whole(old):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(InputError, match=r"Cannot write .*old\.txt: File too large"):
        try:
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
            write_atomic(old, "x" * 100_000)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (old.read_text(), os.listdir(old.parent)) == ("whole", ["old.txt"])


def test_a_kill_in_mid_save_leaves_the_old_file_whole(old):
    script = (
        "import os, sys; from skyslot.solver.files.atomic import replacing\n"
        "with replacing(sys.argv[1]) as draft: draft.write_text('ha'); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, old]).returncode == 9
    assert old.read_text() == "whole"


def test_a_read_only_folder_is_reported(old, monkeypatch):
    def refuse(*_):  # permissions themselves do not stop root, who runs some CI
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(atomic.Path, "write_bytes", refuse)
    with pytest.raises(InputError, match="Permission denied"):
        write_atomic(old, "new")
    assert old.read_text() == "whole"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("none/a.json", "does not exist"),
        (".", "folder"),
        ("new/", "not the name of a file"),
        ("x" * 300, "too long|shorter"),
    ],
    ids=range(4),
)
def test_bad_places_are_found_beforehand(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(f"{tmp_path}/{name}")
    assert not os.listdir(tmp_path)


def test_a_file_is_no_folder(old):
    with pytest.raises(InputError, match="Cannot make the folder"):
        make_folder(old)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_links_and_permissions_survive(old):
    old.chmod(0o640)
    (link := old.with_name("link")).symlink_to(old)
    write_atomic(link, "new")
    assert (link.is_symlink(), old.read_text(), old.stat().st_mode & 0o777) == (True, "new", 0o640)


def test_a_change_on_disk_is_noticed_by_content(old):
    known, times = stamp(old), old.stat()
    os.utime(old, (1, 1))
    assert not changed_on_disk(old, known)
    old.write_text("wholE")
    os.utime(old, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert changed_on_disk(old, known)
    old.unlink()
    assert not changed_on_disk(old, known)


def test_names_cannot_steer_a_file_or_become_a_formula():
    stems = file_stems(["../a", "A", "<b>x</b>", "基站 1", "con", "..."])
    assert stems == ["a", "A_2", "b_x_b", "基站_1", "con_", "unnamed"]
    assert file_stems(["é", "e\u0301", "COM¹"]) == ["é", "é_2", "COM¹_"]
    assert [spreadsheet_text(text) for text in ("=1+1", " @a", "a=1")] == ["'=1+1", "' @a", "a=1"]


@pytest.mark.parametrize(("name", "mark"), [("Bonn", b""), ("Köln", b"\xef\xbb\xbf")])
def test_a_table_is_marked_as_utf_8_when_excel_needs_it(old, name, mark):
    write_csv(old, ["name"], [[name]])
    assert old.read_bytes() == mark + f"name\r\n{name}\r\n".encode()

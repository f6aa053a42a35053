"""A failure in compiled code reaches Python, and whole solves keep within their arrays."""

import os
import subprocess
import sys

import faulty_stages
import pytest
from cases import ROOT
from faulty_stages import Scaled, Strided, caller_of, loaded

from skyslot.solver.errors import ChildError
from skyslot.solver.methods.fast.native.records import StageError, run_compiled


def test_a_failure_ends_every_caller_and_names_the_innermost_stage():
    caller = caller_of([3.0, -1.0])
    message = r"The stage ArrayReader.read raised ValueError\('below zero'\)"
    for method in (caller.reader.read, caller.run):
        with pytest.raises(StageError, match=message):
            run_compiled(method, 1)
    assert caller.finished[0] == 0
    assert run_compiled(caller.run, 0) == 4


def test_an_array_that_numba_would_read_from_the_compilers_memory_is_refused():
    with pytest.raises(ChildError, match=r"Strided\.run uses a global array"):
        loaded(Strided())


def test_code_that_changed_after_its_import_is_not_cached_under_the_old_key(monkeypatch):
    monkeypatch.setattr(faulty_stages, "SCALE", 3.0)
    with pytest.raises(ChildError, match=r"Scaled\.run have changed since they were imported"):
        loaded(Scaled())


def test_whole_solves_keep_every_index_in_range():
    caller_of([0.0])  # if the checked mode took this code from the cache, it would not raise
    solves = subprocess.run(
        [sys.executable, ROOT / "tests" / "checked_solves.py"],
        env=os.environ | {"SKYSLOT_CHECK_BOUNDS": "1"},
        capture_output=True,
        text=True,
    )
    assert solves.returncode == 0, solves.stderr

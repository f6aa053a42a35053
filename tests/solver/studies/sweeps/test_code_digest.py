import shutil

import pytest
from cases import ROOT

from skyslot.solver.studies.sweeps.code_digest import code_digest, planner_digest


@pytest.fixture
def copy(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "solver", tmp_path / "elsewhere", ignore=ignore)


def test_place_line_ends_stray_copies_and_exports_do_not_count(copy):
    for source in copy.rglob("*.py"):
        source.write_bytes(source.read_bytes().replace(b"\n", b"\r\n"))
    for name in ("model/._audit.py", "run copy.py", "exports/new.py"):
        (copy / name).write_bytes(b"pass")
    assert code_digest(copy) == planner_digest()


@pytest.mark.parametrize(
    "name",
    ["run.py", "model/new.py", "methods/fast/kernels/new.py", "studies/sweeps/assignment.py"],
)
def test_any_change_to_the_planner_counts(copy, name):
    with (copy / name).open("ab") as source:
        source.write(b"pass\n")
    assert code_digest(copy) != planner_digest()

"""The changes that docs/changing-the-model.md describes work, in a copy of the source."""

import shutil
import subprocess
import sys
import textwrap

from cases import ROOT
from test_docs import BLOCK


def test_the_worked_parts_are_planned_for_and_audited(tmp_path):
    package = tmp_path / "skyslot"
    shutil.copytree(ROOT / "solver", package / "solver")
    (package / "__init__.py").touch()
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    page = (ROOT / "docs/changing-the-model.md").read_text("utf-8")
    for note, _, text in BLOCK.findall(page):
        name, _, table = note.removeprefix("source: ").partition(", in ")
        if note == "with the changes":
            (tmp_path / "trial.py").write_text(text, "utf-8")
        elif table:
            source = (package / name).read_text("utf-8")
            first_field = source.index("    name: str", source.index(f"class {table}("))
            field = textwrap.indent(text, "    ")
            (package / name).write_text(
                source[:first_field] + field + source[first_field:], "utf-8"
            )
        else:
            (package / name).write_text(text, "utf-8")
    run = subprocess.run([sys.executable, "trial.py"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "UAV 1, at slot 41: miss of the checkpoint is" in run.stdout

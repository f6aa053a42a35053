"""What an installation relies on, and an editable one would not notice."""

import re
import subprocess
import sys
import tomllib
from collections import Counter

from cases import ROOT

SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]


def test_every_folder_of_source_is_a_listed_package():
    sources = (path for top in SETUP["package-dir"].values() for path in (ROOT / top).rglob("*.py"))
    packages = {".".join(("skyslot", *path.parent.relative_to(ROOT).parts)) for path in sources}
    assert SETUP["packages"] == sorted(packages)


def test_no_two_classes_share_a_name():
    sources = (path for top in ("app", "solver") for path in (ROOT / top).rglob("*.py"))
    text = "\n".join(path.read_text("utf-8") for path in sources)
    counts = Counter(re.findall(r"^ *class (\w+)[(:\[]", text, re.MULTILINE))
    assert counts["Scenario"] == 1
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_python_api_loads_no_qt_and_no_solver_library():
    script = "import sys, skyslot.solver; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"PySide6", "matplotlib", "cvxpy", "numba", "scipy", "tomlkit"} & set(loaded)

"""What tells one planner from another: its code. The version number seldom changes with it."""

import hashlib
from functools import cache
from pathlib import Path

import skyslot.solver

# The layers above a run only use plans. Everything else counts, so that a new folder does too.
_USERS_OF_PLANS = ("exports", "imports", "studies")
_STARTS_THE_SOLVE = "studies/sweeps/assignment.py"


@cache
def planner_digest() -> str:
    """The digest of this installation."""
    return code_digest(Path(skyslot.solver.__file__).parent)


def code_digest(solver: Path) -> str:
    """Of the sources in `solver` that decide a plan, whatever their place and line ends."""
    modules = (path.relative_to(solver) for path in solver.rglob("*.py"))
    names = [
        module.as_posix()
        for module in modules
        if module.parts[0] not in _USERS_OF_PLANS
        and all(map(str.isidentifier, module.with_suffix("").parts))  # no editor's or Finder's copy
    ]
    digest = hashlib.sha256()
    for name in sorted([*names, _STARTS_THE_SOLVE]):
        lines = (solver / name).read_bytes().splitlines()
        digest.update(b"\n".join([name.encode(), *lines, b"\0"]))
    return digest.hexdigest()[:12]

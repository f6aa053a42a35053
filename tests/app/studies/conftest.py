import pytest
from study_cases import InlinePool

from skyslot.solver.studies.sweeps import pools


@pytest.fixture
def pool(monkeypatch):
    """The pool that the window's studies use, in place of processes."""
    made = InlinePool()
    monkeypatch.setattr(pools, "LocalPool", lambda _: made)
    return made

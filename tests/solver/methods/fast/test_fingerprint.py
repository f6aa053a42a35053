"""An edit that changes a stage's machine code changes its key in the cache, and no other does."""

import sys
from types import ModuleType

import pytest

from skyslot.solver.methods.fast.native import records
from skyslot.solver.methods.fast.native.fingerprint import fingerprint

SOURCE = '''
import math
from enum import IntEnum
from math import floor as rounded
from types import ModuleType
from typing import NamedTuple

import numpy as np

from skyslot.solver.methods.fast.native.records import Floats1, Record, kernel, stage

TABLE = np.arange(4000.0).reshape(2, 2000)
NESTED = (1, (np.array([0.1234567890123]), "first"))
SINGLE = np.float32(0.25)
IN_A_LAMBDA = 21
UNUSED = 22
package = ModuleType("package")
package.tuning = ModuleType("tuning")
package.tuning.package = package
package.tuning.STEP = 23
package.tuning.OTHER = 24
values = {"an attribute": "has this name too"}

class Pair(NamedTuple):
    left: float
    right: float = 25.0

class Phase(IntEnum):
    EARLY = 26

@kernel
def with_defaults(x, y=27, *, z=28):
    """A docstring."""
    return with_defaults(x - y) if x else z  # a comment

@kernel
def difference(a, b): return a - b

def enclosing(factor):
    return kernel(lambda x: factor * x)

closure = enclosing(29)

class Part(Record):
    count: int

class Edited(Record):
    values: Floats1

    @stage
    def run(self, parts: tuple[Part, Part]) -> float:
        inner = lambda x: x * 30 + IN_A_LAMBDA
        if self.values[0] in {31, 32}:
            raise ValueError("a message")
        total = TABLE[0, 0] + NESTED[0] + SINGLE + package.tuning.STEP + Pair(0).right + Phase.EARLY
        return rounded(math.pi * with_defaults(closure(inner(difference(a=total, b=1)))))
'''


@pytest.fixture
def key(monkeypatch):
    kernels = set(records.KERNELS)

    def key(old="", new=""):
        assert old in SOURCE
        module = ModuleType("edited")
        monkeypatch.setitem(sys.modules, "edited", module)
        exec(SOURCE.replace(old, new), vars(module))
        return fingerprint(module.Edited, "run")

    yield key
    records.KERNELS.intersection_update(kernels)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("y=27", "y=27.0"),
        ("z=28", "z=0"),
        ("enclosing(29)", "enclosing(0)"),
        ("reshape(2, 2000)", "reshape(2, 2000); TABLE[1, 1000] = 0"),
        ("reshape(2, 2000)", "reshape(2000, 2)"),
        ("reshape(2, 2000)", "reshape(2, 2000).view(int)"),
        ("0.1234567890123", "0.1234567890124"),
        ('"first"', '"second"'),
        ("float32(0.25)", "float32(0.5)"),
        ("IN_A_LAMBDA = 21", "IN_A_LAMBDA = 0"),
        ("x * 30", "x * 0"),
        ("STEP = 23", "STEP = 0"),
        ("right: float = 25.0", "right: float = 0.0"),
        ("EARLY = 26", "EARLY = 0"),
        ("{31, 32}", "{31, 33}"),
        ("a message", "another message"),
        ("import floor", "import ceil"),
        ("(a, b): return a - b", "(b, a): return b - a"),
        ("count: int", "count: float"),
    ],
)
def test_an_edit_that_the_stage_can_see_changes_the_key(key, old, new):
    assert key(old, new) != key()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("UNUSED = 22", "UNUSED = 0"),
        ("OTHER = 24", "OTHER = 0"),
        ("A docstring.", "Another."),
        ("# a comment", "\n\n"),
    ],
)
def test_any_other_edit_leaves_the_key(key, old, new):
    assert key(old, new) == key()


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("@kernel\ndef difference", "def difference", "Edited.run uses difference"),
        ("IN_A_LAMBDA = 21", "IN_A_LAMBDA = [21]", "Edited.run uses IN_A_LAMBDA"),
        ("np.float32(0.25)", "np.array([None])", "Edited.run uses SINGLE"),
        ("STEP = 23", "STEP = object()", "Edited.run uses package"),
        ("z=28", "z={}", "with_defaults uses the default of z"),
    ],
)
def test_a_value_that_cannot_be_followed_is_refused_by_name(key, old, new, named):
    with pytest.raises(TypeError, match=named):
        key(old, new)

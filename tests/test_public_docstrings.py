"""Whatever the Python API's page names explains itself to `help`."""

import dataclasses
import inspect
import re

import pytest

from skyslot.docs.website.public_names import METHODS, PACKAGES, RETURNED
from skyslot.solver import Run, Study
from skyslot.solver.trials.report import Quantity, Report

EXPORTED = [getattr(package, name) for package in PACKAGES for name in package.__all__]
CANNOT_FAIL = [Run.cancel, Study.table, Report.to_dict, Quantity.spread]

CLASSES = [*filter(inspect.isclass, EXPORTED), *RETURNED]
FUNCTIONS = [*filter(inspect.isfunction, EXPORTED), *METHODS]


def unexplained(thing, names):
    """Those that begin no line of the docstring, as "name: its meaning" does."""
    entries = re.findall(r"^ +(\w+): \S", thing.__doc__, re.MULTILINE)
    return [name for name in names if name not in (*entries, "self")]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda each: each.__qualname__)
def test_a_function_explains_its_arguments_and_errors(function):
    assert function.__doc__
    assert unexplained(function, inspect.signature(function).parameters) == []
    assert ("Raises:" in function.__doc__) == (function not in CANNOT_FAIL)


@pytest.mark.parametrize("cls", CLASSES, ids=lambda each: each.__name__)
def test_a_class_explains_its_arguments_and_properties(cls):
    assert vars(cls)["__doc__"]
    if dataclasses.is_dataclass(cls) or "__init__" in vars(cls):
        assert unexplained(cls, inspect.signature(cls).parameters) == []
    properties = inspect.getmembers(cls, lambda member: isinstance(member, property))
    assert [name for name, member in properties if not member.__doc__] == []

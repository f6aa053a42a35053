"""What the public API consists of, for its page and for the test of its docstrings."""

import inspect
from functools import cached_property
from typing import Any

import skyslot.app.figures
import skyslot.solver
from skyslot.solver import Run, Scenario, Study
from skyslot.solver.confirmation import Confirmation, FlownRequirement
from skyslot.solver.model.audit import Audit
from skyslot.solver.model.chance import Chance
from skyslot.solver.model.checks import Check
from skyslot.solver.model.metrics import Metrics
from skyslot.solver.trials.report import Quantity, Report

PACKAGES = [skyslot.solver, skyslot.app.figures]
# Classes that the API returns and does not export.
RETURNED = [Audit, Chance, Check, Confirmation, FlownRequirement, Metrics, Quantity, Report]
# The public methods.
METHODS = [Run.cancel, Run.result, Study.result, Study.table, Report.to_dict, Quantity.spread]
# Properties are public, except those of these classes.
WITH_INTERNAL_PROPERTIES = [Scenario, Study]


def groups() -> dict[str, list[Any]]:
    """Every public function and class, by the heading that it is listed under."""
    found = {}
    for package in PACKAGES:
        exported = [getattr(package, name) for name in package.__all__]
        functions = [each for each in exported if inspect.isfunction(each)]
        classes = [each for each in exported if inspect.isclass(each)]
        errors = [each for each in classes if issubclass(each, Exception)]
        others = [each for each in classes if each not in errors]
        for kind, members in (("Functions", functions), ("Classes", others), ("Errors", errors)):
            if members:
                found[f"{kind} of `{package.__name__}`"] = members
    return found | {"Classes that are only returned": RETURNED}


def members_of(cls: type) -> list[str]:
    """The names of a class's public methods and properties."""
    kinds = () if cls in WITH_INTERNAL_PROPERTIES else (property, cached_property)
    members = inspect.getmembers(cls, lambda each: isinstance(each, kinds) or each in METHODS)
    return [name for name, _ in members if not name.startswith("_")]


def listing() -> str:
    """Markdown tables of the names, each with the first line of its docstring."""
    lines = []
    for heading, members in groups().items():
        lines += [f"### {heading}", "", "| Name | Summary |", "|---|---|"]
        lines += [f"| `{each.__name__}` | {each.__doc__.splitlines()[0]} |" for each in members]
        lines.append("")
    return "\n".join(lines)

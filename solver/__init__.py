"""Skyslot's public Python API: the names in `__all__`. Submodules are internal."""

import importlib
from typing import TYPE_CHECKING

from skyslot.solver.errors import CancelledError, InputError, NoPlanError, SkyslotError
from skyslot.solver.files.loss_map_file import load_loss_map
from skyslot.solver.files.result_file import load_result, save_result
from skyslot.solver.files.scenario_file import load_scenario, save_scenario
from skyslot.solver.imports.channels import with_loss_map
from skyslot.solver.model.audit import audit
from skyslot.solver.model.metrics import evaluate
from skyslot.solver.options import Options
from skyslot.solver.plan import Plan
from skyslot.solver.plug_ins import register_method, register_path_loss
from skyslot.solver.result import Iterate, Result
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.solving import Run, replan, solve

if TYPE_CHECKING:
    from skyslot.solver.imports.paths.reading import load_paths
    from skyslot.solver.studies.api import stress_test, sweep, with_margins
    from skyslot.solver.studies.design.api import Design, design
    from skyslot.solver.studies.sweeps.folder import load_study
    from skyslot.solver.studies.sweeps.study import Study

__all__ = [
    "CancelledError",
    "Design",
    "InputError",
    "Iterate",
    "NoPlanError",
    "Options",
    "Plan",
    "Result",
    "Run",
    "Scenario",
    "SkyslotError",
    "Study",
    "audit",
    "design",
    "evaluate",
    "load_loss_map",
    "load_paths",
    "load_result",
    "load_scenario",
    "load_study",
    "register_method",
    "register_path_loss",
    "replan",
    "save_result",
    "save_scenario",
    "solve",
    "stress_test",
    "sweep",
    "with_loss_map",
    "with_margins",
    "with_values",
]

# Loaded on first use, so that a plain solve does not wait for them.
_LATER = {
    "Design": "studies.design.api",
    "Study": "studies.sweeps.study",
    "design": "studies.design.api",
    "load_paths": "imports.paths.reading",
    "load_study": "studies.sweeps.folder",
    "stress_test": "studies.api",
    "sweep": "studies.api",
    "with_margins": "studies.api",
}

if not TYPE_CHECKING:  # a type checker would take any name for granted

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_LATER[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_LATER]

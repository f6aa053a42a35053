"""Skyslot's public Python API: the names in `__all__`. Submodules are internal."""

from skyslot.solver.errors import CancelledError, InputError, NoPlanError, SkyslotError
from skyslot.solver.files.loss_map_file import load_loss_map
from skyslot.solver.files.result_file import load_result, save_result
from skyslot.solver.files.scenario_file import load_scenario, save_scenario
from skyslot.solver.imports.channels import with_loss_map
from skyslot.solver.imports.paths.reading import load_paths
from skyslot.solver.model.audit import audit
from skyslot.solver.model.metrics import evaluate
from skyslot.solver.options import Options
from skyslot.solver.plan import Plan
from skyslot.solver.result import Iterate, Result
from skyslot.solver.run import Run, solve
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario

__all__ = [
    "CancelledError",
    "InputError",
    "Iterate",
    "NoPlanError",
    "Options",
    "Plan",
    "Result",
    "Run",
    "Scenario",
    "SkyslotError",
    "audit",
    "evaluate",
    "load_loss_map",
    "load_paths",
    "load_result",
    "load_scenario",
    "save_result",
    "save_scenario",
    "solve",
    "with_loss_map",
    "with_values",
]

"""Importing one file: telling what it holds, previewing it, and making the edit."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from skyslot.app.document.solving import Solve
from skyslot.app.imports.buildings_dialog import BuildingsDialog
from skyslot.app.imports.measurements_dialog import MeasurementsDialog
from skyslot.app.imports.preview_dialog import PreviewDialog
from skyslot.app.imports.sites_dialog import SitesDialog
from skyslot.app.imports.zones_dialog import ZonesDialog
from skyslot.app.widgets.dialogs import accepted
from skyslot.app.window.feature import Window
from skyslot.app.window.files import logged_warnings
from skyslot.solver import InputError
from skyslot.solver.imports.kinds import kind_of
from skyslot.solver.imports.paths.reading import load_paths
from skyslot.solver.options import METHODS
from skyslot.solver.plan import Array
from skyslot.solver.run import legal_paths

_DIALOGS: dict[str, type[PreviewDialog[Any, Any]]] = {
    each.noun: each for each in (SitesDialog, ZonesDialog, BuildingsDialog, MeasurementsDialog)
}


async def import_file(window: Window, path: Path) -> None:
    try:
        kind: str | None = await window.run_job("Reading", lambda _: kind_of(path))
    except (InputError, MemoryError):
        kind = "sites"  # its dialog says what is wrong, and offers other encodings
    if kind == "paths":
        await _solve_along(window, path)
        return
    while kind is not None:
        dialog = _DIALOGS[kind](window, path)
        if await accepted(dialog) and (placed := dialog.placed) is not None:
            window.session.document.edit(placed.scenario, f"Import {kind}")
            window.show_status(f"Imported {dialog.tally(placed)} from {path.name}.")
        kind = dialog.other_kind


async def _solve_along(window: Window, path: Path) -> None:
    """Make a run of the paths in a file. It is the user's own, so no re-plan replaces it."""
    scenario, solver = window.session.document.settled, window.session.solver
    options = solver.options
    if options.method not in METHODS:  # a plug-in would choose paths of its own
        options = replace(options, method="fast")

    def read(_: object) -> Array:
        return legal_paths(scenario, load_paths(path, scenario), options)

    try:
        with logged_warnings() as notes:
            paths = await window.run_job("Reading", read)
    except InputError as error:
        window.show_error("Cannot use the paths", str(error))
        return
    label = ", ".join([f"paths of {path.name}", *[options.scheme] * (options.scheme != "joint")])
    solver.begin(Solve(scenario, options, paths=paths, label=label))
    window.show_status(
        " ".join([f"Keeping the paths of {path.name}, and optimising the rest.", *notes[::-1]])
    )

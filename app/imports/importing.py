"""Importing one file: telling what it holds, previewing it, and making the edit."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from skyslot.app.imports.buildings_dialog import BuildingsDialog
from skyslot.app.imports.preview_dialog import PreviewDialog
from skyslot.app.imports.sites_dialog import SitesDialog
from skyslot.app.imports.zones_dialog import ZonesDialog
from skyslot.app.widgets.dialogs import accepted
from skyslot.app.window.feature import Window
from skyslot.solver import InputError
from skyslot.solver.imports.kinds import kind_of

_DIALOGS: dict[str, Callable[[Window, Path], PreviewDialog[Any, Any]]] = {
    "sites": SitesDialog,
    "zones": ZonesDialog,
    "buildings": BuildingsDialog,
}


async def import_file(window: Window, path: Path) -> None:
    try:
        kind: str | None = await window.run_job("Reading", lambda _: kind_of(path))
    except InputError:
        kind = "sites"  # its dialog says what is wrong, and offers other encodings
    while kind is not None:
        dialog = _DIALOGS[kind](window, path)
        if await accepted(dialog) and (placed := dialog.placed) is not None:
            window.session.document.edit(placed.scenario, f"Import {kind}")
            window.show_status(f"Imported {dialog.tally(placed)} from {path.name}.")
        kind = dialog.other_kind

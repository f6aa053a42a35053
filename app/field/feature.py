"""The menu commands for real missions. Each loads its code on first use, off the GUI thread."""

import importlib
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject

from skyslot.app.widgets.dialogs import accepted
from skyslot.app.window.feature import Window

if TYPE_CHECKING:
    from skyslot.app.field.base_map import BaseMap
    from skyslot.app.field.stress_view import StressView

_MAP_ON = "base_map/on"


def install(window: Window) -> None:
    Field(window)


class Field(QObject):
    """Lives as long as the window, and holds the base map and the stress view once they exist."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget)
        self._window = window
        self.base_map: BaseMap | None = None
        self.stress_view: StressView | None = None
        window.add_action("File", "&Import sites…", self._import_sites)
        window.add_action("Edit", "Physical &units…", self._apply_preset)
        window.add_action("Studies", "S&tress test…", self._show_stress_view, needs_result=True)
        self._map_action = window.add_action("View", "&Base map", self._switch_map, checkable=True)
        window.add_action("View", "Base map server…", self._choose_server)
        if window.settings.value(_MAP_ON, False, bool):
            self._map_action.setChecked(True)
            window.spawn(self._switch_map())

    async def _load(self, module: str, solver_module: str) -> Any:
        await self._window.session.jobs.run(
            lambda _: importlib.import_module(f"skyslot.solver.{solver_module}")
        )
        return importlib.import_module(f"skyslot.app.field.{module}")

    async def _import_sites(self) -> None:
        await (await self._load("import_dialog", "imports.sites.placing")).import_sites(
            self._window
        )

    async def _apply_preset(self) -> None:
        await (await self._load("preset_dialog", "model.physical_units")).apply_preset(self._window)

    async def _show_stress_view(self) -> None:
        module = await self._load("stress_view", "studies.stress.margins")
        self.stress_view = self.stress_view or module.StressView(self._window)
        self.stress_view.show()
        self.stress_view.raise_()
        self.stress_view.activateWindow()

    async def _switch_map(self) -> None:
        """The first time, the user is shown which server will be asked, and may refuse."""
        module = await self._load("source_dialog", "geo.tiles")
        source = module.saved_source(self._window.settings)
        if self._map_action.isChecked() and source is None:
            await self._choose_server()
        else:
            self._show_map(source if self._map_action.isChecked() else None)

    async def _choose_server(self) -> None:
        module = await self._load("source_dialog", "geo.tiles")
        dialog = module.SourceDialog(self._window)
        if await accepted(dialog):
            source = dialog.form.value()
            module.save_source(self._window.settings, source)
            self._show_map(source)
        self._map_action.setChecked(self.base_map is not None)

    def _show_map(self, source: Any) -> None:
        from skyslot.app.field.base_map import BaseMap

        if self.base_map is not None:
            self.base_map.remove()
        self.base_map = None if source is None else BaseMap(self._window, source)
        self._window.settings.setValue(_MAP_ON, source is not None)

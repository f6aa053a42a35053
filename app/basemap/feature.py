"""The View menu's commands for the base map, which is loaded on first use."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from skyslot.app.widgets.dialogs import accepted
from skyslot.app.window.feature import Window, preload

if TYPE_CHECKING:
    from skyslot.app.basemap.layer import BaseMap
    from skyslot.solver.geo.tiles import TileSource

_MAP_ON = "base_map/on"
_TILES = "skyslot.solver.geo.tiles"


def install(window: Window) -> None:
    BaseMapSwitch(window)


class BaseMapSwitch(QObject):
    """Lives as long as the window, and holds the base map while it is on."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget)
        self._window = window
        self.base_map: BaseMap | None = None
        self._action = window.add_action("View", "&Base map", self._switch, checkable=True)
        window.add_action("View", "Base map server…", self._choose_server)
        if window.settings.value(_MAP_ON, False, bool):
            self._action.setChecked(True)
            window.spawn(self._switch())

    async def _switch(self) -> None:
        """The first time, the user is shown which server will be asked, and may refuse."""
        await preload(self._window, _TILES)
        from skyslot.app.basemap.source_dialog import saved_source

        source = saved_source(self._window.settings)
        if self._action.isChecked() and source is None:
            await self._choose_server()
        else:
            self._show(source if self._action.isChecked() else None)

    async def _choose_server(self) -> None:
        await preload(self._window, _TILES)
        from skyslot.app.basemap.source_dialog import SourceDialog, save_source

        dialog = SourceDialog(self._window)
        if await accepted(dialog):
            source = dialog.form.value()
            save_source(self._window.settings, source)
            self._show(source)
        self._action.setChecked(self.base_map is not None)

    def _show(self, source: "TileSource | None") -> None:
        from skyslot.app.basemap.layer import BaseMap

        if self.base_map is not None:
            self.base_map.remove()
        self.base_map = None if source is None else BaseMap(self._window, source)
        self._window.settings.setValue(_MAP_ON, source is not None)

"""File > Import, and files dropped on the window. The rest is loaded on first use."""

from pathlib import Path

from skyslot.app.widgets.dialogs import open_path
from skyslot.app.window.feature import Window, preload

_FILTERS = (
    "Sites, zones, buildings, measurements and paths (*.csv *.tsv *.txt *.xlsx *.geojson "
    "*.geojsonl *.geojsonseq *.json *.jsonl *.air *.kml *.kmz *.plan *.osm *.gpx *.gpkg *.shp "
    "*.zip *.gz *.waypoints *.mat *.npy *.npz);;All files (*)"
)


def install(window: Window) -> None:
    async def take(path: Path) -> None:
        await preload(window, "skyslot.solver.imports.kinds")
        from skyslot.app.imports.importing import import_file

        await import_file(window, path)

    async def choose() -> None:
        beside = window.session.document.path
        folder = str(beside.parent) if beside else ""
        if path := await open_path(window.widget, "Import", _FILTERS, folder):
            await take(path)

    window.add_action("File", "&Import…", choose, shortcut="Ctrl+I")
    window.take_other_files(take)

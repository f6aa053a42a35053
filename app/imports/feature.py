"""The File > Import commands, loaded on first use."""

from skyslot.app.window.feature import Window, preload


def install(window: Window) -> None:
    async def sites() -> None:
        await preload(window, "skyslot.solver.imports.sites.placing")
        from skyslot.app.imports.sites_dialog import import_sites

        await import_sites(window)

    async def buildings() -> None:
        await preload(window, "skyslot.solver.imports.buildings.placing")
        from skyslot.app.imports.buildings_dialog import import_buildings

        await import_buildings(window)

    window.add_action("File", "&Import sites…", sites)
    window.add_action("File", "Import &buildings…", buildings)

"""The File > Import commands, loaded on first use."""

from skyslot.app.window.feature import Window, preload


def install(window: Window) -> None:
    async def start() -> None:
        await preload(window, "skyslot.solver.imports.sites.placing")
        from skyslot.app.imports.sites_dialog import import_sites

        await import_sites(window)

    window.add_action("File", "&Import sites…", start)

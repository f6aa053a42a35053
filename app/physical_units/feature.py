"""The Edit > Physical units command, loaded on first use."""

from skyslot.app.window.feature import Window, preload


def install(window: Window) -> None:
    async def start() -> None:
        await preload(window, "skyslot.solver.model.physical_units")
        from skyslot.app.physical_units.dialog import apply_physical_units

        await apply_physical_units(window)

    window.add_action("Edit", "Physical &units…", start)

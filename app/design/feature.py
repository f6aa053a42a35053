"""The Studies > Design the network command, loaded on first use."""

from skyslot.app.window.feature import Window, preload


def install(window: Window) -> None:
    async def show() -> None:
        await preload(window, "skyslot.solver.studies.design.api")
        from skyslot.app.design.view import DesignView

        view = window.widget.findChild(DesignView) or DesignView(window)
        view.show()
        view.activateWindow()

    window.add_action("Studies", "&Design the network…", show)

"""The Studies > Stress test command, loaded on first use."""

from skyslot.app.window.feature import Window, preload


def install(window: Window) -> None:
    async def show() -> None:
        await preload(window, "skyslot.solver.studies.margins")
        from skyslot.app.stress.view import StressView

        view = window.widget.findChild(StressView) or StressView(window)
        view.show()
        view.raise_()
        view.activateWindow()

    window.add_action("Studies", "S&tress test…", show, needs_result=True)

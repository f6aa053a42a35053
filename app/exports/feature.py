"""The File > Export menu. Each command is loaded on first use."""

from functools import partial

from skyslot.app.window.feature import Window

_DATA_EXPORTS = {
    "csv": "Numbers as CSV…",
    "mat": "Numbers for MATLAB…",
    "trajectory": "Timed trajectories (recommended for flight)…",
    "skybrush": "Skybrush trajectories…",
    "crazyswarm": "Crazyswarm trajectories…",
    "plan": "QGroundControl plans…",
    "waypoints": "Mission Planner waypoints…",
    "kml": "KML tracks…",
}


def install(window: Window) -> None:
    async def figures() -> None:
        from skyslot.app.exports.figure_dialog import export_result_figures

        await export_result_figures(window)

    async def animation() -> None:
        from skyslot.app.exports.animation_dialog import export_animation

        await export_animation(window)

    async def data(kind: str) -> None:
        from skyslot.app.exports.delivery import export_result

        await export_result(window, kind)

    add = partial(window.add_action, "File/Export", needs_result=True)
    add("Figures…", figures)
    add("Animation…", animation)
    for kind, text in _DATA_EXPORTS.items():
        add(text, partial(data, kind))

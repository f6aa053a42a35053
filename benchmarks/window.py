"""How responsive the window is. Prints a Markdown table.

    xvfb-run -a -s "-screen 0 1920x1080x24" python benchmarks/window.py [SCENARIO...]

Each scenario gets a fresh process with a window that fills the screen, so the first solve
includes whatever the planner still has to load. `district` has 500 buildings, 3 BSs and 4 UAVs,
and the BS that is dragged shows its shadows. `metro` has 50 three-sector sites, 20 UAVs and
150 slots; a whole site is dragged, and the paper's method refuses it.

- Stall: the longest gap between ticks of a 2 ms timer on the GUI thread, from the click on Solve
  until the result has been playing for half a second. A paper solve is stopped after 20 s.
- Dragging: frames painted per second while a mouse that reports at 125 Hz moves a BS, with the
  plan and the Objects panel showing, and Live re-plan off.
- Live drag: the same with Live re-plan on and the mission playing. Plans are those that were
  audited and shown, each for another position of the BS.
- Plan after release: the wait from the end of a live drag until a new plan is on show.
- Playback: frames painted per second. The playback clock asks for 67.
"""

import argparse
import asyncio
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

SCENARIOS = (
    "setting1-mi60",
    "setting1-mi100",
    "setting2-mi60",
    "setting2-mi100",
    "city",
    "district",
    "metro",
)
SOLVER_MODULES = ("cvxpy", "clarabel", "llvmlite", "scipy", "matplotlib")
COLUMNS = {
    "shown_s": "Window shown (s)",
    "loaded": "Solver modules loaded by then",
    "fast_ms": "Longest stall, fast (ms)",
    "paper_ms": "Longest stall, paper (ms)",
    "drag_fps": "Dragging (frames/s)",
    "live_fps": "Live drag (frames/s)",
    "live_plans": "Live drag (plans/s)",
    "replan_s": "Plan after release (s)",
    "play_fps": "Playback (frames/s)",
    "heat_fps": "Playback with the rate map (frames/s)",
}
SAMPLE_S = 3.0
PAPER_S = 20.0
MOUSE_S = 0.008
TURNS_PER_S = 0.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS, help="bundled scenarios' names")
    parser.add_argument("--spawned-at", type=float, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.spawned_at is not None:
        measure_here(args.scenarios[0], args.spawned_at)
        return
    import missions

    from skyslot.solver.methods.fast.planner import prepare

    prepare(missions.bundled("setting1-mi60"))
    print(f"| Scenario | {' | '.join(COLUMNS.values())} |\n|---|{'---:|' * len(COLUMNS)}")
    for name in args.scenarios:
        figures = measure_in_child(name)
        print(f"| `{name}` | {' | '.join(str(figures[key]) for key in COLUMNS)} |", flush=True)
    print(f"\nWindow: {figures['window']}.")


def measure_in_child(name: str) -> dict[str, Any]:
    import missions

    from skyslot.solver import save_scenario

    with tempfile.TemporaryDirectory() as state:
        path = Path(state) / f"{name}.toml"
        made = {"district": missions.district, "metro": lambda: missions.network(50, 20, 150)}
        if name in made:
            save_scenario(made[name](), path)
        command = [
            sys.executable,
            __file__,
            str(path) if name in made else name,
            "--spawned-at",
            str(time.time()),
        ]
        environment = os.environ | {"SKYSLOT_STATE_DIR": state}
        return json.loads(subprocess.check_output(command, env=environment, timeout=900))


def measure_here(name: str, spawned_at: float) -> None:
    from skyslot.app.document import examples
    from skyslot.app.window.launch import launch

    def begin(window: Any) -> None:
        sys.excepthook = sys.__excepthook__
        window.spawn(Probe(window, spawned_at).report()).add_done_callback(
            lambda _: window.end(keep_unsaved=False)
        )

    launch(name if name.endswith(".toml") else str(examples.folder() / f"{name}.toml"), begin)


class Probe:
    """Drives one window, and counts the frames that its map paints."""

    def __init__(self, window: Any, spawned_at: float) -> None:
        self.window, self.session, self.map = window, window.session, window.views.map
        self.frames = self.plans = 0
        self.figures: dict[str, Any] = {}
        self._spawned_at = spawned_at
        self.map.add_layer(self._count, cached=False)
        self.map.redraw()
        self.session.solver.ended.connect(self._count_plan)

    async def report(self) -> None:
        from PySide6.QtGui import QGuiApplication

        window, figures = self.window, self.figures
        await until(lambda: self.frames > 0)
        window.showNormal()
        window.setGeometry(window.screen().availableGeometry())
        await asyncio.sleep(0.2)
        window.docks.reset()
        await until(lambda: self.session.document.title != "Untitled")
        await asyncio.sleep(0.2)  # sooner than anyone could click, but after the file is drawn
        figures["fast_ms"] = await self.longest_stall_ms("fast", math.inf)
        shown = self.session.runs.current
        figures["paper_ms"] = await self.longest_stall_ms("paper", PAPER_S)
        self.session.runs.show(shown)
        figures["play_fps"] = await self.playback_fps()
        self.map.heat.set_kind("rate")
        figures["heat_fps"] = await self.playback_fps()
        self.map.heat.set_kind("")
        self.session.clock.play()
        figures["live_fps"], figures["live_plans"] = await self.drag_rates()
        figures["replan_s"] = await self.wait_for_new_plan_s()
        self.session.replanner.switch(False)
        self.session.clock.pause()
        await until(lambda: not self.session.jobs.active)
        figures["drag_fps"], _ = await self.drag_rates()
        platform = QGuiApplication.platformName()
        figures["window"] = f"{window.width()} × {window.height()} on Qt's {platform} platform"
        print(json.dumps(figures))

    async def longest_stall_ms(self, method: str, most_s: float) -> int:
        from PySide6.QtCore import Qt, QTimer

        solver, ticks = self.session.solver, [time.perf_counter()]
        heart = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        heart.timeout.connect(lambda: ticks.append(time.perf_counter()))
        heart.start()
        solver.set_options(replace(solver.options, method=method))
        self.window.menus.solve_bar.buttons[0].click()
        await until(lambda: solver.running is None or ticks[-1] - ticks[0] > most_s)
        solver.stop()
        await until(lambda: solver.running is None)
        await asyncio.sleep(0.5)
        heart.stop()
        self.session.clock.pause()
        return round(1e3 * max(map(float.__sub__, ticks[1:], ticks)))

    async def playback_fps(self) -> int:
        self.session.clock.play()
        await asyncio.sleep(0.3)
        frames, began = self.frames, time.perf_counter()
        await asyncio.sleep(SAMPLE_S)
        self.session.clock.pause()
        return round((self.frames - frames) / (time.perf_counter() - began))

    async def drag_rates(self) -> tuple[int, float]:
        """Frames and plans per second."""
        from PySide6.QtCore import QPoint, Qt
        from PySide6.QtTest import QTest

        surface, left = self.map.viewport(), Qt.MouseButton.LeftButton
        stations = self.session.document.scenario.base_stations
        site = stations[len(stations) // 2].position_m
        home = self.map.frame.pixel(site).toPoint()
        QTest.mouseClick(surface, left, pos=home)
        await asyncio.sleep(0.3)
        QTest.mousePress(surface, left, pos=home)
        frames, plans, began = self.frames, self.plans, time.perf_counter()
        while (elapsed := time.perf_counter() - began) < SAMPLE_S:
            turn = TURNS_PER_S * math.tau * elapsed
            offset = QPoint(round(40 * math.cos(turn)), round(40 * math.sin(turn)))
            QTest.mouseMove(surface, home + offset)
            await asyncio.sleep(MOUSE_S - (time.perf_counter() - began) % MOUSE_S)
        QTest.mouseRelease(surface, left, pos=home + offset)
        if not self.session.document.modified:
            raise RuntimeError("The drag missed the BS.")
        return round((self.frames - frames) / elapsed), round((self.plans - plans) / elapsed, 1)

    async def wait_for_new_plan_s(self) -> float:
        """From the release until a plan that was made for the scenario as it now is, is shown."""
        began, runs = time.perf_counter(), self.session.runs
        await until(lambda: runs.fits and runs.result.history[-1].stage != "Previous plan")
        return round(time.perf_counter() - began, 1)

    def _count_plan(self, solve: Any) -> None:
        self.plans += solve.live and solve.best is not None

    def _count(self, _: object) -> None:
        if not self.frames:
            self.figures["shown_s"] = round(time.time() - self._spawned_at, 2)
            loaded = [name for name in SOLVER_MODULES if name in sys.modules]
            self.figures["loaded"] = ", ".join(loaded) or "none"
        self.frames += 1


async def until(condition: Callable[..., bool]) -> None:
    while not condition():
        await asyncio.sleep(0.02)


if __name__ == "__main__":
    main()

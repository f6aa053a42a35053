"""Make the guide's screenshots and the README's animation. It needs no display.

    python docs/make_images.py [NAME...]

They show the real window. Each frame waits for its re-plan, so a busy machine only takes longer.
"""

import argparse
import asyncio
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageOps, ImageQt
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from skyslot.app.design.view import DesignView
from skyslot.app.document import examples
from skyslot.app.map.ellipses import ELLIPSES
from skyslot.app.window.launch import launch
from skyslot.app.window.main import MainWindow
from skyslot.solver.files.atomic import replacing

FOLDER = Path(__file__).parent / "images"
SIZE = (1366, 768)
NO_ERRORS = {  # a moving drag shows plans that no flights have confirmed
    "uncertainty.position_error_m": 0,
    "uncertainty.pointing_error_deg": 0,
    "uncertainty.samples_per_slot": 1,
}
DRAG_M = np.array([(150, 130), (150, 30), (250, -10), (250, 120), (150, 130)])  # a BS, in a loop
NEW_ZONE = {"name": "Closed", "center_m": (370, -155), "radius_m": 55}
FRAMES_PER_LEG = 7
FRAME_MS, REST_MS = 140, 700  # the window re-plans up to seven times a second
POINTER_PX = np.array([(0, 0), (0, 22), (5, 17), (9, 26), (13, 24), (9, 16), (16, 16)])


async def first_minute(window: MainWindow) -> list[Image.Image]:
    await show(window, examples.FIRST, 6, ["δ", "Rate", "MI"])
    return [picture(window)]


async def deliveries(window: MainWindow) -> list[Image.Image]:
    await show(window, "hospital.toml", 14, ["Rate", "Speed"])
    return [without_forms(window, picture(window))]


async def intruder(window: MainWindow) -> list[Image.Image]:
    await show(window, "hospital.toml", 16, ["Detection", "Error"])
    await choose(window, "Detection")
    return [without_forms(window, picture(window))]


async def replan(window: MainWindow) -> list[Image.Image]:
    await show(window, examples.FIRST, 12, ["δ", "Rate", "MI"])
    await choose(window, "Re-plan from here")
    window.session.document.set_values({"no_fly_zones.new": NEW_ZONE}, "Add a zone")
    await settled(window)
    return [without_forms(window, picture(window))]


async def design(window: MainWindow) -> list[Image.Image]:
    await show(window, examples.FIRST, 6, ["δ", "Rate", "MI"])
    await choose(window, "Design the network…")
    view = window.findChild(DesignView)
    view.start_button.click()
    await settled(window)
    frame = picture(window)
    corner = window.mapFromGlobal(view.mapToGlobal(QPoint(0, 0)))
    frame.paste(ImageOps.expand(picture(view), 1, "grey"), (corner.x() - 1, corner.y() - 1))
    return [without_forms(window, frame)]


async def drag(window: MainWindow) -> list[Image.Image]:
    await show(window, "downtown.toml", 7, ["δ", "Rate"])
    window.session.document.set_values(NO_ERRORS, "Leave out the errors")
    for title in ("Scenario", "Objects", "Problems", "Convergence", "Constraints", "Runs"):
        window.docks.by_title[title].hide()
    column = [window.docks.by_title[title] for title in ("Summary", "Charts")]
    window.resizeDocks(column, [280, 410], Qt.Orientation.Vertical)
    window.views.map.hidden.add(ELLIPSES)
    await settled(window)
    window.views.map.fit_all()
    return await film_drag(window)


SCENES = {
    "window.png": first_minute,
    "deliveries.png": deliveries,
    "intruder.png": intruder,
    "replan.png": replan,
    "design.png": design,
    "drag.gif": drag,
}


async def make(window: MainWindow, name: str) -> None:
    window.showNormal()
    window.resize(*SIZE)
    window.theme.set_mode("light")
    await settled(window)
    window.docks.reset()
    frames = await SCENES[name](window)
    with replacing(FOLDER / name) as draft:
        if len(frames) > 1:
            save_film(frames, draft)
        else:
            frames[0].save(draft, "PNG", optimize=True)
    print(f"Wrote {FOLDER / name}")


async def choose(window: MainWindow, text: str) -> None:
    """Choose the menu item with this text."""
    actions = window.findChildren(QAction)
    next(action for action in actions if action.text().replace("&", "") == text).trigger()
    await settled(window)


async def show(window: MainWindow, example: str, slot: int, charts: list[str]) -> None:
    await window.start(examples.folder() / example)
    await settled(window)
    window.session.clock.pause()
    window.session.clock.seek(slot)
    window.views.timeline.choose(charts)
    await settled(window)


async def film_drag(window: MainWindow) -> list[Image.Image]:
    view, frames = window.views.map, []
    legs = np.linspace(DRAG_M[:-1], DRAG_M[1:], FRAMES_PER_LEG, endpoint=False, axis=1)
    pixels = [view.frame.pixel(point).toPoint() for point in legs.reshape(-1, 2)]
    QTest.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=pixels[0])
    for pixel in pixels:
        QTest.mouseMove(view.viewport(), pixel)
        await settled(window)
        frames.append(with_pointer(picture(window), view.viewport().mapTo(window, pixel)))
    return frames


def picture(widget: QWidget) -> Image.Image:
    return ImageQt.fromqpixmap(widget.grab()).convert("RGB")


def without_forms(window: MainWindow, frame: Image.Image) -> Image.Image:
    """The map and the results alone, so that their text can be read at the width of a page."""
    centre = window.centralWidget().geometry()
    return frame.crop((centre.left(), centre.top(), frame.width, window.statusBar().y()))


def with_pointer(frame: Image.Image, at: QPoint) -> Image.Image:
    corners = POINTER_PX + np.array([at.x(), at.y()])
    ImageDraw.Draw(frame).polygon(corners.ravel().tolist(), fill="black", outline="white")
    return frame


def save_film(frames: list[Image.Image], path: Path) -> None:
    """With one palette and no dithering, a frame holds only the pixels that changed."""
    palette = frames[0].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    times_ms = [FRAME_MS if n % FRAMES_PER_LEG else REST_MS for n in range(len(frames))]
    first.save(path, "GIF", save_all=True, append_images=rest, duration=times_ms, loop=0)


async def settled(window: MainWindow) -> None:
    session, views = window.session, window.views
    await asyncio.sleep(0.3)
    while session.jobs.active or session.replanner.waiting or views.timeline.drawing:
        await asyncio.sleep(0.3)


def begin(name: str, window: MainWindow) -> None:
    sys.excepthook = sys.__excepthook__
    window.spawn(make(window, name)).add_done_callback(lambda _: window.end())


def make_in_new_window(name: str) -> None:
    with tempfile.TemporaryDirectory() as state:
        os.environ.update(SKYSLOT_STATE_DIR=state, QT_QPA_PLATFORM="offscreen")
        os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # of the offscreen platform
        launch(str(examples.folder() / examples.FIRST), partial(begin, name))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(SCENES)}")
    names = parser.parse_args().names or list(SCENES)
    if unknown := [name for name in names if name not in SCENES]:
        parser.error(f"there is no picture called {unknown[0]}; choose from {', '.join(SCENES)}")
    if len(names) == 1:
        make_in_new_window(names[0])
    else:  # a process for each, so that no scene's edits show in the next
        for name in names:
            subprocess.run([sys.executable, __file__, name], check=True)

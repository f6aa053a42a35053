"""Regenerates the README's animation and the tutorial's screenshots. It needs no display.

python docs/make_images.py

They show the real window. Each frame waits for its re-plan, so a busy machine only takes longer.
"""

import asyncio
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageQt
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from skyslot.app.document import examples
from skyslot.app.map.ellipses import ELLIPSES
from skyslot.app.window.launch import launch
from skyslot.app.window.main import MainWindow
from skyslot.solver.files.atomic import replacing

FOLDER = Path(__file__).parent / "images"
SIZE = (1366, 768)
# Each picture's example, slot and charts.
SCREENSHOTS = {
    "window.png": (examples.FIRST, 6, ["δ", "Rate", "MI"]),
    "hospital.png": ("hospital.toml", 10, ["Rate", "Detection", "Error"]),
}
FILM = "drag.gif"
FILMED = "downtown.toml", 7, ["δ", "Rate"]
NO_ERRORS = {  # a moving drag shows plans that no flights have confirmed
    "uncertainty.position_error_m": 0,
    "uncertainty.pointing_error_deg": 0,
    "uncertainty.samples_per_slot": 1,
}
DRAG_M = np.array([(150, 130), (150, 30), (250, -10), (250, 120), (150, 130)])  # a BS, in a loop
FRAMES_PER_LEG = 7
FRAME_MS, REST_MS = 140, 700  # the window re-plans up to seven times a second
POINTER_PX = np.array([(0, 0), (0, 22), (5, 17), (9, 26), (13, 24), (9, 16), (16, 16)])


async def make_all(window: MainWindow) -> None:
    window.showNormal()
    window.resize(*SIZE)
    window.theme.set_mode("light")
    await settled(window)
    window.docks.reset()
    for name, scene in SCREENSHOTS.items():
        await show(window, *scene)
        with replacing(FOLDER / name) as draft:
            picture(window).save(draft, "PNG", optimize=True)
    await show(window, *FILMED)
    window.session.document.set_values(NO_ERRORS, "Leave out the errors")
    for title in ("Scenario", "Objects", "Problems", "Convergence", "Constraints", "Runs"):
        window.docks.by_title[title].hide()
    column = [window.docks.by_title[title] for title in ("Summary", "Charts")]
    window.resizeDocks(column, [280, 410], Qt.Orientation.Vertical)
    window.views.map.hidden.add(ELLIPSES)
    await settled(window)
    window.views.map.fit_all()
    save_film(await film_drag(window))
    print(f"Wrote {', '.join(SCREENSHOTS)} and {FILM} in {FOLDER}")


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


def picture(window: MainWindow) -> Image.Image:
    return ImageQt.fromqpixmap(window.grab()).convert("RGB")


def with_pointer(frame: Image.Image, at: QPoint) -> Image.Image:
    corners = POINTER_PX + np.array([at.x(), at.y()])
    ImageDraw.Draw(frame).polygon(corners.ravel().tolist(), fill="black", outline="white")
    return frame


def save_film(frames: list[Image.Image]) -> None:
    """With one palette and no dithering, a frame holds only the pixels that changed."""
    palette = frames[0].quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    times_ms = [FRAME_MS if n % FRAMES_PER_LEG else REST_MS for n in range(len(frames))]
    with replacing(FOLDER / FILM) as draft:
        first.save(draft, "GIF", save_all=True, append_images=rest, duration=times_ms, loop=0)


async def settled(window: MainWindow) -> None:
    session, views = window.session, window.views
    await asyncio.sleep(0.3)
    while session.jobs.active or session.replanner.waiting or views.timeline.drawing:
        await asyncio.sleep(0.3)


def begin(window: MainWindow) -> None:
    sys.excepthook = sys.__excepthook__
    window.spawn(make_all(window)).add_done_callback(lambda _: window.end())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as state:
        os.environ.update(SKYSLOT_STATE_DIR=state, QT_QPA_PLATFORM="offscreen")
        os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # of the offscreen platform
        launch(str(examples.folder() / examples.FIRST), begin)

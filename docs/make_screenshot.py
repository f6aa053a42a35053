"""Regenerates docs/images/window.png, the README's screenshot. It needs no display.

python docs/make_screenshot.py
"""

import asyncio
import os
import sys
import tempfile
from pathlib import Path

from skyslot.app.document import examples
from skyslot.app.window.launch import launch
from skyslot.app.window.main import MainWindow
from skyslot.solver.files.atomic import replacing

TARGET = Path(__file__).parent / "images" / "window.png"
SIZE = (1440, 860)
SLOT = 6.0


async def pose(window: MainWindow) -> None:
    session = window.session
    window.showNormal()
    window.resize(*SIZE)
    window.theme.set_mode("light")
    await settled(window)
    window.docks.reset()
    session.clock.pause()
    session.clock.seek(SLOT)
    await settled(window)
    with replacing(TARGET) as draft:
        window.grab().save(str(draft))
    print(f"Wrote {TARGET}")


async def settled(window: MainWindow) -> None:
    await asyncio.sleep(0.3)
    while window.session.jobs.active or window.views.timeline.drawing:
        await asyncio.sleep(0.3)


def begin(window: MainWindow) -> None:
    sys.excepthook = sys.__excepthook__
    window.spawn(pose(window)).add_done_callback(lambda _: window.end())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as state:
        os.environ.update(SKYSLOT_STATE_DIR=state, QT_QPA_PLATFORM="offscreen", QT_SCALE_FACTOR="2")
        os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # of the offscreen platform
        launch(str(examples.folder() / examples.FIRST), begin)

"""Run by the Python of a clean installation: is everything there, and does the window open?"""

import sys
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QTimer

from skyslot.app.document import examples
from skyslot.app.widgets.theme import icon
from skyslot.app.window.launch import launch
from skyslot.app.window.main import MainWindow

checkout = Path(sys.argv[1])
installed = Path(str(resources.files("skyslot.solver"))).parent
assert not installed.is_relative_to(checkout), f"{installed} is not a separate installation"

missing = [
    str(path.relative_to(checkout))
    for folder in ("app", "resources", "scenarios", "solver")
    for path in (checkout / folder).rglob("*.*")
    if "__pycache__" not in path.parts and not (installed / path.relative_to(checkout)).exists()
]
assert not missing, f"not installed: {missing}"

titles = [example.title for example in examples.catalogue()]
seen: dict[str, bool] = {}


def look(window: MainWindow) -> None:
    try:
        seen["window"] = window.isVisible()
        seen["example"] = window.session.document.scenario.name in titles
        image = icon("play", "#000000").pixmap(16).toImage()
        seen["icons"] = image.pixelColor(image.rect().center()).alpha() > 0
    finally:
        window.end(keep_unsaved=False)


status = launch(None, lambda window: QTimer.singleShot(2000, lambda: look(window)))
assert (status, seen) == (0, {"window": True, "example": True, "icons": True}), (status, seen)
print(f"The window opened with its icons and {len(titles)} examples.")

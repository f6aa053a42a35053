"""Run by the Python of a clean installation: is all there, and do window and Help open?"""

import re
import sys
from importlib import resources
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, QUrl, Slot
from PySide6.QtGui import QDesktopServices

from skyslot.app.document import examples
from skyslot.app.widgets.theme import icon
from skyslot.app.window.launch import launch
from skyslot.app.window.main import MainWindow
from skyslot.app.window.manual import open_manual

checkout = Path(sys.argv[1])
installed = Path(str(resources.files("skyslot.solver"))).parent
assert not installed.is_relative_to(checkout), f"{installed} is not a separate installation"

missing = [
    str(path.relative_to(checkout))
    for folder in ("app", "docs", "resources", "scenarios", "solver")
    for path in (checkout / folder).rglob("*.*")
    if not {"__pycache__", ".ipynb_checkpoints"} & set(path.parts)
    and not (installed / path.relative_to(checkout)).exists()
]
assert not missing, f"not installed: {missing}"

titles = [example.title for example in examples.catalogue()]
seen: dict[str, bool] = {}


class Browser(QObject):
    """Stands in for the user's."""

    @Slot(QUrl)
    def visit(self, url: QUrl) -> None:
        pages = Path(url.toLocalFile()).parent.rglob("*.html")
        site = "".join(page.read_text("utf-8") for page in pages)
        seen["equations"] = "<mfrac>" in site
        seen["docstrings"] = 'id="skyslot.solver.solve"' in site
        seen["offline"] = not re.search(r'<(script|link|img) [^>]*(src|href)="(https?:)?//', site)


async def look(window: MainWindow) -> None:
    try:
        seen["window"] = window.isVisible()
        seen["example"] = window.session.document.scenario.name in titles
        image = icon("play", "#000000").pixmap(16).toImage()
        seen["icons"] = image.pixelColor(image.rect().center()).alpha() > 0
        QDesktopServices.setUrlHandler("file", Browser(window), "visit")
        await open_manual(window.session.jobs)
        QDesktopServices.unsetUrlHandler("file")
    finally:
        window.end(keep_unsaved=False)


status = launch(None, lambda window: QTimer.singleShot(2000, lambda: window.spawn(look(window))))
assert status == 0, status
expected = ["window", "example", "icons", "equations", "docstrings", "offline"]
assert seen == dict.fromkeys(expected, True), seen
print(f"The window opened with its icons, its manual and {len(titles)} examples.")

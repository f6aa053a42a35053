"""Refresh the figures and the table of claims in reproduction.md, by running `skyslot reproduce`.

    python docs/make_reproduction.py [FOLDER]

The run goes into a temporary folder, unless one is named; a named one is resumed.
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from skyslot.app.cli.main import main
from skyslot.solver.files.atomic import write_atomic

DOCS = Path(__file__).parent
PAGE = DOCS / "reproduction.md"
FIGURES = ("fig3", "fig4", "fig5", "fig6", "fig7", "fig8", "fig9", "fig10a", "fig10b")
BEGIN, END = "<!-- claims: begin -->\n", "<!-- claims: end -->\n"


def refresh(folder: Path) -> int:
    if status := main(["reproduce", "--format", "png", "-o", str(folder)]):
        return status
    (DOCS / "images").mkdir(exist_ok=True)
    for name in FIGURES:
        write_atomic(DOCS / "images" / f"{name}.png", shrunk(folder / f"{name}.png"))
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(BEGIN)
    claims = (folder / "claims.md").read_text(encoding="utf-8")
    write_atomic(PAGE, before + BEGIN + claims + END + rest.partition(END)[2])
    return 0


def shrunk(path: Path) -> bytes:
    """From 600 dpi to 150, with a palette."""
    data = io.BytesIO()
    with Image.open(path) as image:
        small = image.convert("RGB").reduce(4)
    small.quantize(256, Image.Quantize.MAXCOVERAGE).save(data, "png", optimize=True)
    return data.getvalue()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(refresh(Path(sys.argv[1] if len(sys.argv) > 1 else scratch)))

"""Refresh the figures and the table of claims in reproduction.md, from `skyslot reproduce`.

    python docs/make_reproduction.py [--fast FOLDER] [--paper FOLDER]

Each method runs in a temporary folder, unless one is named. A named folder that holds a finished
reproduction is used as it is, and any other is resumed. The figures are the fast method's.
"""

import argparse
import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from skyslot.app.cli.main import main
from skyslot.docs.claim_causes import compare_methods
from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import write_atomic

DOCS = Path(__file__).parent
PAGE = DOCS / "reproduction.md"
FIGURES = ("fig3", "fig4", "fig5", "fig6", "fig7", "fig8", "fig9", "fig10a", "fig10b")
EFFORTS = {"fast": "normal", "paper": "quick"}
BEGIN, END = "<!-- claims: begin -->\n", "<!-- claims: end -->\n"


def refresh(folders: dict[str, Path]) -> int:
    for method, folder in folders.items():
        finished = all((folder / f"{name}.png").exists() for name in FIGURES)
        options = ["--method", method, "--effort", EFFORTS[method], "--format", "png"]
        if not finished and (status := main(["reproduce", *options, "-o", str(folder)])):
            return status
    claims = compare_methods(folders["paper"], folders["fast"])
    (DOCS / "images").mkdir(exist_ok=True)
    for name in FIGURES:
        write_atomic(DOCS / "images" / f"{name}.png", shrunk(folders["fast"] / f"{name}.png"))
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(BEGIN)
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
        parser = argparse.ArgumentParser(description=__doc__)
        for method in EFFORTS:
            parser.add_argument(
                f"--{method}", type=Path, default=Path(scratch, method), metavar="FOLDER"
            )
        try:
            sys.exit(refresh(vars(parser.parse_args())))
        except InputError as error:
            sys.exit(str(error))

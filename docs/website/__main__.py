"""Build the manual as a site. Any warning fails the build."""

import argparse
import sys
from pathlib import Path

from skyslot.docs.website.building import HOME_PAGE, build

parser = argparse.ArgumentParser("python -m skyslot.docs.website", description=__doc__)
parser.add_argument("folder", type=Path, help="where to write the site")
folder = parser.parse_args().folder.resolve()
if not build(folder, strict=True):
    sys.exit("The manual has the faults that are listed above.")
print((folder / HOME_PAGE).as_uri())

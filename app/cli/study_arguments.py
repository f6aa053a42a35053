"""Options that the commands for studies and exports share. Importing this loads no solver."""

import argparse
from collections.abc import Sequence

STILL_FORMATS = ("pdf", "svg", "png")


def add_folder(parser: argparse.ArgumentParser, remark: str = "it is made if need be") -> None:
    """Add -o DIR."""
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help=f"the folder to write to; {remark}"
    )


def add_source(parser: argparse.ArgumentParser) -> None:
    """Add the argument that names what to export."""
    parser.add_argument("source", metavar="RESULT.json", help="a result, or the folder of a sweep")


def add_workers(parser: argparse.ArgumentParser) -> None:
    """Add --jobs and --scheduler."""
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="solves to run at once (default: one for each core)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="solve on the Dask cluster with this scheduler"
    )


def add_figure_options(
    parser: argparse.ArgumentParser, formats: Sequence[str] = STILL_FORMATS, default: str = "pdf"
) -> None:
    """Add --format, which collects a list, and --width."""
    parser.add_argument(
        "--format",
        action="append",
        type=str.lower,
        choices=formats,
        help=f"of the figures (default: {default}); may be repeated",
    )
    parser.add_argument(
        "--width",
        type=str.lower,
        choices=("column", "page"),
        help="IEEE's 3.5 in or 7.16 in (default: a column for one panel, a page for several)",
    )

"""What the import commands share."""

import argparse
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from skyslot.app.cli.arguments import stated_options
from skyslot.app.cli.progress import say

if TYPE_CHECKING:
    from skyslot.solver import Scenario
    from skyslot.solver.imports.imported import Imported
    from skyslot.solver.plan import Array

_CORRECTING = "--column and --height-unit change that."


def add_import_arguments(
    parser: argparse.ArgumentParser,
    metavar: str,
    about: str,
    selection: Mapping[str, str],
    roles: str,
) -> None:
    """Add the arguments of every import, a number for each of `selection`, and --column's roles."""
    parser.add_argument("source", metavar=metavar, help=about)
    parser.add_argument("scenario", metavar="SCENARIO", help="the scenario to put them in (TOML)")
    parser.add_argument(
        "-o", "--output", required=True, metavar="NEW.toml", help="where to write the new scenario"
    )
    parser.add_argument(
        "--origin", nargs=2, metavar=("LAT", "LON"), help="set geo.origin_deg, the point (0, 0)"
    )
    parser.add_argument(
        "--crs", metavar="EPSG:N", help="the file's datum or grid (default: its own, or WGS 84)"
    )
    for name, text in selection.items():
        parser.add_argument(f"--{name}", metavar="X" if name.endswith("-m") else "N", help=text)
    parser.add_argument(
        "--encoding", metavar="NAME", help="code page of a file that is not Unicode, such as cp1251"
    )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=HEADING",
        help=f"read {roles} from the column with this heading or number, or from none; "
        "may be repeated",
    )
    parser.add_argument(
        "--height-unit",
        choices=("m", "ft"),
        help="the unit of heights that are bare numbers (default: as the file says, or m)",
    )
    parser.add_argument(
        "--sheet", metavar="NAME", help="a workbook's sheet (default: the one with positions)"
    )


def import_table(
    args: argparse.Namespace,
    noun: str,
    table: type,
    place: Callable[..., Any],
    remedies: Mapping[str, str],
) -> Any:
    """Read a "site list" or a "log", `place` it by the options in `table`, save, and return it."""
    from skyslot.solver import save_scenario
    from skyslot.solver.imports.sites.columns import ROLES, legend
    from skyslot.solver.imports.sites.reading import open_table, read_sites

    selection: object = stated_options(table, args)
    scenario = _receiving_scenario(args, noun)
    choices = _column_choices(args)
    has_origin = scenario.geo.origin_deg is not None
    with _advising(args.source, scenario, {}):
        opened = open_table(args.source, args.encoding, args.sheet)
        rows = read_sites(opened, has_origin, choices, args.crs, is_log=noun == "log")
    say(f"{legend(opened, rows.columns, ROLES)} {_CORRECTING}")
    with _advising(args.source, scenario, remedies, rows.points):
        placed = place(rows, scenario, selection)
    save_scenario(placed.scenario, args.output, like=args.scenario)
    return placed


def _column_choices(args: argparse.Namespace) -> dict[str, str]:
    from skyslot.solver import InputError

    if wrong := [text for text in args.column if "=" not in text]:
        raise InputError(f"--column {wrong[0]} must be ROLE=HEADING, as in height=Antennaht.")
    choices = {role.strip().lower(): name for role, name in (c.split("=", 1) for c in args.column)}
    return choices | ({"height-unit": args.height_unit} if args.height_unit else {})


def _receiving_scenario(args: argparse.Namespace, noun: str) -> "Scenario":
    """The scenario, with --origin, once the paths are sound. `noun` names the imported file."""
    from skyslot.solver import InputError, load_scenario, with_values
    from skyslot.solver.files.atomic import check_writable

    check_writable(args.output)
    if os.path.realpath(args.output) == os.path.realpath(args.source):
        raise InputError(f"The scenario would replace the {noun} {args.source}; change -o.")
    if args.source.lower().endswith(".toml"):
        raise InputError(f"{args.source} is a scenario; the {noun} comes first.")
    scenario = load_scenario(args.scenario)
    return with_values(scenario, {"geo.origin_deg": args.origin} if args.origin else {})


@contextmanager
def _advising(
    source: str, scenario: "Scenario", options: Mapping[str, str], points_deg: "Array | None" = None
) -> Iterator[None]:
    """Add the file's name to a refusal, and the options that would mend it, by the error's key."""
    from skyslot.solver import InputError
    from skyslot.solver.imports.area import centring_origin
    from skyslot.solver.imports.source import within_memory

    try:
        with within_memory():
            yield
    except InputError as error:
        options = {"crs": "--crs", "column": "--column", "encoding": "--encoding", **options}
        remedy = f" See {options[error.key]}." if error.key and error.key in options else ""
        if error.key == "geo.origin_deg" and points_deg is not None:
            latitude, longitude = centring_origin(points_deg, scenario)
            remedy = f" Add it, or pass --origin {latitude} {longitude} to fly amid them."
        raise InputError(f"{source}: {str(error).removeprefix(f'{source}: ')}{remedy}") from None


def import_outlines(
    args: argparse.Namespace,
    kind: str,
    table: type,
    fields: Any,
    place: Callable[..., Any],
    remedies: Mapping[str, str],
) -> Any:
    """Read the areas, `place` them by the options in `table`, save, and return the outcome.

    `fields` is the module that finds their columns.
    """
    from skyslot.solver import save_scenario
    from skyslot.solver.imports.outlines import read_outlines
    from skyslot.solver.imports.sites.columns import legend

    selection: object = stated_options(table, args)
    scenario = _receiving_scenario(args, "file to import")
    choices = _column_choices(args)
    with _advising(args.source, scenario, remedies):
        areas = read_outlines(args.source, kind, choices, args.encoding, args.crs, args.sheet)
    with _advising(args.source, scenario, remedies, areas.points):
        placed = place(areas, scenario, selection, args.keep)
    save_scenario(placed.scenario, args.output, like=args.scenario)
    for warning in placed.warnings:
        say(f"Warning: {warning}")
    used = [(role, c) for role, columns in fields.find_columns(areas).items() for c in columns]
    say(f"{legend(areas.table, used, fields.ROLES)} {_CORRECTING}")
    return placed


def add_keep(parser: argparse.ArgumentParser, noun: str) -> None:
    """Add --keep."""
    about = f"add to the scenario's {noun}, not replace them"
    parser.add_argument("--keep", action="store_true", help=about)


def report(args: argparse.Namespace, placed: "Imported", noun: str) -> int:
    """Say the last lines of an import, and return its exit status."""
    from skyslot.solver.imports.source import counted

    for note in placed.notes:
        say(f"Note: {note}")
    say(f"Wrote {args.output} with {counted(len(placed.sources), noun)}.")
    return 0

"""`skyslot figures`: draw the figures or the playback of a result, or the figures of a sweep."""

import argparse
from typing import TYPE_CHECKING

from skyslot.app.cli import study_arguments
from skyslot.app.cli.progress import progress, say, stop_on_interrupt
from skyslot.app.cli.study_arguments import STILL_FORMATS
from skyslot.app.figures.timing import DEFAULT_SECONDS, frame_count

if TYPE_CHECKING:
    from skyslot.app.figures.sheet import Sheet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    study_arguments.add_source(parser)
    study_arguments.add_folder(parser)
    study_arguments.add_figure_options(parser, (*STILL_FORMATS, "gif", "mp4"))
    parser.add_argument(
        "--only", metavar="NAME,...", help="just these figures, as in map,rate (default: all)"
    )
    parser.add_argument("--data", action="store_true", help="write each figure's numbers as CSV")
    parser.add_argument(
        "--seconds",
        type=float,
        default=DEFAULT_SECONDS,
        help="length of a gif or mp4 playback (default: %(default)g)",
    )


def run(args: argparse.Namespace) -> int:
    from skyslot.app.figures.fonts import font_warning
    from skyslot.app.figures.result_sheets import result_sheets
    from skyslot.app.figures.sheet import write_sheets
    from skyslot.app.figures.study_sheets import study_sheets
    from skyslot.solver import InputError, Result
    from skyslot.solver.files.atomic import make_folder
    from skyslot.solver.studies.sweeps.folder import load_result_or_study

    source, formats = load_result_or_study(args.source), dict.fromkeys(args.format or ["pdf"])
    stills = [kind for kind in formats if kind in STILL_FORMATS]
    films = [kind for kind in formats if kind not in STILL_FORMATS]
    if films and not isinstance(source, Result):
        raise InputError(f"A playback needs one result; pick one from {source.folder / 'points'}.")
    frame_count(args.seconds)
    sheets = result_sheets(source) if isinstance(source, Result) else study_sheets(source)
    sheets, folder, written = _chosen(sheets, args.only), make_folder(args.output), []
    with stop_on_interrupt() as stop, progress("Drawing") as report:
        if stills or args.data:
            written += write_sheets(
                sheets, folder, stills, args.width, with_data=args.data, report=report, cancel=stop
            )
        for kind in films:
            from skyslot.app.figures.animation import write_animation

            assert isinstance(source, Result)
            written.append(folder / f"playback.{kind}")
            write_animation(source, written[-1], args.seconds, report, stop)
    if warning := font_warning(source.scenario):
        say(f"Warning: {warning}")
    say(f"Wrote {', '.join(path.name for path in written)} in {folder}.")
    return 0


def _chosen(sheets: list["Sheet"], only: str | None) -> list["Sheet"]:
    from skyslot.solver import InputError

    by_name = {sheet.name: sheet for sheet in sheets}
    names = by_name if only is None else [name.strip().lower() for name in only.split(",")]
    if unknown := [name for name in names if name not in by_name]:
        raise InputError(f'There is no figure "{unknown[0]}"; choose from {", ".join(by_name)}.')
    return [by_name[name] for name in dict.fromkeys(names)]

"""`skyslot figures`: draw the figures or the playback of a result, or the figures of a sweep."""

import argparse

from skyslot.app.cli import study_arguments
from skyslot.app.cli.progress import progress, say, stop_on_interrupt
from skyslot.app.cli.study_arguments import STILL_FORMATS
from skyslot.app.figures.timing import DEFAULT_SECONDS, frame_count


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
    from skyslot.app.figures.named import sheets_named, sheets_of
    from skyslot.app.figures.sheet import write_sheets
    from skyslot.solver import InputError, Result
    from skyslot.solver.files.atomic import make_folder
    from skyslot.solver.studies.sweeps.folder import load_result_or_study

    source, formats = load_result_or_study(args.source), dict.fromkeys(args.format or ["pdf"])
    stills = [kind for kind in formats if kind in STILL_FORMATS]
    films = [kind for kind in formats if kind not in STILL_FORMATS]
    if films and not isinstance(source, Result):
        raise InputError(f"A playback needs one result; pick one from {source.folder / 'points'}.")
    frame_count(args.seconds)
    sheets = sheets_of(source)
    if args.only is not None:
        sheets = sheets_named(sheets, args.only.split(","))
    folder, written = make_folder(args.output), []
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

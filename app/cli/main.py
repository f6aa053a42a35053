"""Entry point: pick a command, import only that one, and turn failures into exit statuses."""

import argparse
import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence

from skyslot.app.cli import streams

# Each command's module has `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "check": "validate a scenario, or verify a result again",
    "solve": "plan a mission and write the result",
    "design": "move, turn or choose the sites to suit a mission",
    "sweep": "solve over a grid of parameter values",
    "reproduce": "make the counterparts of the paper's Figs. 3 to 10",
    "figures": "draw a result's figures",
    "export": "write a result as data or as flight plans",
    "import-sites": "replace a scenario's BSs with those in a site list",
    "import-zones": "give a scenario the no-fly zones in an airspace or fence file",
    "import-buildings": "give a scenario the buildings in a file of footprints",
    "import-measurements": "fit loss maps to a log of received levels",
    "stress": "test a result against position, pointing and channel errors",
}

FAULT, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run `skyslot` and return its exit status."""
    atexit.register(gc.freeze)  # the last collection would spend 0.2 s walking numba's objects
    streams.prepare()
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except SystemExit as stop:  # argparse has already said why
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return _fail("Interrupted.", INTERRUPTED)
    except Exception as error:
        if streams.reader_left(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        if os.environ.get("SKYSLOT_DEBUG"):
            raise
        return _fail(*_explain(error))


def command_parser(name: str) -> argparse.ArgumentParser:
    """The parser of one command. Its arguments carry the command itself, as `run`."""
    module = importlib.import_module(f"skyslot.app.cli.{name.replace('-', '_')}")
    summary = COMMANDS[name]
    parser = argparse.ArgumentParser(
        prog=f"skyslot {name}", description=f"{summary[0].upper()}{summary[1:]}."
    )
    module.add_arguments(parser)
    parser.set_defaults(run=module.run)
    return parser


def _dispatch(words: list[str]) -> int:
    if words and words[0] in COMMANDS:
        args = command_parser(words[0]).parse_args(words[1:])
        return args.run(args)
    parser = _top_parser()
    if words and not words[0].startswith("-") and not os.path.exists(words[0]):
        parser.error(_neither_command_nor_file(words[0]))
    args = parser.parse_args(words)
    if args.version:
        from importlib import metadata

        print(f"skyslot {metadata.version('skyslot')}")
        return 0
    from skyslot.app.cli.desktop import open_window

    return open_window(args.file)


def _top_parser() -> argparse.ArgumentParser:
    width = max(map(len, COMMANDS))
    commands = "\n".join(f"  {name:<{width}}  {summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="skyslot",
        usage="skyslot [FILE]\n       skyslot COMMAND ...",
        description="Plan cooperative sensing and communication missions for UAV fleets.\n"
        "With no command, the window opens.",
        epilog=f"commands (see skyslot COMMAND --help):\n{commands}\n\n"
        "exit status: 0 done, 2 bad input, 3 no feasible plan, 130 interrupted",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a scenario or a result to open")
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    return parser


def _neither_command_nor_file(word: str) -> str:
    import difflib

    near = difflib.get_close_matches(word.lower(), COMMANDS, 1)
    advice = f"did you mean {near[0]}?" if near else "see skyslot --help."
    return f"{word} is neither a command nor a file that exists; {advice}"


def _explain(error: Exception) -> tuple[str, int]:
    from skyslot.solver.errors import CancelledError, ChildError, NoPlanError, SkyslotError

    match error:
        case NoPlanError():
            return str(error), NO_PLAN
        case CancelledError():
            return str(error), INTERRUPTED
        case ChildError():
            return str(error), FAULT
        case SkyslotError():
            return str(error), BAD_INPUT
        case MemoryError():
            return "Out of memory. Use fewer slots, BSs, UAVs or beams.", FAULT
        case OSError(strerror=str(cause)):
            return f"{error.filename}: {cause}." if error.filename else f"{cause}.", FAULT
    return (
        f"Unexpected {type(error).__name__}: {error}\n"
        "This is a fault in Skyslot. Set SKYSLOT_DEBUG=1 and run again for the details to report.",
        FAULT,
    )


def _fail(message: str, status: int) -> int:
    print(f"skyslot: {message}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())

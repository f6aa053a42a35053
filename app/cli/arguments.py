"""Options that several commands share. Importing this loads nothing of the solver."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from skyslot.solver import Options, Scenario

_Table = TypeVar("_Table")

# Options checks the values, in any letter case; a test keeps these lists in step with it.
_SOLVER_OPTIONS = {
    "method": (
        "fast|paper",
        "Skyslot's planner (default), the paper's algorithm, or a plug-in's name",
    ),
    "effort": ("quick|normal|thorough", "how long and how widely to search (default: normal)"),
    "seed": ("N", "seed of the random search (default: 0)"),
    "scheme": (
        "joint|static|uniform-power|uniform-time|best-server",
        "the joint design (default), or a benchmark scheme",
    ),
}


def add_solver_options(parser: argparse.ArgumentParser, *names: str) -> None:
    """Add those that are named of --method, --effort, --seed and --scheme; by default, all."""
    for name in names or _SOLVER_OPTIONS:
        metavar, text = _SOLVER_OPTIONS[name]
        parser.add_argument(f"--{name}", metavar=metavar, help=text)


def solver_options(args: argparse.Namespace) -> "Options":
    """The options that `add_solver_options` collected."""
    from skyslot.solver import Options

    return stated_options(Options, args)


def stated_options(table: type[_Table], args: argparse.Namespace, **defaults: Any) -> _Table:
    """A table of stated fields, from the options of the same names that were given."""
    from skyslot.solver.scenario.fields import specs
    from skyslot.solver.scenario.mapping import say_converted

    given = {name: getattr(args, name, None) for name, _ in specs(table)}
    with naming_options():
        chosen = {name: value for name, value in given.items() if value is not None}
        options = table(**(defaults | chosen))
    notes = ((name, spec.conversion(given[name])) for name, spec in specs(table))
    say_converted([f"--{name.replace('_', '-')}: {note}" for name, note in notes if note])
    return options


@contextmanager
def naming_options() -> Iterator[None]:
    """An error about a field then names the option that sets it."""
    from skyslot.solver import InputError

    try:
        yield
    except InputError as error:
        if error.key is None or "." in error.key:  # a dotted key is the scenario's
            raise
        option = f"--{error.key.replace('_', '-')}"
        raise InputError(str(error).replace(error.key, option, 1)) from None


def add_scenario(parser: argparse.ArgumentParser, text: str = "a scenario file (TOML)") -> None:
    """Add the SCENARIO argument and --set."""
    parser.add_argument("scenario", metavar="SCENARIO", help=text)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key, as in mission.min_mi_bits=60 or uavs.2.end_m=[500,0]; may be repeated",
    )


def chosen_scenario(args: argparse.Namespace) -> "Scenario":
    """The scenario that `add_scenario` collected, with each --set applied."""
    from skyslot.solver import load_scenario

    return with_settings(load_scenario(args.scenario), args)


def with_settings(scenario: "Scenario", args: argparse.Namespace) -> "Scenario":
    """A scenario with each --set applied."""
    from skyslot.solver import InputError, load_loss_map, with_values
    from skyslot.solver.scenario.mapping import names_entry, spec_of

    try:
        changes: dict[str, Any] = {}
        for setting in args.set:
            key, equals, text = setting.partition("=")
            if not equals:
                raise InputError(f"{setting} must be KEY=VALUE, as in mission.min_mi_bits=60.")
            kind = "entry" if names_entry(key) else spec_of(scenario, key).kind
            value = typed_value(text, is_text=kind == "text")
            if kind == "entry" and value is not None:  # the same key may add several
                value = [
                    *(changes.get(key) or []),
                    *(value if isinstance(value, list) else [value]),
                ]
            changes[key] = value
            if kind == "map":  # a new map is taken as made for the BS where it stands
                changes.setdefault(f"{key.strip()}_position_m", None)
            if kind == "map" and isinstance(value, str):
                beside = os.path.join(os.path.dirname(args.scenario), value)
                only_beside = os.path.exists(beside) and not os.path.exists(value)
                changes[key] = load_loss_map(beside if only_beside else value)
        return with_values(scenario, changes) if changes else scenario
    except InputError as error:
        raise InputError(f"--set: {error}", error.key) from None


def typed_value(text: str, *, is_text: bool = False) -> Any:
    """A value as typed in a shell: TOML, with quotes optional, and `off` to turn an option off."""
    import tomllib

    from skyslot.solver.files.typed_toml import standard_toml

    if not is_text and text.strip().lower() in ("off", "none"):
        return None
    try:
        line = f"value = {text}"
        value = tomllib.loads(line if is_text else standard_toml(line))["value"]
    except (ValueError, RecursionError):
        return text
    return text if is_text and not isinstance(value, str) else value

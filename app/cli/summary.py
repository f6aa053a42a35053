"""A scenario or a result in a few lines of text."""

from collections.abc import Iterator

from skyslot.app.document import outcome
from skyslot.solver import Result, Scenario
from skyslot.solver.scenario.objects import BaseStation

_MARGIN = "  "


def describe_scenario(scenario: Scenario) -> str:
    """Its name and size, on one line."""
    mission = scenario.mission
    return (
        f"{scenario.name}: {_count(len(scenario.base_stations), 'BS')}, "
        f"{_count(len(scenario.uavs), 'UAV')}, {mission.slots} slots of {mission.slot_s:g} s"
    )


def describe_station(station: BaseStation) -> str:
    """Where it stands and faces, as one row of a list."""
    east, north = station.position_m
    place = f"x {east:9.1f} m  y {north:9.1f} m  height {station.height_m:5.1f} m"
    facing = "bearing {:3g}°  tilt {:g}°  ".format(*f) if (f := station.facing_deg) else ""
    return f"{_MARGIN}{place}  {facing}{station.name}"


def describe_result(result: Result) -> str:
    """Its headline figures, one to a line, and a table of its requirements."""
    lines = [describe_scenario(result.scenario)]
    lines += [f"{_MARGIN}{label:<18}{value}" for label, value in _figures(result)]
    rows = outcome.flown_rows(result)
    if rows:
        lines += ["", *_table(rows), ""]
    lines += outcome.warnings(result)
    lines.append(outcome.verdict(result, rows)[0])
    if remedy := outcome.remedy(result, rows):
        options = " ".join(f"--set {key}={value}" for key, value in remedy.changes.items())
        lines.append(f"{remedy.label} by solving with {options}")
    return "\n".join(lines)


def _figures(result: Result) -> Iterator[tuple[str, str]]:
    scenario = result.scenario
    yield "Solve", f"{result.method}, {result.scheme}: {result.status} in {result.elapsed_s:.1f} s"
    if result.paths_given:
        yield "Paths", "given, and kept fixed"
    planned = outcome.objective_text(scenario, result.objective, _number)
    yield "Objective", f"{planned} ({outcome.objective_name(scenario)})"
    yield "In flight", outcome.objective_text(scenario, outcome.flown_objective(result), _number)
    yield from outcome.lesser_figures(result, _number)
    for index, timetable in enumerate(outcome.timetables(result, _number).values()):
        yield "" if index else "Arrivals", timetable
    if result.plug_ins:
        yield "Plug-ins", "; ".join(map(str, result.plug_ins))


def _table(rows: list[outcome.Row]) -> Iterator[str]:
    cells = [outcome.HEADINGS, *(row.texts(_number) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for texts in cells:
        padded = (text.ljust(width) for text, width in zip(texts, widths, strict=True))
        yield _MARGIN + _MARGIN.join(padded).rstrip()


def _number(value: float, digits: int) -> str:
    return f"{value:.{digits}g}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"

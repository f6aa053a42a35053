"""What an import makes of a scenario."""

from dataclasses import dataclass

from skyslot.solver.scenario.tables import Scenario


@dataclass(frozen=True)
class Imported:
    """The scenario with its new BSs, zones, buildings or maps, and what the user should know."""

    scenario: Scenario
    sources: tuple[str, ...]  # for each new one, what it came from in the file
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()  # of what was lost or is doubtful, and what is now in the way

"""What the window, the command line and the figure say of a design."""

import numpy as np

from skyslot.solver.imports.source import counted
from skyslot.solver.model.objectives import objective_label, objective_of
from skyslot.solver.plan import Array
from skyslot.solver.sites import sites
from skyslot.solver.studies.design.api import Design

GROUND_USERS = "Users on the ground are not modelled, so only the range of tilts protects them."


def quantity(design: Design) -> str:
    """What designs are ranked by, with its unit."""
    scenario = design.result.scenario
    mean = ", mean in flight" if scenario.uncertainty.is_on else ""
    return f"{objective_label(scenario)}{mean} ({objective_of(scenario).unit})"


def verdict(design: Design) -> str:
    """The gain, in a sentence or two."""
    result = design.result
    count = counted(len(sites(result.scenario)), "site")
    stopped = "Stopped early. " if result.status == "cancelled" else ""
    reached = f"{stopped}{quantity(design)}: {result.mean_objective:.1f} with {count}."
    if design.given is None:
        return f"{reached} No plan was found for the network as given."
    given = f"As given, with {len(sites(design.given.scenario))}: {design.given.mean_objective:.1f}"
    if design.by_count:
        given += f", by a {design.given.options.effort} solve"
    change = "" if design.gain is None else f" The change is {design.gain:+.1%}."
    return f"{reached} {given}.{change}"


def curve(design: Design) -> tuple[Array, Array]:
    """The numbers of sites, and the objective of each; NaN where no plan was found."""
    values = [np.nan if each is None else each.mean_objective for each in design.by_count.values()]
    return np.array(list(design.by_count), float), np.array(values)

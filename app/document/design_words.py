"""What the window, the terminal and the figure say of a design, in the user's units."""

import numpy as np

from skyslot.app.document.outcome import objective_text, objective_unit
from skyslot.solver import Design, Result
from skyslot.solver.imports.source import counted
from skyslot.solver.model.objectives import objective_label
from skyslot.solver.plan import Array
from skyslot.solver.sites import sites

GROUND_USERS = "Users on the ground are not modelled, so only the range of tilts protects them."


def worth(result: Result) -> str:
    """As in "1302 bit/s/Hz with 3 sites"."""
    value = objective_text(result.scenario, result.mean_objective, lambda x, n: f"{x:.{n}g}")
    return f"{value} with {counted(len(sites(result.scenario)), 'site')}"


def verdict(design: Design) -> str:
    """The gain, in a sentence or two."""
    stopped = "Stopped early. " if design.result.status == "cancelled" else ""
    reached = f"{stopped}{_ranked_by(design)}: {worth(design.result)}"
    if design.given is None:
        return f"{reached}. No plan was found for the network as given."
    effort = f", by a {design.given.options.effort} solve" if design.by_count else ""
    change = "" if design.gain is None else f" ({design.gain:+.1%})"
    return f"{reached}{change}. As given: {worth(design.given)}{effort}."


def curve(design: Design) -> tuple[Array, Array, str]:
    """The numbers of sites; the objective with each, or NaN for no plan; and its axis's label."""
    unit = objective_unit(design.result.scenario)
    values = [np.nan if each is None else each.mean_objective for each in design.by_count.values()]
    label = f"{_ranked_by(design)} ({unit.name})"
    return np.array(list(design.by_count), float), unit.factor * np.array(values), label


def _ranked_by(design: Design) -> str:
    scenario = design.result.scenario
    return objective_label(scenario) + (" under errors" if scenario.uncertainty.is_on else "")

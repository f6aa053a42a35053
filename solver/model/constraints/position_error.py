"""Every UAV and watch point can be located in every slot, to within some distance."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.bounds import tracking_ceiling
from skyslot.solver.model.checks import TOLERANCE, Check, Problem, most
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, raising
from skyslot.solver.model.constraints.detection import endless_power, hopeless_targets, no_scan_time
from skyslot.solver.scenario.tables import Scenario

_KEY = "sensing.max_error_m"


def _checks(flight: Flight) -> Iterator[Check]:
    worst = most(flight.metrics.tracking.position_error_m)
    limit = flight.scenario.sensing.max_error_m
    yield Check("position_error", "largest position error", worst, limit or 0.0, "m")


def _problems(scenario: Scenario) -> Iterator[Problem]:
    if scenario.radio.bandwidth_hz is None:
        yield Problem(
            f"{_KEY} needs radio.bandwidth_hz, which decides how well range is measured.",
            ("radio.bandwidth_hz", _KEY),
        )
        return
    limit = scenario.sensing.max_error_m or 0.0
    best = tracking_ceiling(scenario).position_error_m
    if not scenario.sensing.longest_scan:
        yield no_scan_time(_KEY, f"{limit:g} m")
        return
    for slot, target, name, key in hopeless_targets(scenario, best > limit * (1 + TOLERANCE)):
        error = f"be {best[slot, target]:.3g} m" if best[slot, target] < np.inf else "have no bound"
        yield Problem(
            f"{_KEY} is {limit:g} m, but {name} is out of range: with every BS's whole scan on "
            f"it, the error would {error}.",
            (_KEY, key),
        )
    if not scenario.sensing.min_detection:
        yield from endless_power(scenario, _KEY)


CONSTRAINT = Constraint(
    "radar",
    _checks,
    setting=_KEY,
    problems=_problems,
    under_errors=UnderErrors(
        "position_error_bound_m",
        "Largest position error",
        lambda scenario, margin_m: raising(_KEY)(scenario, -margin_m),
        room=lambda scenario: 0.99 * (scenario.sensing.max_error_m or 0.0),
    ),
)

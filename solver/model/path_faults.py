"""Where given paths break a constraint.

A fault is located by asking the constraint's own check about ever smaller parts of the flight,
so a new constraint on paths needs nothing here.
"""

import logging
import math
from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from skyslot.solver.errors import InputError
from skyslot.solver.model.checks import Check
from skyslot.solver.model.constraints import Constraint, Flight, constraints_of
from skyslot.solver.model.given_paths import as_points
from skyslot.solver.model.metrics import measure_flight
from skyslot.solver.model.network import Network
from skyslot.solver.options import Options
from skyslot.solver.plan import Array, Plan, at_altitude, shapes
from skyslot.solver.scenario.tables import Scenario

_ROUNDING_M = 0.02  # two decimals, and the seven of a latitude, stay within this
_NEAR_MISS_M = 0.25


def legal_points(scenario: Scenario, paths: ArrayLike, options: Options) -> Array:
    """Points [N, K, 3], from an array in any layout. Raises InputError if they are not legal.

    A miss as small as a solver's rounding is mended, and a logged warning says so.
    """
    points_m = given_m = as_points(scenario, paths)
    try:
        check_paths(scenario, given_m, options)
    except InputError as refusal:
        from skyslot.solver.model.mending import mended  # slow to load

        points_m, move_m = mended(scenario, given_m, _NEAR_MISS_M)
        try:
            check_paths(scenario, points_m, options)
        except InputError:
            raise refusal from None
        if move_m > _ROUNDING_M:
            raise InputError(
                f"{refusal}\nMoves of up to {move_m:.2g} m would make them legal, but only "
                f"{_ROUNDING_M:g} m is mended. If that is only rounding, save every digit (%.17g)."
            ) from None
        logging.getLogger("skyslot").warning(
            "The given paths miss a limit by as little as a solver's rounding. To mend that, "
            "their points were moved by up to %.2g mm.",
            1000 * move_m,
        )
    return points_m if scenario.free_altitude else at_altitude(scenario, points_m[..., :2])


def check_paths(scenario: Scenario, points_m: Array, options: Options) -> None:
    """Raise InputError with the slot, the UAV and the limit of each constraint that is broken."""
    if options.scheme == "static":
        raise InputError(
            "The static scheme flies straight lines, so it cannot take given paths. "
            "With the joint scheme, all but the paths is optimised."
        )
    whole = _Part(scenario, points_m, options, 0, len(points_m) - 1, (*range(len(scenario.uavs)),))
    flight = whole.flight()
    faults = [
        (constraint, check)
        for constraint in constraints_of(scenario)
        if constraint.on_paths
        for check in constraint.checks(flight)
        if check.required and not check.holds
    ]
    if faults:
        lines = [
            f"{whole.narrowed(constraint, check)}: {check}, "
            + f"off by {-check.margin:.3g} {check.unit}".rstrip()
            + "."
            for constraint, check in faults
        ]
        raise InputError("\n".join(["The given paths are not legal.", *lines]))


@dataclass(frozen=True, eq=False)
class _Part:
    """Some UAVs, from slot `first` to slot `last`, all counted from 0."""

    scenario: Scenario
    points_m: Array
    options: Options
    first: int
    last: int
    uavs: tuple[int, ...]

    def __str__(self) -> str:
        names = " and ".join(self.scenario.uavs[k].name for k in self.uavs)
        if self.first == self.last:
            return f"{names}, at slot {self.first + 1}"
        return f"{names}, from slot {self.first + 1} to {self.last + 1}"

    def flight(self) -> Flight:
        """With the radios off. A single slot stands as a hover, so that it has a leg."""
        scenario = replace(self.scenario, uavs=tuple(self.scenario.uavs[k] for k in self.uavs))
        slots = [self.first, *range(self.first + 1, self.last), self.last]
        points = self.points_m[np.ix_(slots, self.uavs)]
        silent = {key: np.zeros((len(slots), *size[1:])) for key, size in shapes(scenario).items()}
        plan = Plan(**silent | {"positions_m": points[..., :2], "altitudes_m": points[..., 2]})
        with np.errstate(all="ignore"):  # a path may run through an antenna
            metrics = measure_flight(Network.of(scenario), plan)
        return Flight(scenario, plan, metrics, self.options, slots)

    def narrowed(self, constraint: Constraint, check: Check) -> "_Part":
        """The least part in which the check has the margin that it has in the whole."""

        def shows(part: _Part) -> bool:
            if not part.uavs:
                return False
            flight = part.flight()
            return constraint.is_on(flight.scenario) and any(
                each.key == check.key and math.isclose(each.margin, check.margin, rel_tol=1e-7)
                for each in constraint.checks(flight)
            )

        ends = replace(self, last=self.first), replace(self, first=self.last)
        if (part := next(filter(shows, ends), None)) is None:
            last = bisect_left(range(self.last), True, key=lambda n: shows(replace(self, last=n)))
            spare = bisect_left(
                range(1, last + 1), True, key=lambda n: not shows(replace(self, first=n, last=last))
            )
            part = replace(self, first=spare, last=last)
        for uav in reversed(self.uavs):
            fewer = replace(part, uavs=tuple(k for k in part.uavs if k != uav))
            part = fewer if shows(fewer) else part
        return part

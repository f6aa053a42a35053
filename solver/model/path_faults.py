"""Where given paths break a constraint.

A fault is located by asking the constraint's own check about ever smaller parts of the flight,
so a new constraint on paths needs nothing here.
"""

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

_DIFFERENCES = {"m": 0, "m/s": 1, "m/s²": 2}  # how often positions are differenced for each unit
_MOST_DIGITS = 9  # rounding to more stays within the audit's tolerance
_NEAR_MISS = 1e-3  # of a limit: what another solver's tolerance may leave


def legal_points(scenario: Scenario, paths: ArrayLike, options: Options) -> Array:
    """Points [N, K, 3], from an array in any layout. Raises InputError if they are not legal."""
    points_m = as_points(scenario, paths)
    check_paths(scenario, points_m, options)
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
        advice = _advice(scenario, points_m, [check for _, check in faults])
        raise InputError("\n".join(["The given paths are not legal.", *lines, *advice]))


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


def _advice(scenario: Scenario, points_m: Array, misses: list[Check]) -> list[str]:
    """A word for paths that only just miss."""
    step_m = _rounding_step_m(points_m[..., :2])
    slot_s = scenario.mission.slot_s

    def near(check: Check) -> bool:
        return -check.margin <= _NEAR_MISS * max(abs(check.limit), 1)

    def rounded(check: Check) -> bool:
        if (order := _DIFFERENCES.get(check.unit)) is None:
            return step_m > 0 and near(check)
        return -check.margin <= math.sqrt(2) * step_m * 2 ** (order > 1) / slot_s**order

    if all(map(rounded, misses)):
        return [
            f"This may be only rounding: the positions are given to about {step_m:.1g} m. "
            "Save them with every digit (%.17g), in double precision."
        ]
    if all(map(near, misses)):
        return [
            "That is as little as rounding or a solver's tolerance leaves, but limits hold here "
            "to one part in a million. Plan with a slight margin, and save every digit."
        ]
    return []


def _rounding_step_m(positions_m: Array) -> float:
    """The step of the decimals, significant digits or single precision that they lie on."""
    values = np.abs(positions_m[positions_m != 0])
    decades = 10.0 ** np.floor(np.log10(values))
    grids = [
        *(np.full(values.shape, 10.0**-decimals) for decimals in range(_MOST_DIGITS)),
        *(decades * 10.0**-decimals for decimals in range(3, _MOST_DIGITS)),
        np.spacing(values.astype(np.float32)).astype(float),
    ]
    fitting = (g for g in grids if np.allclose(values / g, np.rint(values / g), 0, 1e-5))
    return next((float(grid.max(initial=0)) for grid in fitting), 0.0)

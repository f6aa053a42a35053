"""Why no paths lead through a town: its streets are closed, or the slots are too long for them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from skyslot.solver.errors import InputError, NoPlanError, Remedy
from skyslot.solver.methods.interface import Request
from skyslot.solver.model.airspace import obstacles_above, obstacles_near
from skyslot.solver.model.audit import Audit
from skyslot.solver.model.checks import ROUNDING
from skyslot.solver.model.routing import Airspace
from skyslot.solver.plan import end_points
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario

Audits = Callable[[Request], Iterator[Audit]]  # of a solve's proposals, as they come

_CORNER_CHECKS = {"buildings", "zones", "speed", "accel"}  # a leg that cannot turn breaks one
_MOST_DOUBLINGS = 4  # of the slots


def cuts_corners(verdict: Audit) -> bool:
    return any(check.key in _CORNER_CHECKS for check in verdict.failures)


def closed_streets(scenario: Scenario) -> Iterator[str]:
    """Proofs that the building clearance leaves a UAV no route that is short enough."""
    mission = scenario.mission
    clearance = f"mission.building_clearance_m = {mission.building_clearance_m:g}"
    for uav, ends in zip(scenario.uavs, end_points(scenario).swapaxes(0, 1), strict=True):
        lowest_m, highest_m = uav.altitudes_m
        # The audit lets a climbing leg pass a roof at less than the clearance.
        in_the_way = obstacles_near if lowest_m == highest_m else obstacles_above
        if not (obstacles := in_the_way(scenario, highest_m * (1 + ROUNDING))):
            continue
        length_m = Airspace.of(obstacles, True, mission.building_clearance_m).distance(*ends[:, :2])
        if math.isinf(length_m):
            yield f"With {clearance}, no street is wide enough to take {uav.name} to its end point."
        elif length_m > mission.reach_m * (1 + ROUNDING):
            yield (
                f"With {clearance}, {uav.name} must fly at least {length_m:.1f} m "
                f"but can cover only {mission.reach_m:.1f} m."
            )


def too_few_slots(request: Request, audits: Audits) -> NoPlanError | None:
    """Says how many slots would do, if a solve with that many has been seen to find a plan."""

    def with_slots(slots: int) -> Request:
        return replace(request, scenario=with_values(request.scenario, {"mission.slots": slots}))

    def turns_corners(slots: int) -> bool:
        first = next(audits(with_slots(slots)), None)
        return first is not None and not cuts_corners(first)

    mission = request.scenario.mission
    try:
        counts = _enough(mission.slots, turns_corners)
    except InputError:  # the scenario has become too large
        return None
    for slots in counts:
        if any(verdict.holds for verdict in audits(with_slots(slots))):
            reason = (
                f"The slots are too long to turn the corners on the way: a UAV flies straight for "
                f"{mission.slot_s:.3g} s in each of the {mission.slots}. "
                f"With mission.slots = {slots} there is a plan."
            )
            remedy = Remedy(f"Use {slots} slots", {"mission.slots": slots})
            return NoPlanError([reason], remedy=remedy)
    return None


def _enough(too_few: int, suffice: Callable[[int], bool]) -> list[int]:
    """A count that suffices, found by doubling; and before it the least that a bisection finds."""
    for _ in range(_MOST_DOUBLINGS):
        if suffice(plenty := 2 * too_few):
            break
        too_few = plenty
    else:
        return []
    least = plenty
    while least - too_few > 1:
        middle = (too_few + least) // 2
        if suffice(middle):
            least = middle
        else:
            too_few = middle
    return sorted({least, plenty})

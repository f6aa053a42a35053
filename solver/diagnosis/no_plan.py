"""Why a solve found no plan: what was missed, by how much, and which limit is the cause."""

import math
from collections.abc import Iterator
from dataclasses import replace

from skyslot.solver.diagnosis.streets import Audits, closed_streets, cuts_corners, too_few_slots
from skyslot.solver.errors import NoPlanError
from skyslot.solver.methods.interface import Request
from skyslot.solver.model.audit import Audit
from skyslot.solver.model.bounds import mi_ceiling
from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.model.remedies import longer_duration
from skyslot.solver.model.timetable import least_duration_s

_FREE_PATHS = "the choice of the given paths"


def explain_failure(request: Request, misses: list[Audit], audits: Audits) -> NoPlanError:
    """The error for a finished request whose proposals, audited in `misses`, all failed."""
    scenario = request.scenario
    if _lost_among_obstacles(request, misses):
        if proofs := list(closed_streets(scenario)):
            return NoPlanError(proofs, proven=True)
        if (error := too_few_slots(request, audits)) is not None:
            return error
    required = scenario.mission.min_mi_bits
    ceiling = mi_ceiling(scenario)
    reasons = list(_shortfalls(misses, required))
    if proven := required > ceiling:
        reasons.append(f"No plan can gather more than {ceiling:.4g} bits.")
    quick = replace(request, options=replace(request.options, effort="quick"))
    causes = [
        name
        for name, freer in _relaxations(quick)
        if not request.cancelled() and any(verdict.holds for verdict in audits(freer))
    ]
    if request.paths is not None and not proven and _FREE_PATHS not in causes:
        reasons.append("The given paths may be the cause: they were kept fixed.")
    if causes:
        which = "it" if len(causes) == 1 else "any one of them"
        listed = " together with ".join(causes)
        reasons.append(f"The cause is {listed}: without {which} there is a plan.")
    if not proven and (duration_s := _time_for_the_timetable(request)):
        reasons.append(
            f"The timetable is tight. A duration of {duration_s:g} s leaves time for it."
        )
        return NoPlanError(reasons, remedy=longer_duration(scenario))
    return NoPlanError(reasons, proven)


def _time_for_the_timetable(request: Request) -> float | None:
    """A longer duration, if the present one lets some UAV keep its timetable only in a hurry."""
    scenario = request.scenario
    if request.paths is not None or all(uav.only_crosses for uav in scenario.uavs):
        return None
    duration_s = least_duration_s(scenario) or 0.0
    return duration_s if duration_s > math.ceil(scenario.mission.duration_s) else None


def _lost_among_obstacles(request: Request, misses: list[Audit]) -> bool:
    """Whether the fast method was free to choose the paths, and found no way past the obstacles."""
    options = request.options
    scenario = request.scenario
    chooses = options.method == "fast" and options.scheme != "static" and request.paths is None
    obstructed = bool(scenario.buildings or scenario.no_fly_zones)
    return chooses and obstructed and all(map(cuts_corners, misses))


def _shortfalls(misses: list[Audit], required: float) -> Iterator[str]:
    if not misses:
        return
    # Plans that miss only the MI come first, the nearest of them in front.
    nearest = min(
        misses,
        key=lambda miss: (
            sum(check.key != "mi" for check in miss.failures),
            sum(abs(check.margin) / max(check.limit, 1e-9) for check in miss.failures),
        ),
    )
    for check in nearest.failures:
        if check.key == "mi":
            yield (
                f"The MI requirement (mission.min_mi_bits) is {required:g} bits, "
                f"and the most that was reached is {check.value:.6g} bits."
            )
        else:
            yield f"In the nearest plan, {check}."


def _relaxations(request: Request) -> Iterator[tuple[str, Request]]:
    scenario = request.scenario
    options = request.options
    for constraint in constraints_of(scenario):
        settled = request.paths is not None and constraint.on_paths
        if constraint.setting is not None and not settled:
            freer = replace(request, scenario=constraint.lifted(scenario))
            yield constraint.describe(scenario), freer
    if request.paths is not None and options.method == "fast":
        yield _FREE_PATHS, replace(request, paths=None)
    if options.scheme != "joint" and options.method == "fast":  # the paper's would take minutes
        joint = replace(options, scheme="joint")
        yield f"the {options.scheme} scheme", replace(request, options=joint)

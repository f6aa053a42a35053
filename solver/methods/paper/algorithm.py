"""The paper's method as a run sees it. cvxpy is loaded only in the child process."""

from skyslot.solver.errors import InputError
from skyslot.solver.methods.interface import Proposals, Request
from skyslot.solver.methods.paper.process import solve_in_child
from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.model.objectives import objective_of
from skyslot.solver.scenario.tables import Scenario

MAX_CONE_ENTRIES = 2_000_000  # N·M·max(M, K)·QL
MAX_PAIR_SLOTS = 400_000  # N·K²


def propose(request: Request) -> Proposals:
    """The method's plans. It always begins from its own start, whatever `request.start` holds."""
    check_supported(request.scenario)
    given_m = None if request.paths is None else request.paths[..., :2]
    return solve_in_child(request.scenario, request.options, given_m, request.cancelled)


def check_supported(scenario: Scenario) -> None:
    """Raise InputError, naming the keys, if the scenario asks for what the method cannot do."""
    beyond = [each for each in constraints_of(scenario) if "paper" not in each.methods]
    keys = [str(constraint.setting) for constraint in beyond if constraint.binds(scenario)]
    if "paper" not in objective_of(scenario).methods:
        keys.append("mission.objective")
    if keys:
        raise InputError(
            f"The paper's method cannot honour {' or '.join(keys)}. "
            f"Use the fast method, or remove {'them' if len(keys) > 1 else 'it'}.",
            keys[0],
        )
    stations = len(scenario.base_stations)
    uavs = len(scenario.uavs)
    slots = scenario.mission.slots
    cone_entries = slots * stations * max(stations, uavs) * scenario.sensing.beams
    for what, size, most in (
        ("slots × BSs × max(BSs, UAVs) × beams", cone_entries, MAX_CONE_ENTRIES),
        ("slots × UAVs × UAVs", slots * uavs**2, MAX_PAIR_SLOTS),
    ):
        if size > most:
            raise InputError(
                f"The scenario is too large for the paper's method: {what} is {size:,}; "
                f"the limit is {most:,}. Use the fast method."
            )

"""The alternating optimisation of section III: four blocks in turn, until the rate settles."""

from functools import partial

from skyslot.solver.methods.interface import Proposal, Proposals
from skyslot.solver.methods.paper import (
    comm_power,
    feasibility,
    sensing_power,
    time_split,
    trajectory,
)
from skyslot.solver.methods.paper.convex import SubproblemError
from skyslot.solver.methods.paper.instance import Block, Instance
from skyslot.solver.options import Options
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_FEASIBILITY_SHARE = 0.3  # of the progress bar


def alternate(scenario: Scenario, options: Options, given_m: Array | None = None) -> Proposals:
    """Solve (P1), or the restriction of it that `options.scheme` names."""
    instance = Instance(scenario, options, given_m)
    point = None
    for count, start in enumerate(feasibility.search(instance)):
        yield Proposal(start.plan, "Feasibility", _FEASIBILITY_SHARE * (1 - 0.93**count))
        if start.feasible and (point is None or start.objective > point.objective):
            point = start
    if point is None:
        return "converged"
    blocks = _blocks(instance)
    for number in range(1, instance.stopping.rounds + 1):
        before, failed = point.objective, False
        progress = 1 - (1 - _FEASIBILITY_SHARE) * 0.85 ** (number - 1)
        for name, block in blocks.items():
            try:
                for point in block(point):  # noqa: B020
                    yield Proposal(point.plan, f"Round {number}: {name}", progress)
            except SubproblemError:
                failed = True  # the other blocks go on from the last good point
        if instance.settled(before, point.objective):
            return "stalled" if failed else "converged"
    return "iteration_limit"


def _blocks(instance: Instance) -> dict[str, Block]:
    """Benchmarks 1 and 2 drop blocks; 3 and 4 restrict the variables of (P3) and (P2.1)."""
    blocks: dict[str, Block] = {}
    if instance.scheme != "uniform-power":
        blocks["data power"] = partial(comm_power.improve, instance)  # (P2.1)
        blocks["sensing power"] = partial(sensing_power.reduce_power, instance)  # (P2.3)
    blocks["time split"] = partial(time_split.improve, instance)  # (P3)
    if instance.moves:
        blocks["trajectories"] = trajectory.TrustRegion(instance).improve  # (P4)
    return blocks

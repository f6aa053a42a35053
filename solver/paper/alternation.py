"""The alternating optimisation of section III: four blocks in turn, until the rate settles."""

from functools import partial

from skyslot.solver.method import Proposal, Proposals
from skyslot.solver.options import Options
from skyslot.solver.paper import comm_power, feasibility, sensing_power, time_split, trajectory
from skyslot.solver.paper.convex import SubproblemError
from skyslot.solver.paper.task import Block, Task
from skyslot.solver.scenario.tables import Scenario

_FEASIBILITY_SHARE = 0.3  # of the progress bar


def alternate(scenario: Scenario, options: Options) -> Proposals:
    """Solve (P1), or the restriction of it that `options.scheme` names."""
    task = Task(scenario, options)
    point = None
    for count, start in enumerate(feasibility.search(task)):
        yield Proposal(start.plan, "Feasibility", _FEASIBILITY_SHARE * (1 - 0.93**count))
        if start.feasible and (point is None or start.sum_rate > point.sum_rate):
            point = start
    if point is None:
        return "converged"
    blocks = _blocks(task)
    for number in range(1, task.stopping.rounds + 1):
        before, failed = point.sum_rate, False
        progress = 1 - (1 - _FEASIBILITY_SHARE) * 0.85 ** (number - 1)
        for name, block in blocks.items():
            try:
                for point in block(point):  # noqa: B020
                    yield Proposal(point.plan, f"Round {number}: {name}", progress)
            except SubproblemError:
                failed = True  # the other blocks go on from the last good point
        if task.settled(before, point.sum_rate):
            return "stalled" if failed else "converged"
    return "iteration_limit"


def _blocks(task: Task) -> dict[str, Block]:
    """Benchmarks 1 and 2 drop blocks; 3 and 4 restrict the variables of (P3) and (P2.1)."""
    blocks: dict[str, Block] = {}
    if task.scheme != "uniform-power":
        blocks["data power"] = partial(comm_power.improve, task)  # (P2.1)
        blocks["sensing power"] = partial(sensing_power.reduce_power, task)  # (P2.3)
    blocks["time split"] = partial(time_split.improve, task)  # (P3)
    if task.scheme != "static":
        blocks["trajectories"] = trajectory.TrustRegion(task).improve  # (P4)
    return blocks

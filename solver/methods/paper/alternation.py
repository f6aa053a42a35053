"""The alternating optimisation of section III: four blocks in turn, until the rate settles."""

from collections.abc import Generator
from functools import partial

from skyslot.solver.methods.interface import Proposal, Proposals
from skyslot.solver.methods.paper import (
    comm_power,
    feasibility,
    sensing_power,
    time_split,
    trajectory,
)
from skyslot.solver.methods.paper.blocks import (
    DATA_POWER,
    SENSING_POWER,
    TIME_SPLIT,
    TRAJECTORIES,
    stage_name,
)
from skyslot.solver.methods.paper.convex import SubproblemError
from skyslot.solver.methods.paper.instance import Block, Candidate, Instance
from skyslot.solver.options import Options
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_FEASIBILITY_SHARE = 0.3  # of the progress bar
_CALM_ROUNDS = 2  # in a row: one may gain little only because its trust radii had shrunk


def alternate(scenario: Scenario, options: Options, given_m: Array | None = None) -> Proposals:
    """Solve (P1), or the restriction of it that `options.scheme` names."""
    instance = Instance(scenario, options, given_m)
    point = None
    for count, start in enumerate(feasibility.search(instance)):
        yield Proposal(start.plan, "Feasibility", _FEASIBILITY_SHARE * (1 - 0.93**count))
        if start.admissible and (point is None or start.merit > point.merit):
            point = start
    if point is None:
        return "converged"
    blocks = _blocks(instance)
    for rounds_left in reversed(range(instance.stopping.rounds)):
        if point.feasible:
            break
        before = point
        point, _ = yield from _round(blocks, point, "Least rates", _FEASIBILITY_SHARE)
        if (before.shortfall - point.shortfall) * rounds_left < point.shortfall:
            break  # at this pace they would not be reached
    if not point.feasible:
        return "converged"
    calm = 0
    for number in range(1, instance.stopping.rounds + 1):
        before = point
        progress = 1 - (1 - _FEASIBILITY_SHARE) * 0.85 ** (number - 1)
        point, failed = yield from _round(blocks, point, f"Round {number}", progress)
        calm = calm + 1 if instance.settled(before.merit, point.merit) else 0
        if calm == _CALM_ROUNDS:
            return "stalled" if failed else "converged"
    return "converged" if calm and not failed else "iteration_limit"


def _round(
    blocks: dict[str, Block], point: Candidate, title: str, progress: float
) -> Generator[Proposal, None, tuple[Candidate, bool]]:
    """Each block once. Returns the last point, and whether any subproblem failed."""
    failed = False
    for name, block in blocks.items():
        try:
            for point in block(point):  # noqa: B020
                yield Proposal(point.plan, stage_name(title, name), progress)
        except SubproblemError:
            failed = True  # the other blocks go on from the last good point
    return point, failed


def _blocks(instance: Instance) -> dict[str, Block]:
    """Benchmarks 1 and 2 drop blocks; 3 and 4 restrict the variables of (P3) and (P2.1)."""
    blocks: dict[str, Block] = {}
    if instance.scheme != "uniform-power":
        blocks[DATA_POWER] = partial(comm_power.improve, instance)  # (P2.1)
        blocks[SENSING_POWER] = partial(sensing_power.reduce_power, instance)  # (P2.3)
    blocks[TIME_SPLIT] = partial(time_split.improve, instance)  # (P3)
    if instance.moves:
        blocks[TRAJECTORIES] = trajectory.TrustRegion(instance).improve  # (P4)
    return blocks

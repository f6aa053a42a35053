"""The fast method, as a stream of proposals. docs/fast-method.md explains it."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

import numpy as np

from skyslot.solver.errors import CancelledError
from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.native.loader import Loading
from skyslot.solver.methods.fast.schedule import run_schedule
from skyslot.solver.methods.fast.search.recombination import state_graph
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.interface import Proposal, Proposals, Request
from skyslot.solver.plan import Plan
from skyslot.solver.scenario.tables import Scenario

COMPILING = "Compiling the planner"

_POLL_S = 0.05
_COMPILING_SHARE = 0.8  # of the progress bar, when there is anything to compile


def propose(request: Request) -> Proposals:
    """Plan the mission. While stages compile, a plain plan stands in."""
    task = Task.of(request.scenario, request.options.scheme, request.paths)
    loading = Loading(stages_of(task))
    begun = 0.0
    plain = None
    try:
        if not loading.done:
            plain = yield from _while_compiling(request, loading)
            begun = _COMPILING_SHARE
        for proposal in run_schedule(request, task, plain):
            yield replace(proposal, progress=1 - (1 - begun) * (1 - proposal.progress))
    except CancelledError:
        return "cancelled"
    return "converged"


def prepare(scenario: Scenario, cancelled: Callable[[], bool] = lambda: False) -> None:
    """Compile and load the stages that a scenario needs, so that its solve can start at once."""
    loading = Loading(stages_of(Task.of(scenario, "joint")))
    while not (loading.done or cancelled()):
        loading.wait(_POLL_S)


def stages_of(task: Task) -> Iterator[tuple[type, str]]:
    """Every stage that a solve of the task can run."""
    yield from local.stages_of(task)
    yield from state_graph(task, task.lines, np.zeros(len(task.lines))).stages()


def _while_compiling(request: Request, loading: Loading) -> Generator[Proposal, None, Plan]:
    """Yields plain plans until the stages are loaded, and returns the last."""
    from skyslot.solver.methods.fast.plain_plan import (
        plain_plans,  # loads SciPy, which a warm start can do without
    )

    for plan in plain_plans(request, lambda: request.cancelled() or loading.done):
        yield Proposal(plan, "Plain plan", _COMPILING_SHARE * loading.wait(0))
    while not loading.done:
        if request.cancelled():
            raise CancelledError
        yield Proposal(plan, COMPILING, _COMPILING_SHARE * loading.wait(_POLL_S))
    return plan

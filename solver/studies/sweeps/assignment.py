"""One solve of a sweep, as it is sent to a worker."""

from dataclasses import dataclass, field, replace

import numpy as np

from skyslot.solver.errors import InputError, NoPlanError
from skyslot.solver.model.schemes import uniform_beam_power
from skyslot.solver.plug_ins import unpack
from skyslot.solver.result import Result
from skyslot.solver.solving import Run
from skyslot.solver.studies.sweeps.code_digest import planner_digest
from skyslot.solver.studies.sweeps.grid import SweepPoint
from skyslot.solver.studies.sweeps.outcome import FAILED, INFEASIBLE, Outcome
from skyslot.solver.support.plug_ins import Parcel


@dataclass(frozen=True)
class Assignment:
    """`planner` is the sender's digest: a worker that runs other code must not fill in points."""

    point: SweepPoint
    start: Result | None = None
    planner: str = field(default_factory=planner_digest)
    plug_ins: tuple[Parcel, ...] = ()


def perform(assignment: Assignment) -> Result | Outcome:
    """Solve on one core. Whatever goes wrong comes back as an Outcome that says so."""
    if assignment.planner != planner_digest():
        return Outcome(
            FAILED,
            message=f"The worker's planner is {planner_digest()}, not {assignment.planner}. "
            "Install the same Skyslot everywhere, and restart it after an update.",
        )
    point = assignment.point
    try:
        unpack(assignment.plug_ins)
        run = Run(point.scenario, point.options, start=_carried_over(assignment), threads=1)
        for _ in run:
            pass
        return run.result()
    except NoPlanError as error:
        return Outcome(INFEASIBLE, message=str(error))
    except InputError as error:
        return Outcome(FAILED, message=str(error))
    except Exception as error:
        return failure(error)


def failure(error: BaseException) -> Outcome:
    """The outcome of a solve that broke."""
    return Outcome(FAILED, message=f"{type(error).__name__}: {error}")


def _carried_over(assignment: Assignment) -> Result | None:
    """Uniform powers follow the budgets, so a neighbour's plan takes on this point's powers."""
    if assignment.start is None or assignment.point.options.scheme != "uniform-power":
        return assignment.start
    scenario = assignment.point.scenario
    plan = assignment.start.plan
    share = scenario.radio.comm_power_w / len(scenario.uavs)
    beams = uniform_beam_power(scenario, plan.delta)[:, None, None, None]
    plan = replace(
        plan,
        comm_power_w=np.full_like(plan.comm_power_w, share),
        sensing_power_w=np.broadcast_to(beams, plan.sensing_power_w.shape),
    )
    return replace(assignment.start, scenario=scenario, plan=plan)

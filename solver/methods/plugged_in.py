"""A user's method, as a stream of proposals. It gives a whole plan, or only the paths."""

import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Any

from skyslot.solver.errors import CancelledError, InputError
from skyslot.solver.methods.interface import Proposal, Proposals, Request
from skyslot.solver.model.path_faults import legal_points
from skyslot.solver.options import METHOD_PLUG_INS
from skyslot.solver.plan import Plan, shapes
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario

_POLL_S = 0.02  # how soon a cancellation is noticed


def propose(request: Request) -> Proposals:
    """Raises InputError, naming the method, if it fails or its answer is not legal."""
    scenario = request.scenario
    method = METHOD_PLUG_INS.find(request.options.method)
    assert method is not None
    if request.paths is not None:
        raise InputError(f"{method.title} chooses its own paths. Give paths to the fast method.")
    try:
        answer = _interruptible(lambda: method(scenario, request.options.seed), request.cancelled)
    except CancelledError:
        return "cancelled"
    if isinstance(answer, Result):
        answer = answer.plan
    if isinstance(answer, Plan):
        _check_plan(method.title, scenario, answer)
        yield Proposal(answer, method.name, 1.0)
        return "converged"
    if answer is None:
        raise InputError(f"{method.title} returned nothing. It must return paths or a Plan.")
    try:
        points_m = legal_points(scenario, answer, request.options)
    except InputError as error:
        raise InputError(f"{method.title} returned paths that cannot be used. {error}") from None

    from skyslot.solver.methods.fast import planner  # slow to load, and a whole plan needs none

    return (yield from planner.propose(replace(request, paths=points_m, start_holds=False)))


def _check_plan(title: str, scenario: Scenario, plan: Plan) -> None:
    for key, shape in shapes(scenario, plan.altitudes_m is not None).items():
        if (given := getattr(plan, key).shape) != shape:
            raise InputError(
                f"{title} returned a plan whose {key} has the shape {given}, "
                f"but the scenario needs {shape}."
            )
    if not plan.is_finite():
        raise InputError(f"{title} returned a plan that holds NaN or an infinite number.")


def _interruptible(work: Callable[[], Any], cancelled: Callable[[], bool]) -> Any:
    """The value of `work()`, which knows nothing of cancelling and so runs in a thread.

    To stop it, KeyboardInterrupt is raised in that thread, as Ctrl-C would in a script. Native
    code sees that only when it returns, and nobody waits for it.
    """
    answer: Future[Any] = Future()

    def run() -> None:
        try:
            answer.set_result(work())
        except BaseException as error:
            if not answer.done():
                answer.set_exception(error)

    thread = threading.Thread(target=run, name="skyslot-plug-in", daemon=True)
    thread.start()
    try:
        while not wait([answer], _POLL_S).done:
            if cancelled():
                raise CancelledError("Stopped.")
    finally:
        if not answer.done():
            identity = ctypes.c_ulong(thread.ident or 0)
            interrupt = ctypes.py_object(KeyboardInterrupt)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, interrupt)
    return answer.result()

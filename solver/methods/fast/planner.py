"""The fast method, as a stream of proposals. docs/fast-method.md explains it."""

from skyslot.solver.errors import CancelledError
from skyslot.solver.methods.fast import cache
from skyslot.solver.methods.interface import Proposals, Request


def propose(request: Request) -> Proposals:
    """Plan the request, compiling the kernels first if this is the first solve on this machine."""
    cache.wait_for_kernels(request.cancelled)
    if request.cancelled():
        return "cancelled"
    from skyslot.solver.methods.fast.stages import run_stages  # loads numba

    try:
        yield from run_stages(request)
    except CancelledError:
        return "cancelled"
    return "converged"

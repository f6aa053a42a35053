"""The fast method, as a stream of proposals. docs/fast-method.md explains it."""

from skyslot.solver.errors import CancelledError
from skyslot.solver.fast import cache
from skyslot.solver.method import Job, Proposals


def propose(job: Job) -> Proposals:
    """Plan the job, compiling the kernels first if this is the first solve on this machine."""
    cache.wait_for_kernels(job.cancelled)
    if job.cancelled():
        return "cancelled"
    from skyslot.solver.fast.stages import run_stages  # loads numba

    try:
        yield from run_stages(job)
    except CancelledError:
        return "cancelled"
    return "converged"

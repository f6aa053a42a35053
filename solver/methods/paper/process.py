"""The algorithm in a child process.

Importing cvxpy and setting up a large cone problem both hold the interpreter's lock for long
enough to freeze a window, and a process can be stopped at any instant.
"""

import logging
from collections.abc import Callable

from skyslot.solver.errors import CancelledError, ChildError
from skyslot.solver.methods.interface import Proposals
from skyslot.solver.options import Options
from skyslot.solver.plan import Array
from skyslot.solver.plug_ins import pack, unpack
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.child import Child
from skyslot.solver.support.plug_ins import Parcel


def solve_in_child(
    scenario: Scenario, options: Options, given_m: Array | None, cancelled: Callable[[], bool]
) -> Proposals:
    """Relay the child's proposals and its status. If it fails part way, the solve has stalled."""
    with Child() as child:
        proposals = child.stream(
            _alternate, scenario, options, given_m, pack(scenario, options), cancelled=cancelled
        )
        started = False
        try:
            while True:
                yield next(proposals)
                started = True
        except StopIteration as end:
            return end.value
        except CancelledError:
            return "cancelled"
        except ChildError as error:
            if not started:
                raise
            logging.getLogger("skyslot").warning(error)
            return "stalled"


def _alternate(
    scenario: Scenario, options: Options, given_m: Array | None, plug_ins: tuple[Parcel, ...]
) -> Proposals:
    from skyslot.solver.methods.paper.alternation import alternate

    unpack(plug_ins)
    return alternate(scenario, options, given_m)

"""How to solve: the choices that are not part of the scenario."""

from dataclasses import dataclass

from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.support.plug_ins import Registry

METHODS = ("fast", "paper")
EFFORTS = ("quick", "normal", "thorough")
SCHEMES = ("joint", "static", "uniform-power", "uniform-time", "best-server")

METHOD_PLUG_INS = Registry("method", "skyslot.methods", METHODS)


@dataclass(frozen=True, kw_only=True)
class Options(Table):
    """How to solve. The same scenario and options always give the same plan.

    Attributes:
        method: "fast", "paper", or the name of a plug-in.
        effort: "quick", "normal" or "thorough".
        scheme: "joint", "static", "uniform-power", "uniform-time" or "best-server".
        seed: Of the random search; a whole number from 0.

    Raises:
        InputError: A value is none of these.
    """

    method: str = stated(
        "fast",
        "choice",
        "Method",
        "Skyslot's planner, the paper's algorithm, or a plug-in.",
        choices=METHODS,
        plug_ins=METHOD_PLUG_INS,
    )
    effort: str = stated(
        "normal", "choice", "Effort", "How long and how widely to search.", choices=EFFORTS
    )
    scheme: str = stated(
        "joint", "choice", "Scheme", "The joint design, or a benchmark scheme.", choices=SCHEMES
    )
    seed: int = stated(0, "count", "Seed", "Seed of the random search.", low=0, high=2**53)

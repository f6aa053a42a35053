"""The errors that a plan meets in flight: the options of a stress test, and a scenario's table."""

from dataclasses import dataclass
from functools import partial

from skyslot.solver.errors import InputError
from skyslot.solver.scenario.fields import Table, specs, stated

MAX_TRIALS = 100_000

_stated = partial(stated, group="Uncertainty")


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Errors(Table):
    """Zero-mean Gaussian errors, how fast they change, and the fading."""

    position_error_m: float = _stated(
        0.0, "number", "Position error", "Standard deviation of each UAV, east and north.",
        unit="m", low=0, high=1e4)
    altitude_error_m: float = _stated(
        0.0, "number", "Altitude error", "Standard deviation of each UAV, up and down.",
        unit="m", low=0, high=1e4)
    timing_error_s: float = _stated(
        0.0, "number", "Timing error", "Standard deviation of each UAV's delay along its path.",
        unit="s", low=0, high=1e4)
    pointing_error_deg: float = _stated(
        0.0, "number", "Pointing error", "Standard deviation of each BS's aim, about each axis.",
        unit="°", low=0, high=90)
    shadowing_db: float = _stated(
        0.0, "number", "Shadowing", "Standard deviation of each BS-to-UAV path's gain.",
        unit="dB", low=0, high=30)
    shadowing_model: str = _stated(
        "fixed", "choice", "Shadowing model", "The figure above, or the 3GPP path loss's own.",
        choices=("fixed", "3gpp"))
    correlation_s: float = _stated(
        0.0, "number", "Correlation time", "How long an error lasts; at 0, for one slot.",
        unit="s", low=0, high=1e9)
    rician_k_db: float | None = _stated(
        None, "number", "Rician K-factor", "Direct over scattered power; without it, no fading.",
        unit="dB", low=-50, high=100, suggested=15)
    energy_error_percent: float = _stated(
        0.0, "number", "Energy error",
        "Standard deviation of the energy that each UAV's flight takes, as from wind or payload.",
        unit="%", low=0, high=30)

    @property
    def any(self) -> bool:
        """Whether two flights can differ."""
        changed = {name for name, spec in specs(Errors) if getattr(self, name) != spec.default}
        return bool(changed - {"correlation_s"})

    def _check_together(self) -> None:
        if self.shadowing_model == "3gpp" and self.shadowing_db:
            raise InputError(
                "shadowing_db must be 0 with the 3gpp shadowing model, which has its own figures.",
                "shadowing_db")


@dataclass(frozen=True, kw_only=True)
class Sampling(Table):
    """The same plan, errors and sampling always give the same report."""

    trials: int = _stated(
        1000, "count", "Trials", "Number of random flights in a stress test.",
        low=1, high=MAX_TRIALS)
    seed: int = _stated(0, "count", "Seed", "Seed of the random errors.", low=0, high=2**53)
    samples_per_slot: int = _stated(
        1, "count", "Samples per slot", "Along the legs; 8 gives the in-flight figures.",
        low=1, high=64)
    outage_sinr_db: float = _stated(
        0.0, "number", "Outage threshold", "A UAV whose SINR is below this is in outage.",
        unit="dB", low=-100, high=100)


@dataclass(frozen=True, kw_only=True)
class Reliability(Table):
    """What a plan must achieve under the errors."""

    probability: float = _stated(
        0.95, "number", "Probability", "Of meeting every requirement in the same flight.",
        low=0.5, high=0.999)
# fmt: on


@dataclass(frozen=True, kw_only=True)
class Uncertainty(Reliability, Sampling, Errors):
    """The errors to plan for, and how often every requirement must hold under them."""

    @property
    def is_on(self) -> bool:
        """Whether a flight can differ from its plan, so that a solve plans for the difference."""
        return self.any or self.samples_per_slot > 1

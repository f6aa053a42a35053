"""A stress report in words and cells, the same on the command line and in the window."""

import math

import numpy as np

from skyslot.solver.model.chance import Chance
from skyslot.solver.trials.report import Quantity, Report

HEAD = ("", "Planned", "Mean", "Std", "5%", "95%", "Required", "Met (95% interval)")


def caption(report: Report) -> str:
    """What was tested."""
    errors = report.errors
    lasting = f", lasting {errors.correlation_s:g} s" if errors.correlation_s else ""
    shadowing = "as in 3GPP" if errors.shadowing_model == "3gpp" else f"{errors.shadowing_db:g} dB"
    fading = "" if errors.rician_k_db is None else f"; Rician fading, K = {errors.rician_k_db:g} dB"
    upward = f" and {errors.altitude_error_m:g} m in altitude" if errors.altitude_error_m else ""
    energy = (
        f"; energy error {errors.energy_error_percent:g}%" if errors.energy_error_percent else ""
    )
    timing = f"; timing error {errors.timing_error_s:g} s" if errors.timing_error_s else ""
    samples = report.sampling.samples_per_slot
    sampled = f", {samples} samples a slot" if samples > 1 else ""
    return (
        f"{report.sampling.trials} trials{sampled}, seed {report.sampling.seed}: position error "
        f"{errors.position_error_m:g} m{upward}, pointing error {errors.pointing_error_deg:g}°, "
        f"shadowing {shadowing}{lasting}{fading}{energy}{timing}"
    )


def rows(report: Report) -> list[tuple[str, ...]]:
    """Under `HEAD`: a row for each figure, and one for all requirements at once."""
    blanks = [""] * (len(HEAD) - 2)
    return [*map(_row, report.figures), ("All requirements", *blanks, str(report.chance))]


def outage_head(report: Report) -> tuple[str, ...]:
    threshold = f"Outage: SINR under {report.sampling.outage_sinr_db:g} dB"
    return threshold, "Planned", "Probability", "95% interval"


def outage_rows(report: Report) -> list[tuple[str, ...]]:
    """Under `outage_head`: a row for each UAV."""
    return [
        (
            outage.uav,
            _small_percent(outage.planned),
            _small_percent(outage.chance.value),
            f"{_small_percent(outage.chance.low)} to {_small_percent(outage.chance.high)}",
        )
        for outage in report.outages
    ]


def _small_percent(share: float) -> str:
    """With three digits, since an outage of 0.01% is not one of 0.1%."""
    return f"{np.format_float_positional(100 * share, 3, fractional=False, trim='-')}%"


def _row(figure: Quantity) -> tuple[str, ...]:
    spread = figure.spread()
    size = max(abs(spread["mean"]), abs(figure.planned))
    digits = 2 if size >= 1 or figure.unit == "m" else 2 - math.floor(math.log10(size or 1))
    if not figure.unit and figure.check is not None:  # a probability, whose nines must all show
        digits = 2 - math.floor(math.log10(1 - figure.check.limit) + 1e-6)
    cells = [f"{spread[key]:z.{digits}f}" for key in ("planned", "mean", "std", "p5", "p95")]
    verdict = ("", "")
    if figure.check is not None:
        verdict = f"{figure.check.limit:g}", str(Chance.of(figure.passed))
    return figure.label, *cells, *verdict

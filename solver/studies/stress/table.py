"""A stress report in words and cells, the same on the command line and in the window."""

import math

from skyslot.solver.studies.stress.report import Chance, Quantity, Report

HEAD = ("", "Planned", "Mean", "Std", "5%", "95%", "Required", "Met (95% interval)")


def caption(report: Report) -> str:
    """What was tested."""
    errors = report.errors
    lasting = f", lasting {errors.correlation_s:g} s" if errors.correlation_s else ""
    return (
        f"{report.sampling.trials} trials, seed {report.sampling.seed}: position error "
        f"{errors.position_error_m:g} m, pointing error {errors.pointing_error_deg:g}°, "
        f"shadowing {errors.shadowing_db:g} dB{lasting}"
    )


def rows(report: Report) -> list[tuple[str, ...]]:
    """Under `HEAD`: a row for each figure, and one for all requirements at once."""
    blanks = [""] * (len(HEAD) - 2)
    return [*map(_row, report.figures), ("All requirements", *blanks, str(report.chance))]


def _row(figure: Quantity) -> tuple[str, ...]:
    spread = figure.spread()
    size = max(abs(spread["mean"]), abs(figure.planned))
    digits = 2 if size >= 1 or figure.unit == "m" else 2 - math.floor(math.log10(size or 1))
    cells = [f"{spread[key]:z.{digits}f}" for key in ("planned", "mean", "std", "p5", "p95")]
    verdict = ("", "")
    if figure.check is not None:
        verdict = f"{figure.check.limit:g}", str(Chance.of(figure.passed))
    return f"{figure.title} ({figure.unit})", *cells, *verdict

"""The slow figures that the window asks of every result that it shows."""

from skyslot.solver import Result


def made_ready(result: Result) -> Result:
    """Call it in a job. The result keeps these figures, so the GUI thread finds them computed."""
    _ = result.audit
    if result.scenario.radio.bandwidth_hz is not None:
        _ = result.metrics.position_error_m  # for the ellipses
    return result

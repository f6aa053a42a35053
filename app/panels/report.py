"""A result in words."""

from skyslot.app.document.outcome import Row
from skyslot.solver import Result
from skyslot.solver.model.checks import Check

_STATUS_TEXT = {
    "iteration_limit": "The solve reached its iteration limit.",
    "cancelled": "The solve was stopped early.",
    "stalled": "The solve stalled; this is its last good plan.",
}

# Checks that every plan meets exactly, or that say nothing of why it looks as it does.
_FORMAL = ("start", "end", "power_sign", "min_delta", "scheme", "symbols")
_BINDING_SHARE = 2e-3
# The planner aims beyond these limits, so a plan that they shape still has some room.
_AIMED_SHARES = {"uav_rate": 0.01, "slot_rate": 0.02, "position_error": 0.02, "detection": 0.15}
_ZONE_TOUCH_M = 0.5


def verdict(rows: list[Row]) -> tuple[str, str]:
    """Whether the plan will work, and the tone to say it in."""
    if any(row.flown is None for row in rows):
        return "Measuring the flight…", "muted"
    missed = sum(row.missed for row in rows)
    if missed == 0:
        return "Every requirement is met in flight.", "good"
    return f"Requirements missed in flight: {missed} of {len(rows)}.", "warning"


def warnings(result: Result, finished: bool) -> str:
    sentences = [f"Warning: {check}." for check in result.audit.checks if not check.holds]
    if finished and result.status != "converged":
        sentences.insert(0, _STATUS_TEXT[result.status])
    return " ".join(sentences)


def binds(check: Check) -> bool:
    """Whether the plan presses against this limit."""
    scale = min(check.limit, 1 - check.limit) if check.key == "detection" else abs(check.limit)
    share = _AIMED_SHARES.get(check.key, _BINDING_SHARE)
    room = _ZONE_TOUCH_M if check.key in ("zones", "buildings") else share * scale
    return check.key not in _FORMAL and check.required and check.holds and check.margin <= room

"""The Constraints panel: the audit of the shown plan, with every margin."""

from skyslot.app.document.session import Session
from skyslot.app.widgets.containers import RowTable
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import Theme
from skyslot.solver.model.checks import TOLERANCE, Check

# Checks that every plan meets exactly, or that say nothing of why it looks as it does.
_FORMAL = ("start", "end", "power_sign", "min_delta", "scheme", "symbols")
_BINDING_SHARE = 2e-3
# The planner aims beyond these limits, so a plan that they shape still has some room.
_AIMED_SHARES = {
    "uav_rate": 0.01, "own_rate": 0.01, "slot_rate": 0.02, "position_error": 0.02, "detection": 0.15
}  # fmt: skip
_ZONE_TOUCH_M = 0.5


class ConstraintsPanel(RowTable):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(("Constraint", "Worst value", "Limit", "Margin", "State"), (1, 2, 3, 4))
        self._runs, self._theme = session.runs, theme
        for signal in (session.runs.changed, session.runs.staled, theme.changed):
            signal.connect(self._refresh)

    def go_to(self, key: str) -> None:
        if (result := self._runs.result) is not None:
            self.setCurrentCell([check.key for check in result.audit.checks].index(key), 0)

    def _refresh(self) -> None:
        result = self._runs.result
        checks = result.audit.checks if result else ()
        states = [self._state(check) for check in checks]
        self.fill([(*_texts(c), text) for c, (text, _) in zip(checks, states, strict=True)])
        for row, (_, colour) in enumerate(states):
            self.tint(row, 4, colour)

    def _state(self, check: Check) -> tuple[str, str]:
        colours = self._theme.colours
        if self._runs.stale:
            return "out of date", colours.warning
        if not check.holds:
            return "broken" if check.required else "broken, not required", colours.error
        return ("at its limit", colours.accent) if binds(check) else ("holds", colours.good)


def binds(check: Check) -> bool:
    """Whether the plan presses against this limit."""
    scale = min(check.limit, 1 - check.limit) if check.key == "detection" else abs(check.limit)
    share = _AIMED_SHARES.get(check.key, _BINDING_SHARE)
    room = _ZONE_TOUCH_M if check.key in ("zones", "buildings") else share * scale
    return check.key not in _FORMAL and check.required and check.holds and check.margin <= room


def _texts(check: Check) -> tuple[str, ...]:
    def amount(value: float, digits: int) -> str:
        return f"{readable(value, digits)} {check.unit}".strip()

    digits = 6 if check.key == "detection" else 5  # a probability may have six nines
    # Within the audit's tolerance a margin is zero, whichever side rounding left it on.
    margin = check.margin * (abs(check.margin) > TOLERANCE * abs(check.limit) + max(check.slack, 0))
    return (
        check.label[0].upper() + check.label[1:],
        amount(check.value if check.limit or margin else 0, digits),
        f"{'≥' if check.at_least else '≤'} {amount(check.limit, digits)}",
        amount(margin, 3),
    )

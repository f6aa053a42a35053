"""The failures that Skyslot expects, each with a message fit to show to the user."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Remedy(NamedTuple):
    """A change to a scenario that cures a problem."""

    label: str  # what it does, as a command
    changes: Mapping[str, Any]  # by dotted key, as `with_values` takes them


class SkyslotError(Exception):
    """Base of every expected failure."""


class InputError(SkyslotError, ValueError):
    """A file, value or option is wrong, or a plug-in has failed.

    Args:
        message: What is wrong, in words fit to show to the user.
        key: The dotted scenario key at fault, if one is.
    """

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


class NoPlanError(SkyslotError):
    """A solve ended with no feasible plan.

    Attributes:
        reasons: Sentences that say what was missed, and why.
        proven: True when no plan can exist, and false when the search merely found none.
        remedy: What cures the first of the reasons that has an obvious cure; or None.
    """

    def __init__(
        self, reasons: Sequence[str], proven: bool = False, remedy: Remedy | None = None
    ) -> None:
        super().__init__(tuple(reasons), proven)
        self.reasons = tuple(reasons)
        self.proven = proven
        self.remedy = remedy

    def __str__(self) -> str:
        head = "The mission is impossible." if self.proven else "No feasible plan was found."
        return " ".join((head, *self.reasons))


class CancelledError(SkyslotError):
    """The work was stopped before it had anything to keep."""


class ChildError(SkyslotError, RuntimeError):
    """A call in a child process failed. `died` is false if the function itself raised."""

    def __init__(self, message: str, died: bool = False) -> None:
        super().__init__(message)
        self.died = died

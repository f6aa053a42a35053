"""How long an animation may be. It loads no matplotlib, so dialogs and --help can use it."""

FRAMES_PER_S = 20
DEFAULT_SECONDS = 10.0

_SHORTEST_S, _LONGEST_S = 0.5, 600.0


def frame_count(seconds: float) -> int:
    """The number of frames in an animation of this length. Raises InputError for a bad length."""
    from skyslot.solver.errors import InputError

    if not _SHORTEST_S <= seconds <= _LONGEST_S:
        raise InputError(
            f"An animation lasts from {_SHORTEST_S:g} to {_LONGEST_S:g} seconds, not {seconds:g}."
        )
    return round(seconds * FRAMES_PER_S)

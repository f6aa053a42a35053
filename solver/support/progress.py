"""How long work says how far it is."""

from collections.abc import Callable

Progress = Callable[[float, str], object]  # the fraction done, and a few words


def unheard(_fraction: float, _words: str) -> None:
    """Progress that nobody asked for."""

"""The colours of a study's curves, the same in the window and in files. It loads no matplotlib."""

from skyslot.app.palette import uav_colour


def curve_colour(number: int, ink: str = "#000000") -> str:
    """The first curve, which is the joint design's, is drawn in the colour of the text."""
    return uav_colour(number - 1) if number else ink

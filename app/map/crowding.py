"""How much detail the map has room for."""

from skyslot.app.document.session import Session
from skyslot.app.document.sites import site_spacing_m
from skyslot.app.map.frame import Frame

_ROOMY_PX = 130  # between sites: room for their wedges, and for a name between those
_LEAST_SCALE = 0.25


def symbol_scale(session: Session, frame: Frame) -> float:
    """The size of the map's symbols: 1, or less where a network's sites crowd the view.

    It ignores a drag in progress, so that nothing else changes size on the way.
    """
    spacing_px = site_spacing_m(session.document.settled) * frame.scale
    return min(max(spacing_px / _ROOMY_PX, _LEAST_SCALE), 1.0)

"""A user's path loss, with every answer checked before the model believes it."""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.model.channel.link import Link
from skyslot.solver.plan import Array
from skyslot.solver.support.plug_ins import PlugIn

_MOST_DB = 1000.0  # the square of such a gain is still a normal floating-point number


@dataclass(frozen=True)
class CheckedLoss:
    """Raises InputError, naming the plug-in, unless it gives a sound loss for each link."""

    plug_in: PlugIn

    def __call__(self, link: Link) -> Array:
        title = self.plug_in.title
        with np.errstate(all="ignore"):
            answer = self.plug_in(link.full_copy())  # which it is free to change
        try:
            loss_db = np.asarray(answer).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            raise InputError(f"{title} must return real numbers, not {answer!r:.60}.") from None
        shape = link.distance_m.shape
        if loss_db.shape not in (shape, ()):
            raise InputError(
                f"{title} returned the shape {loss_db.shape}, "
                f"but the link's arrays have the shape {shape}."
            )
        loss_db = np.broadcast_to(loss_db, shape)
        unsound = ~(np.abs(loss_db) <= _MOST_DB)
        if unsound.any():
            full = link.full_copy()
            raise InputError(
                f"{title} returned {loss_db[unsound][0]:g} dB where ground_m is "
                f"{full.ground_m[unsound][0]:g}, altitude_m is {full.altitude_m[unsound][0]:g} and "
                f"antenna_height_m is {full.antenna_height_m[unsound][0]:g}. "
                f"A loss must be a number from {-_MOST_DB:g} to {_MOST_DB:g} dB."
            )
        return loss_db

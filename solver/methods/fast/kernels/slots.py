"""A plan as the kernels hold it, with what was measured at it."""

from typing import Any

import numpy as np

from skyslot.solver.methods.fast.native.records import Floats1, Floats2, Floats3, Record


class Slots(Record):
    """The arrays are views of `store`, so that one copy moves a whole plan."""

    store: Floats1
    points: Floats3  # [N, K, 3]
    delta: Floats1  # [N]
    stations: Floats2  # [N, M] the numbers of the slot's cluster of BSs; all others are silent
    data_power: Floats3  # [N, M, K]; each BS's add up to 1 at most
    scan_energy: Floats3  # [N, M, B] δ × beam power; each BS's mean is 1 at most
    water_level: Floats2  # [N, M] of the scan, kept as the next search's first guess
    efficiency: Floats2  # [N, K] log2(1 + SINR)
    information: Floats1  # [N] MI / δ
    mi_slope: Floats1  # [N] dMI/dδ
    mi_curvature: Floats1  # [N] −δ·d²MI/dδ²
    rate_gradient: Floats3  # [N, K, 3] of the efficiencies, each weighted by its marginal utility
    rate_curvature: Floats3  # [N, W, W] the part of minus their Hessian that is due to nulls
    information_gradient: Floats3  # [N, K, 3]
    penalty: Floats1  # [N] for the requirements on every slot
    # With no tracking requirement, T is 0.
    margin: Floats3  # [N, T, 2] each target's, in detection and in position error
    margin_elasticity: Floats3  # [N, T, 2] their derivatives in ln δ
    tracking_gradient: Floats3  # [N, K, 3] of minus the tracking penalty; [N, 0, 3] with none
    scanned_delta: Floats1  # [N] the δ that the tracker last set the energies for
    # What descents have learnt of each slot's value, in its W variables. It lies beyond `store`.
    hessian: Floats3  # [N, W, W] of minus the value, in units of a slot's mean value
    damping: Floats1  # [N] added to its diagonal; 0 until the slot has a model

    @classmethod
    def of(cls, arrays: dict[str, Any]) -> "Slots":
        """A copy of the arrays, which are all the fields but `store`."""
        store = np.concatenate([array.ravel() for array in arrays.values()], dtype=float)
        views = {}
        first = 0
        for name, array in arrays.items():
            views[name] = store[first : first + array.size].reshape(array.shape)
            first += array.size
        learnt = arrays["hessian"].size + arrays["damping"].size
        return cls(store=store[:-learnt], **views)

    @property
    def arrays(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARRAYS}


_ARRAYS = tuple(Slots.__annotations__)[1:]

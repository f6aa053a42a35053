"""The concave surrogate that all the SCA blocks share."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from skyslot.solver.plan import Array

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class LogSum:
    """`present` + `linear`·x + Σ `weight`·log(1 + `slopes`·x), of a step x [G, V].

    There are G independent groups (slots, say), each with R terms and V variables.
    """

    present: float
    linear: Array  # [G, V]
    weight: Array  # [G, R]
    slopes: Array  # [G, R, V]

    def arguments(self, step: Array) -> Array:
        """Of the logarithms, [G, R]."""
        return 1 + np.einsum("grv,gv->gr", self.slopes, step)

    def in_cones(self, step: cp.Expression) -> cp.Expression:
        """The function of `step` [G·V], with an exponential cone for each term."""
        affine = self.present + self.linear.ravel() @ step
        curved = self.weight > 0
        if not curved.any():
            return affine
        return affine + self.weight[curved] @ cp.log(1 + rows_of(self.slopes, curved) @ step)


@dataclass(frozen=True)
class Expansion:
    """Signal and interference about the current point, in units of the noise."""

    signal: Array  # [G, R]
    interference: Array  # [G, R]
    d_signal: Array  # [G, R, V]
    d_interference: Array  # [G, R, V]

    def surrogate(self, weight: Array, flat: float = 0.0) -> LogSum:
        """Σ weight·log2(1 + SINR), made concave as in (30), (37) and (60).

        log(S + I + 1) is kept and log(I + 1) becomes its tangent. Each argument is divided by
        its present value, so the cones are of order one in any units. A term whose argument has
        slopes that sum to less than `flat` needs no cone: its tangent stands for it.
        """
        weight = np.broadcast_to(weight, self.signal.shape) / np.log(2)
        total, price = self._relative_slopes()
        curved = (weight > 0) & (abs(total).sum(-1) > flat)
        return LogSum(
            present=float((weight * self._nats()).sum()),
            linear=np.einsum("gr,grv->gv", weight, total * ~curved[..., None] - price),
            weight=weight * curved,
            slopes=total * curved[..., None],
        )

    def each(self, weight: Array, step: cp.Expression) -> cp.Expression:
        """The same surrogate term by term, as [G·R], with a cone for each that has a weight."""
        weight = np.broadcast_to(weight, self.signal.shape) / np.log(2)
        total, price = self._relative_slopes()
        used = weight > 0
        price_rows = rows_of(weight[..., None] * price, np.ones_like(used))
        affine = (weight * self._nats()).ravel() - price_rows @ step
        if not used.any():
            return affine
        placed = sparse.diags_array(weight.ravel(), format="csc")[:, used.ravel()]
        return affine + placed @ cp.log(1 + rows_of(total, used) @ step)

    def scaled(self, unit: Array) -> "Expansion":
        """With each group's variables measured in its `unit` [G]."""
        slopes = (unit[:, None, None] * each for each in (self.d_signal, self.d_interference))
        return Expansion(self.signal, self.interference, *slopes)

    def _nats(self) -> Array:
        return np.log1p(self.signal / (self.interference + 1))

    def _relative_slopes(self) -> tuple[Array, Array]:
        """Those of log(S + I + 1), and of log(I + 1)."""
        noise = (self.interference + 1)[..., None]
        total = (self.d_signal + self.d_interference) / (self.signal[..., None] + noise)
        return total, self.d_interference / noise


def rows_of(blocks: Array, chosen: Mask) -> sparse.csr_array:
    """The rows `chosen` [G, R] of the block-diagonal matrix [G·R, G·V] of `blocks` [G, R, V]."""
    groups, _, width = blocks.shape
    group, _ = np.nonzero(chosen)
    columns = width * group[:, None] + np.arange(width)
    entries = blocks[chosen].ravel(), columns.ravel(), width * np.arange(len(group) + 1)
    matrix = sparse.csr_array(entries, shape=(len(group), groups * width))
    matrix.eliminate_zeros()
    return matrix

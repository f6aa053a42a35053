"""The surrogate that all the SCA blocks share, and the call to the cone solver."""

import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from skyslot.solver.plan import Array

# With its defaults Clarabel often stalls on thousands of exponential cones, far from the optimum.
# Shorter steps mend that, and the subproblems are scaled already.
_CLARABEL = {
    "equilibrate_enable": False,
    "max_step_fraction": 0.8,
    "min_switch_step_length": 0.01,
    "tol_gap_abs": 1e-6,
    "tol_gap_rel": 1e-6,
    "max_threads": 1,
}


class SubproblemError(Exception):
    """The cone solver returned no point."""


@dataclass(frozen=True)
class Expansion:
    """Signal and interference about the current point, in units of the noise.

    There are G independent groups (slots, say), each with R receivers and V variables.
    """

    signal: Array  # [G, R]
    interference: Array  # [G, R]
    d_signal: Array  # [G, R, V]
    d_interference: Array  # [G, R, V]

    def surrogate(self, weight: Array, step: cp.Expression, flat: float = 0.0) -> cp.Expression:
        """Σ weight·log2(1 + SINR) after `step` [G·V], made concave as in (30), (37) and (60).

        log(S + I + 1) is kept and log(I + 1) becomes its tangent. Each argument is divided by
        its present value, so the cones are of order one in any units. A term whose argument has
        slopes that sum to less than `flat` needs no cone: its tangent stands for it.
        """
        weight = np.broadcast_to(weight, self.signal.shape).ravel() / np.log(2)
        noise = self.interference + 1
        total = _by_group((self.d_signal + self.d_interference) / (self.signal + noise)[..., None])
        interference_price = _by_group(self.d_interference / noise[..., None])
        curved = (weight > 0) & (abs(total).sum(axis=1) > flat)
        present = weight @ np.log1p(self.signal / noise).ravel()
        affine = present + ((weight * ~curved) @ total - weight @ interference_price) @ step
        if not curved.any():
            return affine
        return affine + weight[curved] @ cp.log(1 + total[curved] @ step)


def maximise(objective: cp.Expression, constraints: list[cp.Constraint]) -> None:
    """Solve with Clarabel, leaving the answer in the variables.

    An inaccurate answer is passed on, since the caller checks every point with the true model.
    """
    problem = cp.Problem(cp.Maximize(objective), constraints)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            problem.solve(cp.CLARABEL, accept_unknown=True, **_CLARABEL)
    except (cp.SolverError, ValueError) as error:
        raise SubproblemError(str(error)) from error
    if any(v.value is None or not np.isfinite(v.value).all() for v in problem.variables()):
        raise SubproblemError(problem.status)


def value(expression: cp.Expression) -> Array:
    """An expression's value after `maximise`."""
    return np.asarray(expression.value, dtype=float)


def _by_group(blocks: Array) -> sparse.csr_array:
    """The block-diagonal matrix [G·R, G·V] of `blocks` [G, R, V]."""
    groups = np.arange(len(blocks) + 1)
    matrix = sparse.bsr_array((blocks, groups[:-1], groups)).tocsr()
    matrix.eliminate_zeros()
    return matrix

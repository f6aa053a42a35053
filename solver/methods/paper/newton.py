"""Newton's method for the subproblems in which the MI has thousands of logarithms.

An exponential cone for each is what makes them slow. Second-order expansions of all a group's
logarithms add up to one small quadratic, so Clarabel solves a sequence of small problems, each
expanded about the last answer, until the expansion agrees with the logarithms at its own optimum.
That is then the optimum of the subproblem itself.
"""

import cvxpy as cp
import numpy as np

from skyslot.solver.methods.paper.surrogate import LogSum, Mask, rows_of
from skyslot.solver.plan import Array

ROUNDS = 12  # after so many, the subproblem is solved with all its cones
_SHRINK = 0.25  # an argument that falls below this share nears the logarithm's pole
_NEW_CONES = 2  # of those, so many in a group get their cones back each round
_RIDGE = 1e-10  # of the diagonal, so that a singular Hessian can be factorised


class NewtonModel:
    """A LogSum with each term expanded about an argument of its own, or kept in its cone."""

    def __init__(self, function: LogSum, *, with_cones: bool) -> None:
        self._function = function
        self._with_cones = with_cones
        self._about = np.ones_like(function.weight)
        self._in_cone = np.zeros(function.weight.shape, bool)

    def expression(self, centre: Array, free: Mask, change: cp.Expression) -> cp.Expression:
        """The model at the step `centre` [G, V], with `change` added to its `free` entries."""
        function = self._function
        columns = np.flatnonzero(free)
        weight = function.weight * ~self._in_cone
        arguments = function.arguments(centre)
        relative = function.slopes * free[:, None] / self._about[..., None]
        hessian = (weight[..., None] * relative).swapaxes(1, 2) @ relative
        diagonal = np.einsum("gvv->gv", hessian)
        diagonal += _RIDGE * diagonal + np.finfo(float).tiny
        factors = np.asarray(np.linalg.cholesky(hessian / 2), dtype=float)
        root = rows_of(factors.swapaxes(1, 2), free)[:, columns]
        level = (function.linear * centre).sum() + (weight * self._logarithms(arguments)).sum()
        model = function.present + level + self._gradient(centre, weight)[free] @ change
        model -= cp.sum_squares(root @ change)
        if (kept := self._in_cone).any():
            rows = rows_of(function.slopes, kept)[:, columns]
            model += function.weight[kept] @ cp.log(arguments[kept] + rows @ change)
        return model

    def refine(self, step: Array) -> float:
        """Expand about `step` from now on. Returns the sum of its terms' absolute errors there."""
        arguments = self._function.arguments(step)
        about = self._about
        exact = np.log(np.maximum(arguments, np.finfo(float).tiny))
        errors = self._function.weight * ~self._in_cone * abs(exact - self._logarithms(arguments))
        if self._with_cones:
            depth = np.where(self._in_cone, np.inf, arguments / about)
            deepest = np.sort(depth, axis=1)[:, :_NEW_CONES][:, -1:]
            self._in_cone |= (depth <= deepest) & (depth < _SHRINK)
        # Newton's step falls short of a logarithm's optimum from below, so a rising argument
        # goes on to where the logarithm has the slope that the model had.
        ratio = arguments / about
        reached = np.maximum(ratio, 1 / np.maximum(2 - ratio, _SHRINK))
        self._about = about * np.where(ratio < 1, np.maximum(ratio, _SHRINK), reached)
        return float(errors.sum())

    def gradient(self, step: Array) -> Array:
        """Of the expansion of all the terms, [G, V]."""
        return self._gradient(step, self._function.weight)

    def curvature(self) -> Array:
        """The diagonal of its Hessian, negated, [G, V]."""
        function = self._function
        return np.einsum("gr,grv->gv", function.weight / self._about**2, function.slopes**2)

    def _logarithms(self, arguments: Array) -> Array:
        excess = arguments / self._about - 1
        return np.log(self._about) + excess - excess**2 / 2

    def _gradient(self, step: Array, weight: Array) -> Array:
        function = self._function
        slope = weight * (2 - function.arguments(step) / self._about) / self._about
        return function.linear + np.einsum("gr,grv->gv", slope, function.slopes)

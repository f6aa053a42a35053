"""The call to the cone solver."""

import warnings

import cvxpy as cp
import numpy as np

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
# A quadratic problem needs neither that care nor refined linear solves, which
# would take half of its time.
_QUADRATIC = _CLARABEL | {
    "max_step_fraction": 0.9,
    "iterative_refinement_enable": False,
    "tol_feas": 1e-7,
}


class SubproblemError(Exception):
    """The cone solver returned no point."""


def maximise(objective: cp.Expression, constraints: list[cp.Constraint]) -> None:
    """Solve with Clarabel, leaving the answer in the variables.

    An inaccurate answer is passed on, since the caller checks every point with the true model.
    """
    problem = cp.Problem(cp.Maximize(objective), constraints)
    atoms = problem.atoms()
    settings = _QUADRATIC if cp.quad_over_lin in atoms and cp.log not in atoms else _CLARABEL
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            problem.solve(cp.CLARABEL, accept_unknown=True, **settings)
    except (cp.SolverError, ValueError) as error:
        raise SubproblemError(str(error)) from error
    if any(v.value is None or not np.isfinite(v.value).all() for v in problem.variables()):
        raise SubproblemError(problem.status)


def value(expression: cp.Expression) -> Array:
    """An expression's value after `maximise`."""
    with np.errstate(all="ignore"):  # an inaccurate answer may lie outside a logarithm's domain
        return np.asarray(expression.value, dtype=float)

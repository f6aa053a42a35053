"""A primal-dual interior-point method for the path step, in time linear in the slots.

It maximises gradient·x − ½ xᵀ·curvature·x subject to rows c(x) ≤ 0. Each row is elastic:
c + slack = excess, at a steep cost per metre of excess, so an answer always exists.
"""

import math

from skyslot.solver.methods.fast.kernels.banded import factorise, multiply, substitute
from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.records import Flags, Program
from skyslot.solver.methods.fast.kernels.rows import MARGIN
from skyslot.solver.methods.fast.kernels.vectors import copy, copy_rows, dot, fill
from skyslot.solver.plan import Array

# Columns of Program.rows: c and its gradient in v; the variables; their steps; the system's terms.
C, C_X, C_Y, SLACK, EXCESS, FORCE, D_SLACK, D_EXCESS, D_FORCE, STIFFNESS, DRIFT, BULGE = range(12)


@kernel
def _combine(program: Program, r: int, vector: Array) -> tuple[float, float]:
    """Row r's v, for points [2NK]."""
    x = y = 0.0
    for i in range(3):
        point, weight = 2 * program.points[r, i], program.weights[r, i]
        x, y = x + weight * vector[point], y + weight * vector[point + 1]
    return x, y


@kernel
def _evaluate(program: Program, count: int, path: Array) -> float:
    """Fill in every row's c and gradient after the move, and return the largest c."""
    moved, worst = program.vectors[0], -1e300
    for i in range(len(path)):
        moved[i] = path[i] + program.move[i]
    for r in range(count):
        row, (x, y) = program.rows[r], _combine(program, r, moved)
        a_x, a_y, bound = program.bounds[r, 0], program.bounds[r, 1], program.bounds[r, 2]
        if a_x == 0 and a_y == 0:
            row[C], row[C_X], row[C_Y] = (
                0.5 * ((x * x + y * y) / bound - bound),
                x / bound,
                y / bound,
            )
        else:
            row[C], row[C_X], row[C_Y] = bound - a_x * x - a_y * y, -a_x, -a_y
        worst = max(worst, row[C])
    return worst


@kernel
def _rounding(program: Program, r: int) -> float:
    """The second derivative of row r's c in v."""
    return 1.0 / program.bounds[r, 2] if program.bounds[r, 0] == program.bounds[r, 1] == 0 else 0.0


@kernel
def _assemble(program: Program, count: int, cost: float) -> None:
    """Factorise Newton's matrix."""
    band, last = program.factor, program.factor.shape[1] - 1
    copy_rows(program.curvature, band)
    for r in range(count):
        row = program.rows[r]
        stiffness = 1.0 / (row[SLACK] / row[FORCE] + row[EXCESS] / (cost - row[FORCE]))
        row[STIFFNESS], bend = stiffness, row[FORCE] * _rounding(program, r)
        xx, yy = stiffness * row[C_X] * row[C_X] + bend, stiffness * row[C_Y] * row[C_Y] + bend
        xy = stiffness * row[C_X] * row[C_Y]
        for i in range(3):
            for j in range(3):
                p, q = program.points[r, i], program.points[r, j]
                weight = program.weights[r, i] * program.weights[r, j]
                if weight != 0 and p >= q and program.free[p] and program.free[q]:
                    column = last - 2 * (p - q)
                    band[2 * p, column] += weight * xx
                    band[2 * p + 1, column - 1] += weight * xy
                    band[2 * p + 1, column] += weight * yy
                    if p > q:
                        band[2 * p, column + 1] += weight * xy
    factorise(band)


@kernel
def _direction(program: Program, count: int, cost: float, centre: float, residual: Array) -> float:
    """Newton's step toward products of `centre`, corrected by the last one. Return its length."""
    step = program.vectors[0]
    copy(residual, step)
    for r in range(count):
        row = program.rows[r]
        row[D_SLACK] = (centre - row[D_SLACK] * row[D_FORCE]) / row[FORCE]
        row[D_EXCESS] = (centre + row[D_EXCESS] * row[D_FORCE]) / (cost - row[FORCE])
        row[DRIFT] = row[C] + row[BULGE] + row[D_SLACK] - row[D_EXCESS]
        push = row[FORCE] + row[STIFFNESS] * row[DRIFT]
        for i in range(3):
            point = program.points[r, i]
            weight = push * program.weights[r, i] if program.free[point] else 0.0
            step[2 * point] -= weight * row[C_X]
            step[2 * point + 1] -= weight * row[C_Y]
    substitute(program.factor, step)
    steepest = 1e-300
    for r in range(count):
        row, (x, y) = program.rows[r], _combine(program, r, step)
        change = row[STIFFNESS] * (row[C_X] * x + row[C_Y] * y + row[DRIFT])
        fall, rise = -change / row[FORCE], change / (cost - row[FORCE])
        row[D_FORCE], row[BULGE] = change, 0.5 * (x * x + y * y) * _rounding(program, r)
        row[D_SLACK] += row[SLACK] * (fall - 1.0)
        row[D_EXCESS] += row[EXCESS] * (rise - 1.0)
        steepest = max(
            steepest, fall, rise, -row[D_SLACK] / row[SLACK], -row[D_EXCESS] / row[EXCESS]
        )
    return min(0.995 / steepest, 1.0)


@kernel
def _gap(program: Program, count: int, cost: float, length: float) -> float:
    """The duality gap after a step of this length."""
    total = 0.0
    for r in range(count):
        row = program.rows[r]
        force = row[FORCE] + length * row[D_FORCE]
        total += (row[SLACK] + length * row[D_SLACK]) * force
        total += (row[EXCESS] + length * row[D_EXCESS]) * (cost - force)
    return total


@kernel
def optimise(
    program: Program, count: int, path: Array, reach: float, force: float, stop: Flags
) -> float:
    """Fill in `move` for a flattened path, and return the gain that it promises.

    `reach` is the longest leg, and `force` a typical gradient. The gain is within 2% of the best.
    """
    move, step, residual = program.move, program.vectors[0], program.vectors[1]
    cost, gain, remaining = 1e4 * len(path) * force, 0.0, 1.0
    fill(move, 0.0)
    _evaluate(program, count, path)
    for r in range(count):
        row = program.rows[r]
        row[SLACK] = max(-row[C], 0.1 * reach + max(row[C], 0.0))
        row[FORCE] = 0.1 * force * reach / row[SLACK]
        row[EXCESS] = 0.1 * force * reach / cost
    copy(program.gradient, residual)
    for _ in range(50):
        if stop[0]:
            break
        _assemble(program, count, cost)
        for r in range(count):
            row = program.rows[r]
            row[D_SLACK] = row[D_EXCESS] = row[D_FORCE] = row[BULGE] = 0.0
        length = _direction(program, count, cost, 0.0, residual)
        gap = _gap(program, count, cost, 0.0)
        share = _gap(program, count, cost, length) / (gap + 1e-300)
        for r in range(count):  # a short step says little about the second-order terms
            program.rows[r, D_FORCE] *= length
            program.rows[r, BULGE] *= length * length
        centre = max(share * share * share, 1e-3) * gap / (2 * count + 1)
        length = _direction(program, count, cost, centre, residual)
        gap, remaining = _gap(program, count, cost, length), remaining * (1.0 - length)
        if not (0 <= gap < math.inf and math.isfinite(dot(step, step))):  # rows in conflict
            break
        for i in range(len(move)):
            move[i] += length * step[i]
        for r in range(count):
            for column in range(SLACK, FORCE + 1):
                program.rows[r, column] += length * program.rows[r, column + 3]
        worst = _evaluate(program, count, path)
        multiply(program.curvature, move, residual)
        gain = dot(program.gradient, move) - 0.5 * dot(residual, move)
        for i in range(len(move)):
            residual[i] = program.gradient[i] - residual[i]
        close = gap < 0.02 * abs(gain) + 1e-8 * force * reach and remaining < 0.01
        if (close and worst < 0.5 * MARGIN * reach) or gap < 1e-11 * force * reach:
            break
    return gain

"""Symmetric band matrices. Row i holds the entries up to the diagonal, which comes last."""

import math

from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.vectors import dot
from skyslot.solver.plan import Array


@kernel
def factorise(band: Array) -> None:
    """Replace a positive definite band with its Cholesky factor, the diagonal inverted."""
    last = band.shape[1] - 1
    for i in range(len(band)):
        row, first = band[i], max(last - i, 0)
        for j in range(first, last):
            other = band[i - last + j]
            row[j] = (row[j] - dot(row[first:j], other[first + last - j :])) * other[last]
        pivot = row[last] - dot(row[first:last], row[first:last])
        row[last] = 1.0 / math.sqrt(pivot) if pivot > 1e-15 * row[last] else 0.0


@kernel
def substitute(factor: Array, vector: Array) -> None:
    """Replace a right-hand side with the solution."""
    last = factor.shape[1] - 1
    for i in range(len(vector)):
        first = max(last - i, 0)
        known = dot(factor[i, first:last], vector[i - last + first :])
        vector[i] = (vector[i] - known) * factor[i, last]
    for i in range(len(vector) - 1, -1, -1):
        first, value = max(last - i, 0), vector[i] * factor[i, last]
        vector[i] = value
        row, earlier = factor[i, first:last], vector[i - last + first :]
        for j in range(len(row)):
            earlier[j] -= row[j] * value


@kernel
def multiply(band: Array, vector: Array, product: Array) -> None:
    last = band.shape[1] - 1
    for i in range(len(vector)):
        first = max(last - i, 0)
        row, earlier, value = band[i, first:last], product[i - last + first :], vector[i]
        product[i] = band[i, last] * value + dot(row, vector[i - last + first :])
        for j in range(len(row)):
            earlier[j] += row[j] * value

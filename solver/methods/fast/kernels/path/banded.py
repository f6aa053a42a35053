"""Symmetric band matrices. Row i holds the entries up to the diagonal, which comes last."""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.vectors import add_scaled
from skyslot.solver.methods.fast.native.records import (
    Flags1,
    Floats1,
    Floats2,
    Record,
    kernel,
    stage,
)


class BandMatrix(Record):
    band: Floats2  # [size, width]

    @classmethod
    def blank(cls, size: int, width: int) -> "BandMatrix":
        return cls(band=np.zeros((size, width)))

    @stage
    def factorise(self, free: Flags1) -> None:
        """Replace a positive definite matrix with its Cholesky factor, the diagonal inverted.

        A variable that is not `free` gets 0 there, which takes it out of the system.
        """
        band = self.band
        last = self.band.shape[1] - 1
        for i in range(len(band)):
            row = band[i]
            first = max(last - i, 0)
            pivot = row[last]
            for j in range(first, last):
                other = band[i - last + j]
                entry = (row[j] - _dot(row, first, other, first + last - j, j - first)) * other[
                    last
                ]
                row[j] = entry
                pivot = pivot - entry * entry
            row[last] = 1.0 / math.sqrt(pivot) if free[i] and pivot > 1e-15 * row[last] else 0.0

    @stage
    def substitute(self, vector: Floats1) -> None:
        """After `factorise`, replace a right-hand side with the solution."""
        band = self.band
        last = self.band.shape[1] - 1
        for i in range(len(vector)):
            first = max(last - i, 0)
            known = _dot(band[i], first, vector, i - last + first, last - first)
            vector[i] = (vector[i] - known) * band[i, last]
        for i in range(len(vector) - 1, -1, -1):
            first = max(last - i, 0)
            value = vector[i] * band[i, last]
            vector[i] = value
            add_scaled(-value, band[i, first:last], vector[i - last + first :])

    @stage
    def multiply(self, vector: Floats1, product: Floats1) -> None:
        band = self.band
        last = self.band.shape[1] - 1
        for i in range(len(vector)):
            first = max(last - i, 0)
            product[i] = _dot(band[i], first, vector, i - last + first, last - first + 1)
            add_scaled(vector[i], band[i, first:last], product[i - last + first :])


@kernel
def _dot(first: Floats1, first_from: int, second: Floats1, second_from: int, count: int) -> float:
    first = first[first_from:]
    second = second[second_from:]
    total = 0.0
    for i in range(count):
        total += first[i] * second[i]
    return total

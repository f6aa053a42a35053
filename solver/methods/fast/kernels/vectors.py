"""Plain loops over vectors. numba's own slice assignment allocates, and compiles slowly."""

import math

from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    kernel,
)

BITS = 1 / math.log(2)  # per nat


@kernel
def fill(target: Floats1, value: float) -> None:
    for i in range(len(target)):
        target[i] = value


@kernel
def copy(source: Floats1, target: Floats1) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def copy_rows(source: Floats2, target: Floats2) -> None:
    for i in range(len(source)):
        copy(source[i], target[i])


@kernel
def dot(first: Floats1, second: Floats1) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def add_product(scale: float, first: Floats1, second: Floats1, total: Floats1) -> None:
    for i in range(len(total)):
        total[i] += scale * first[i] * second[i]

"""Plain loops over vectors. numba's own slice assignment allocates, and compiles slowly."""

import math

from skyslot.solver.methods.fast.native.records import Floats1, Floats2, kernel

Vector = tuple[float, float, float]  # held in registers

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
def add_scaled(scale: float, source: Floats1, total: Floats1) -> None:
    for i in range(len(source)):
        total[i] += scale * source[i]


@kernel
def add_product(scale: float, first: Floats1, second: Floats1, total: Floats1) -> None:
    for i in range(len(total)):
        total[i] += scale * first[i] * second[i]


@kernel
def minus(first: Vector, second: Vector) -> Vector:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


@kernel
def scaled(scale: float, vector: Vector) -> Vector:
    return scale * vector[0], scale * vector[1], scale * vector[2]


@kernel
def inner(first: Vector, second: Vector) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]

"""Plain loops over vectors. numba's own slice assignment allocates, and compiles slowly."""

from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.plan import Array


@kernel
def fill(target: Array, value: float) -> None:
    for i in range(len(target)):
        target[i] = value


@kernel
def copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def copy_rows(source: Array, target: Array) -> None:
    for i in range(len(source)):
        copy(source[i], target[i])


@kernel
def dot(first: Array, second: Array) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total

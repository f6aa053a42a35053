"""The flight constraints as convex rows: any path that meets them meets the true constraints."""

import math

from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.records import Program, Rules
from skyslot.solver.plan import Array

MARGIN = 2e-7  # rows ask for this share of a step more than the rules do
_ROUNDING = 1e-9

Point = tuple[float, float]


@kernel
def _clearance(
    x: float, y: float, first: Point, last: Point, corners: Array
) -> tuple[float, float]:
    """How far a leg lies beyond a piece along the unit vector (x, y), and where the piece ends."""
    edge = -1e300
    for i in range(len(corners)):
        edge = max(edge, x * corners[i, 0] + y * corners[i, 1])
    return min(x * first[0] + y * first[1], x * last[0] + y * last[1]) - edge, edge


@kernel
def _divide(first: Point, last: Point, corners: Array) -> tuple[float, float, float, float]:
    """The line that best parts a leg from a convex piece: clearance, normal and offset."""
    best = (-1e300, 1.0, 0.0, 0.0)
    dx, dy = last[0] - first[0], last[1] - first[1]
    count = len(corners)
    for trial in range(2 * count + 2):
        i = trial % count
        if trial < count:  # from a corner to the nearest point of the leg
            x, y = first[0] - corners[i, 0], first[1] - corners[i, 1]
            along = min(max(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
            x, y = x + along * dx, y + along * dy
        elif trial < 2 * count:  # out of an edge
            x, y = corners[i, 1] - corners[i - 1, 1], corners[i - 1, 0] - corners[i, 0]
        else:  # across the leg
            x, y = (dy, -dx) if trial % 2 else (-dy, dx)
        length = math.sqrt(x * x + y * y)
        x, y = (x / length, y / length) if length > 1e-100 else (1.0, 0.0)
        clearance, edge = _clearance(x, y, first, last, corners)
        if clearance > best[0]:
            best = (clearance, x, y, edge)
    return best


@kernel
def _add(
    program: Program, row: int, points: tuple[int, int, int],
    weights: tuple[float, float, float], bound: tuple[float, float, float],
) -> int:  # fmt: skip
    """Write a row if there is room and any of its points can move. Return the next row."""
    free = program.free
    if row == len(program.points) or not (free[points[0]] or free[points[1]] or free[points[2]]):
        return row
    for i in range(3):
        program.points[row, i], program.weights[row, i] = points[i], weights[i]
        program.bounds[row, i] = bound[i]
    return row + 1


@kernel
def constrain(rules: Rules, path: Array, program: Program) -> tuple[int, float]:
    """Write the rows near a path [N, K, 2]. Return their count, and the metres it is at fault."""
    slots, uavs = path.shape[:2]
    row, fault = min(slots, 0), 0.0  # not the literal 0, for which numba would compile `_add` again
    for n in range(1, slots):
        for k in range(uavs):
            here, back = n * uavs + k, (n - 1) * uavs + k
            x, y = path[n, k, 0] - path[n - 1, k, 0], path[n, k, 1] - path[n - 1, k, 1]
            fault += max(math.sqrt(x * x + y * y) - rules.step * (1 + _ROUNDING), 0.0)
            limit = (0.0, 0.0, rules.step * (1 - MARGIN))
            row = _add(program, row, (back, here, here), (-1.0, 1.0, 0.0), limit)
            if rules.bend > 0 and n > 1:
                x -= path[n - 1, k, 0] - path[n - 2, k, 0]
                y -= path[n - 1, k, 1] - path[n - 2, k, 1]
                fault += max(math.sqrt(x * x + y * y) - rules.bend, 0.0)
                limit = (0.0, 0.0, max(rules.bend - MARGIN * rules.step, 0.5 * rules.bend))
                row = _add(program, row, (back - uavs, back, here), (1.0, -2.0, 1.0), limit)
    near, margin = 2.0 * rules.grain, MARGIN * rules.step
    for n in range(max(slots - 1, 1)):
        after = min(n + 1, slots - 1)
        for k in range(uavs):
            first, last = (path[n, k, 0], path[n, k, 1]), (path[after, k, 0], path[after, k, 1])
            a, b = n * uavs + k, after * uavs + k
            for j in range(k):
                gap = rules.gaps[k, j]
                start = (first[0] - path[n, j, 0], first[1] - path[n, j, 1])
                end = (last[0] - path[after, j, 0], last[1] - path[after, j, 1])
                if gap > 0 and _within(start, end, 0.0, 0.0, gap + near):
                    clearance, x, y, _ = _divide(start, end, rules.corners[:1])
                    fault += max(gap * (1 - _ROUNDING) - clearance, 0.0)
                    limit, pair = (x, y, gap + margin), (1.0, -1.0, 0.0)
                    row = _add(program, row, (a, a - k + j, a), pair, limit)
                    row = _add(program, row, (b, b - k + j, b), pair, limit)
            for piece in range(len(rules.discs)):
                disc = rules.discs[piece]
                if _within(first, last, disc[0], disc[1], disc[2] + near):
                    corners = rules.corners[rules.pieces[piece] : rules.pieces[piece + 1]]
                    clearance, x, y, edge = _divide(first, last, corners)
                    fault += max(disc[3] - clearance - _ROUNDING, 0.0)
                    if clearance < disc[3] + near:
                        limit, alone = (x, y, edge + disc[3] + margin), (1.0, 0.0, 0.0)
                        row = _add(program, row, (a, a, a), alone, limit)
                        row = _add(program, row, (b, b, b), alone, limit)
    return row, fault


@kernel
def _within(first: Point, last: Point, x: float, y: float, radius: float) -> bool:
    """Whether a leg comes within `radius` of (x, y)."""
    dx, dy, x, y = last[0] - first[0], last[1] - first[1], first[0] - x, first[1] - y
    along = min(max(-(x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return (x + along * dx) ** 2 + (y + along * dy) ** 2 < radius * radius

"""What the legs cost the objective, and that cost's part in the path step."""

from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep
from skyslot.solver.methods.fast.native.records import Floats3, Record, kernel, stage


class PathCost(Record):
    """A small cost on turns picks the smoother of two equal paths. An objective may add more."""

    turn_cost: float  # for each square metre by which a leg differs from the one before

    @stage
    def value(self, path: Floats3) -> float:
        return turns(self, path)

    @stage
    def pose(self, path: Floats3, scale: float, convex: ConvexStep) -> None:
        """Take a convex quadratic model of `value` / `scale` from the step's objective."""
        pose_turns(self, path, scale, convex)


@kernel
def turns(cost: PathCost, path: Floats3) -> float:
    total = 0.0
    for n in range(1, len(path) - 1):
        for k in range(path.shape[1]):
            for axis in range(3):
                turn = path[n - 1, k, axis] - 2.0 * path[n, k, axis] + path[n + 1, k, axis]
                total += cost.turn_cost * turn * turn
    return total


@kernel
def pose_turns(cost: PathCost, path: Floats3, scale: float, convex: ConvexStep) -> None:
    """Four times the first differences bound the second, and keep the band half as wide."""
    slots, uavs, _ = path.shape
    weight = 2.0 * cost.turn_cost / scale
    for n in range(1, slots):
        for k in range(uavs):
            for axis in range(2 + convex.rows.with_altitude):
                pose_leg(convex, n, k, axis, 0.0, 4.0 * weight)
                if n + 1 < slots:
                    turn = path[n - 1, k, axis] - 2.0 * path[n, k, axis] + path[n + 1, k, axis]
                    pose_leg(convex, n, k, axis, -weight * turn, 0.0)
                    pose_leg(convex, n + 1, k, axis, weight * turn, 0.0)


@kernel
def pose_leg(convex: ConvexStep, n: int, k: int, axis: int, slope: float, curvature: float) -> None:
    """Charge slope·Δ + ½·curvature·Δ² for a change Δ, along one axis, of the leg into slot n."""
    band = convex.hessian.band
    diagonal = band.shape[1] - 1
    stride = len(band) // len(convex.rows.times)
    here = n * stride + k * convex.rows.dimensions + axis
    convex.gradient[here] -= slope
    convex.gradient[here - stride] += slope
    band[here, diagonal] += curvature
    band[here - stride, diagonal] += curvature
    band[here, diagonal - stride] -= curvature

"""The second stage: each link's gain before the array's, and its gradient.

No channel model is written here. All that departs from 1/d² is read from tables which the true
model fills, so a new channel needs no kernel.
"""

import math

from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Record,
    Singles4,
    kernel,
    stage,
)
from skyslot.solver.model.geometry import LEAST_STAND_OFF_M


class LinkGain(Record):
    """Gains that fall as 1/d², as in (1)."""

    gain_at_1m: float  # of a data link, at full power

    @stage
    def evaluate(self, points: Floats2, links: SlotLinks) -> None:
        """Fill in the two gains and their gradients."""
        for m in range(len(links.distance)):
            for k in range(len(points)):
                _inverse_square(links, m, k, self.gain_at_1m)


class GainTable(Record):
    """The logarithm of a gain round each BS, linear between the nodes and constant beyond them.

    Its coordinates are the altitude, the bearing anticlockwise from east, and ln(1 + r/h) for a
    ground distance r and the `stand_off_m` h from the antenna. Nodes are so closest where gains
    change fastest, and a pattern or a shadow lies in much the same place at every altitude.
    """

    log_gain: Singles4  # [all BSs, altitudes, bearings, ranges]
    altitudes: Floats1
    range_step: float


class TabulatedGain(LinkGain):
    """1/d², times the gains of two tables."""

    path: GainTable  # for data links
    extra: GainTable  # for data links, and for each leg of an echo

    @stage
    def evaluate(self, points: Floats2, links: SlotLinks) -> None:
        for m in range(len(links.distance)):
            for k in range(len(points)):
                _inverse_square(links, m, k, self.gain_at_1m)
                path, path_gradient = _look_up(self.path, links, m, k, points[k, 2])
                extra, extra_gradient = _look_up(self.extra, links, m, k, points[k, 2])
                links.data_gain[m, k] *= math.exp(path + extra)
                links.leg_gain[m, k] *= math.exp(extra)
                for axis in range(3):
                    links.log_data_gradient[m, k, axis] += (
                        path_gradient[axis] + extra_gradient[axis]
                    )
                    links.log_leg_gradient[m, k, axis] += extra_gradient[axis]


@kernel
def _inverse_square(links: SlotLinks, m: int, k: int, gain_at_1m: float) -> None:
    inverse = 1.0 / links.distance[m, k]
    links.leg_gain[m, k] = inverse * inverse
    links.data_gain[m, k] = gain_at_1m * inverse * inverse
    for axis in range(3):
        slope = -2.0 * inverse * links.direction[m, k, axis]
        links.log_data_gradient[m, k, axis] = links.log_leg_gradient[m, k, axis] = slope


@kernel
def _look_up(
    table: GainTable, links: SlotLinks, m: int, k: int, altitude: float
) -> tuple[float, tuple[float, float, float]]:
    """A link's entry, and its gradient in the UAV's point."""
    _, levels, bearings, ranges = table.log_gain.shape
    if ranges == 0:
        return 0.0, (0.0, 0.0, 0.0)
    direction = links.direction[m, k]
    distance = links.distance[m, k]
    east = direction[0]
    north = direction[1]
    stand_off = max(abs(direction[2]), LEAST_STAND_OFF_M / distance)  # in distances, as `ground` is
    by_height = math.copysign(1.0, direction[2]) if stand_off == abs(direction[2]) else 0.0
    ground = max(math.sqrt(east * east + north * north), 1e-9)
    # Each coordinate, as a node and the share of the way to the next.
    level = 0
    while level < levels - 2 and altitude >= table.altitudes[level + 1]:
        level += 1
    above = min(level + 1, levels - 1)
    thickness = max(table.altitudes[above] - table.altitudes[level], 1e-9)
    level_share = min(max((altitude - table.altitudes[level]) / thickness, 0.0), 1.0)
    per_radian = bearings / (2 * math.pi)
    turn = math.atan2(north, east) * per_radian + bearings if bearings > 1 else 0.0
    bearing = int(turn)
    bearing_share = turn - int(turn)
    reach = math.log1p(ground / stand_off) / table.range_step
    inside = reach < ranges - 1
    ring = int(reach) if inside else ranges - 2
    ring_share = reach - ring if inside else 1.0

    own = table.log_gain[links.stations[m]]
    value = by_level = by_bearing = by_ring = 0.0
    for corner in range(4):
        higher = corner >> 1
        further_round = corner & 1
        nodes = own[above if higher else level, (bearing + further_round) % bearings]
        change = float(nodes[ring + 1]) - float(nodes[ring])
        entry = float(nodes[ring]) + ring_share * change
        level_weight = level_share if higher else 1.0 - level_share
        bearing_weight = bearing_share if further_round else 1.0 - bearing_share
        value += level_weight * bearing_weight * entry
        by_level += (2 * higher - 1) * bearing_weight * entry
        by_bearing += (2 * further_round - 1) * level_weight * entry
        by_ring += level_weight * bearing_weight * change if inside else 0.0
    outward = by_ring / (table.range_step * distance * (ground + stand_off))
    sideways = by_bearing * per_radian / (distance * ground)
    return value, (
        (outward * east - sideways * north) / ground,
        (outward * north + sideways * east) / ground,
        by_level / thickness - outward * by_height * ground / stand_off,
    )

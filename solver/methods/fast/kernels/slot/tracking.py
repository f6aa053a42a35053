"""The last stage of a scan that must track: each target's SNR, detection and position error.

The targets are the K UAVs and then the watch points, whose gains and geometry are given.
"""

import math

from skyslot.solver.methods.fast.kernels.slot.echo_sinr import (
    EchoSinr,
    backpropagate_link,
    price_illumination,
)
from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.kernels.slot_penalties import (
    DETECTION,
    POSITION_ERROR,
    SlotPenalties,
    tracking_cost,
)
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.kernels.vectors import (
    Vector,
    add_scaled,
    copy,
    copy_rows,
    dot,
    fill,
    inner,
)
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Floats4,
    Ints1,
    Record,
    kernel,
    stage,
)
from skyslot.solver.support.floors import SMALL, TINY

_UNMEASURED = 1e-13  # of the trace: less information than this in any direction is rounding
_NO_INFORMATION = 1e-60  # its cube, the least determinant, is still a number


class Targets(Record):
    """`echoes` shares the scan's gains and interference, and has prices of its own."""

    echoes: EchoSinr
    processing_gain: float  # over the number of beams
    log_false_alarm: float
    needed_nats: float  # −ln(1 − the least probability of detection); 0 if there is none
    largest_variance: float  # the square of the largest position error; 0 if there is none
    range_information: float  # for unit SNR
    cosine_information: Floats1  # [2]
    moments: Ints1  # [the mission's slots, or 1] which of them each slot in hand is
    watch_round_trip: Floats4  # [the same, all BSs, T − K, B]
    watch_fisher_per_snr: Floats4  # [the same, all BSs, T − K, 9]
    round_trip: Floats3  # [M, T, B]
    fisher_per_snr: Floats3  # [M, T, 9]
    snr: Floats2  # [M, T]
    nats: Floats2  # [M, T] −ln(the chance that this BS misses the target)
    nats_slope: Floats2  # [M, T] in the SNR
    total_nats: Floats1  # [T] over the BSs
    fisher: Floats2  # [T, 9] over the BSs
    pressure: Floats2  # [T, 2] how fast the slot's penalty falls as each margin grows
    d_total_nats: Floats1  # [T] of the margin in detection
    d_fisher: Floats2  # [T, 9] of the margin in position error
    d_snr: Floats2  # [M, T] how fast the slot's penalty falls as that SNR grows
    margin_slope: (
        Floats2  # [M, T] of the two margins in that SNR, averaged by their part in `d_snr`
    )
    reward: Floats2  # [M, B] Σ over the targets of d_snr × round_trip
    floored: Floats1  # [9] one target's Fisher matrix, raised so that it has an inverse
    inverse: Floats1  # [9]
    clear_energy: Floats1  # [B] one BS's energy, over its interference

    @stage
    def locate(self, links: SlotLinks, n: int) -> None:
        """Fill in `round_trip` and `fisher_per_snr`, for slot n."""
        moment = self.moments[min(n, len(self.moments) - 1)]
        gains = self.echoes.gains
        stations, uavs, beams = gains.outbound.shape
        for m in range(stations):
            station = links.stations[m]
            copy_rows(self.watch_round_trip[moment, station], self.round_trip[m, uavs:])
            copy_rows(self.watch_fisher_per_snr[moment, station], self.fisher_per_snr[m, uavs:])
            for k in range(uavs):
                outbound = gains.outbound[m, k]
                pattern = gains.receive_pattern[m, k]
                round_trip = self.round_trip[m, k]
                inbound = gains.inbound[m, k]
                for b in range(beams):
                    round_trip[b] = inbound * pattern[b] * outbound[b]
                toward = links.direction[m, k]
                if self.largest_variance:
                    for entry in range(9):
                        i, j = divmod(entry, 3)
                        information = self.range_information * toward[i] * toward[j]
                        for axis in range(2):
                            slopes = links.cosine_gradient[m, k, axis]
                            information += self.cosine_information[axis] * slopes[i] * slopes[j]
                        self.fisher_per_snr[m, k, entry] = information

    @stage
    def hear_all(self, energy: Floats2, delta: float) -> None:
        """Fill in every target's SNR at every BS, and the totals over the BSs."""
        fill(self.total_nats, 0.0)
        for t in range(len(self.fisher)):
            fill(self.fisher[t], 0.0)
        for m in range(len(energy)):
            fill(self.snr[m], 0.0)
            fill(self.nats[m], 0.0)
            self.hear(m, energy[m], delta)

    @stage
    def hear(self, m: int, energy: Floats1, delta: float) -> None:
        """Bring the SNRs at BS m up to date, and the totals with them."""
        interference = self.echoes.interference[m]
        for b in range(len(energy)):
            self.clear_energy[b] = energy[b] / interference[b]
        for t in range(self.snr.shape[1]):
            snr = self.processing_gain * delta * dot(self.round_trip[m, t], self.clear_energy)
            if self.needed_nats:
                exponent = self.log_false_alarm / (1.0 + snr)
                missed = -math.expm1(exponent)
                nats = -math.log(missed)
                self.total_nats[t] += nats - self.nats[m, t]
                self.nats[m, t] = nats
                self.nats_slope[m, t] = (missed - 1.0) / missed * exponent / (1.0 + snr)
            if self.largest_variance:
                add_scaled(snr - self.snr[m, t], self.fisher_per_snr[m, t], self.fisher[t])
            self.snr[m, t] = snr

    @stage
    def assess(self, slots: Slots, n: int, penalties: SlotPenalties) -> float:
        """From the totals: the slot's margins, and their `pressure`. Return the penalty."""
        penalty = 0.0
        for t in range(len(self.pressure)):
            for kind in range(2):
                multiplier = penalties.tracking_multipliers[n, t, kind]
                if multiplier == 0:
                    continue
                margin = _detection(self, t) if kind == DETECTION else _position_error(self, t)
                cost, pressure = tracking_cost(margin)
                penalty += multiplier * cost
                self.pressure[t, kind] = multiplier * pressure
                slots.margin[n, t, kind] = margin
        return penalty

    @stage
    def weigh_beams(self, m: int, delta: float) -> None:
        """After `assess`, fill in BS m's `d_snr`, `margin_slope` and `reward`."""
        fill(self.reward[m], 0.0)
        for t in range(self.snr.shape[1]):
            d_snr = weighted_slope = 0.0
            for kind in range(2):
                slope = _margin_slope(self, m, t, kind)
                d_snr += self.pressure[t, kind] * slope
                weighted_slope += self.pressure[t, kind] * slope * slope
            self.d_snr[m, t] = d_snr
            self.margin_slope[m, t] = weighted_slope / (d_snr + TINY)
            weight = self.processing_gain * delta * d_snr
            add_scaled(weight, self.round_trip[m, t], self.reward[m])

    @stage
    def fill_elasticities(self, share: float, elasticity: Floats2) -> None:
        """Each margin's [T, 2] derivative in ln δ, if that of each ln SNR is `share`."""
        for t in range(len(elasticity)):
            for kind in range(2):
                total = 0.0
                for m in range(len(self.snr)):
                    total += _margin_slope(self, m, t, kind) * self.snr[m, t]
                elasticity[t, kind] = share * total

    @stage
    def add_prices(self, m: int, energy: Floats1, mi_weight: float) -> None:
        """Price the interference at BS m by the tracking that it costs, and the weighted nats."""
        echoes = self.echoes
        reward = self.reward[m]
        price = echoes.interference_price[m]
        interference = echoes.interference[m]
        own = echoes.gains.own[m]
        for b in range(len(energy)):
            for_mi = mi_weight * own[b] / (interference[b] + own[b] * energy[b])
            price[b] = (reward[b] / interference[b] + for_mi) * energy[b] / interference[b]
        price_illumination(echoes, m)

    @stage
    def backpropagate(self, energy: Floats2, delta: float, links: SlotLinks) -> None:
        """Add the derivatives of minus the penalty, through the SNRs, to the links' `d_` fields."""
        echoes = self.echoes
        stations, uavs, beams = echoes.gains.outbound.shape
        for m in range(stations):
            for k in range(uavs):
                weight = self.processing_gain * delta * self.d_snr[m, k]
                interference = echoes.interference[m]
                for b in range(beams):
                    echoes.d_signal[b] = weight / interference[b]
                backpropagate_link(echoes, m, k, energy[m], 1.0, links)

    @stage
    def add_geometry(self, links: SlotLinks, gradient: Floats2) -> None:
        """Add what the UAVs' own directions and distances do to their Fisher matrices."""
        stations, uavs = links.distance.shape
        if self.largest_variance:
            for k in range(uavs):
                weights = self.d_fisher[k]
                for m in range(stations):
                    way = links.direction[m, k]
                    distance = links.distance[m, k]
                    toward = way[0], way[1], way[2]
                    # The direction u has the Jacobian (I − u·uᵀ)/d.
                    pushed = _times(weights, toward)
                    scale = 2.0 * self.pressure[k, POSITION_ERROR] * self.snr[m, k] / distance
                    along = inner(pushed, toward)
                    for i in range(3):
                        gradient[k, i] += (
                            scale * self.range_information * (pushed[i] - along * toward[i])
                        )
                    # The slope g of a cosine c has the Jacobian −(g·uᵀ + u·gᵀ + c·(I − u·uᵀ)/d)/d.
                    for axis in range(2):
                        way = links.cosine_gradient[m, k, axis]
                        slope = way[0], way[1], way[2]
                        pushed = _times(weights, slope)
                        bend = links.cosines[m, k, axis] / distance
                        along, across = inner(pushed, toward), inner(pushed, slope)
                        for i in range(3):
                            change = (
                                slope[i] * along
                                + toward[i] * across
                                + bend * (pushed[i] - along * toward[i])
                            )
                            gradient[k, i] -= scale * self.cosine_information[axis] * change


@kernel
def _times(matrix: Floats1, vector: Vector) -> Vector:
    return (
        inner((matrix[0], matrix[1], matrix[2]), vector),
        inner((matrix[3], matrix[4], matrix[5]), vector),
        inner((matrix[6], matrix[7], matrix[8]), vector),
    )


@kernel
def _margin_slope(targets: Targets, m: int, t: int, kind: int) -> float:
    """The derivative of one of target t's margins in its SNR at BS m."""
    if kind == DETECTION:
        return targets.d_total_nats[t] * targets.nats_slope[m, t]
    return max(dot(targets.d_fisher[t], targets.fisher_per_snr[m, t]), 0.0)


@kernel
def _detection(targets: Targets, t: int) -> float:
    """The margin in −ln(chance that every BS misses), which grows about as the SNR does."""
    nats = max(targets.total_nats[t], SMALL)
    scale = max(1.0, targets.needed_nats / len(targets.snr))
    targets.d_total_nats[t] = scale / nats
    return scale * math.log(nats / targets.needed_nats)


@kernel
def _position_error(targets: Targets, t: int) -> float:
    """The margin in the variance, trace(J⁻¹). Its derivative in J is left in `d_fisher`."""
    fisher = targets.floored
    inverse = targets.inverse
    copy(targets.fisher[t], fisher)
    floor = _UNMEASURED * abs(fisher[0] + fisher[4] + fisher[8]) + _NO_INFORMATION
    for i in range(3):
        fisher[4 * i] += floor
    for entry in range(9):  # the cofactors
        row, column = divmod(entry, 3)
        first, second = 3 * ((row + 1) % 3), 3 * ((row + 2) % 3)
        left, right = (column + 1) % 3, (column + 2) % 3
        inverse[entry] = fisher[first + left] * fisher[second + right]
        inverse[entry] -= fisher[first + right] * fisher[second + left]
    determinant = max(dot(fisher[:3], inverse[:3]), floor * floor * floor)
    for entry in range(9):
        inverse[entry] /= determinant
    variance = inverse[0] + inverse[4] + inverse[8]
    for entry in range(9):
        row, column = divmod(entry, 3)
        targets.d_fisher[t, entry] = (
            dot(inverse[3 * row : 3 * row + 3], inverse[3 * column :]) / variance
        )
    return math.log(targets.largest_variance / variance)

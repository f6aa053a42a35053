"""The last stage of a scan that must track: each target's SNR, detection and position error.

The targets are the K UAVs and then the watch points, whose gains and geometry never change.
"""

import math

from skyslot.solver.methods.fast import tuning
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
from skyslot.solver.methods.fast.kernels.vectors import Vector, dot, fill, inner
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Record,
    kernel,
    stage,
)


class Targets(Record):
    """`echoes` shares the scan's gains and interference, and has prices of its own."""

    echoes: EchoSinr
    processing_gain: float  # over the number of beams
    log_false_alarm: float
    needed_nats: float  # −ln(1 − the least probability of detection); 0 if there is none
    largest_variance: float  # the square of the largest position error; 0 if there is none
    range_information: float  # for unit SNR
    cosine_information: Floats1  # [2]
    round_trip: Floats3  # [M, T, B]
    fisher_per_snr: Floats3  # [M, T, 9]
    snr: Floats2  # [M, T]
    d_snr: Floats2  # [M, T] how fast the slot's penalty falls as that SNR grows
    decay: Floats2  # [M, T] how fast the logarithm of `d_snr` then falls
    d_fisher: Floats2  # [T, 9] how fast the penalty falls as a target's Fisher matrix grows
    reward: Floats2  # [M, B] Σ over the targets of d_snr × round_trip
    fisher: Floats1  # [9] of one target
    inverse: Floats1  # [9]
    margin_slopes: Floats2  # [2, M] of one target's two margins, in its SNRs
    clear_energy: Floats1  # [B] one BS's energy, over its interference

    @stage
    def locate(self, links: SlotLinks) -> None:
        """Fill in the UAVs' `round_trip` and `fisher_per_snr`."""
        gains = self.echoes.gains
        stations, uavs, beams = gains.outbound.shape
        for m in range(stations):
            for k in range(uavs):
                outbound, pattern = gains.outbound[m, k], gains.receive_pattern[m, k]
                round_trip, inbound = self.round_trip[m, k], gains.inbound[m, k]
                for b in range(beams):
                    round_trip[b] = inbound * pattern[b] * outbound[b]
                toward = links.direction[m, k]
                for entry in range(9 if self.largest_variance else 0):
                    i, j = divmod(entry, 3)
                    information = self.range_information * toward[i] * toward[j]
                    for axis in range(2):
                        slopes = links.cosine_gradient[m, k, axis]
                        information += self.cosine_information[axis] * slopes[i] * slopes[j]
                    self.fisher_per_snr[m, k, entry] = information

    @stage
    def hear(self, m: int, energy: Floats1, delta: float) -> None:
        """Fill in every target's SNR at BS m, from its energies and its interference."""
        interference = self.echoes.interference[m]
        for b in range(len(energy)):
            self.clear_energy[b] = energy[b] / interference[b]
        for t in range(self.snr.shape[1]):
            self.snr[m, t] = (
                self.processing_gain * delta * dot(self.round_trip[m, t], self.clear_energy)
            )

    @stage
    def assess(self, slots: Slots, n: int, penalties: SlotPenalties) -> float:
        """From the SNRs: the slot's margins, and `d_snr`. Return the penalty."""
        stations, targets = self.snr.shape
        penalty = 0.0
        for t in range(targets):
            for m in range(stations):
                self.d_snr[m, t] = self.decay[m, t] = 0.0
            for kind in range(2):
                multiplier, slopes = (
                    penalties.tracking_multipliers[n, t, kind],
                    self.margin_slopes[kind],
                )
                if multiplier == 0:
                    continue
                margin = _detection(self, t) if kind == DETECTION else _position_error(self, t)
                cost, pressure = tracking_cost(margin)
                penalty, pressure, elasticity = (
                    penalty + multiplier * cost,
                    multiplier * pressure,
                    0.0,
                )
                for m in range(stations):
                    elasticity += slopes[m] * self.snr[m, t]
                    self.d_snr[m, t] += pressure * slopes[m]
                    self.decay[m, t] += pressure * slopes[m] * slopes[m]
                slots.margin[n, t, kind], slots.margin_elasticity[n, t, kind] = margin, elasticity
                for entry in range(9 if kind == POSITION_ERROR else 0):
                    self.d_fisher[t, entry] *= pressure
            for m in range(stations):
                self.decay[m, t] *= (tuning.TRACKING_SHARPNESS + 1.0) / (self.d_snr[m, t] + 1e-300)
        return penalty

    @stage
    def weigh_beams(self, m: int, delta: float) -> None:
        """Fill in BS m's `reward`."""
        reward = self.reward[m]
        fill(reward, 0.0)
        for t in range(self.snr.shape[1]):
            weight, round_trip = (
                self.processing_gain * delta * self.d_snr[m, t],
                self.round_trip[m, t],
            )
            for b in range(len(reward)):
                reward[b] += weight * round_trip[b]

    @stage
    def add_prices(self, m: int, energy: Floats1, mi_weight: float) -> None:
        """Price the interference at BS m by the tracking that it costs, and the weighted nats."""
        echoes, reward = self.echoes, self.reward[m]
        price, interference, own = (
            echoes.interference_price[m],
            echoes.interference[m],
            echoes.gains.own[m],
        )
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
                weight, interference = (
                    self.processing_gain * delta * self.d_snr[m, k],
                    echoes.interference[m],
                )
                for b in range(beams):
                    echoes.d_signal[b] = weight / interference[b]
                backpropagate_link(echoes, m, k, energy[m], 1.0, links)

    @stage
    def add_geometry(self, links: SlotLinks, gradient: Floats2) -> None:
        """Add what the UAVs' own directions and distances do to their Fisher matrices."""
        stations, uavs = links.distance.shape
        for k in range(uavs if self.largest_variance else 0):
            weights = self.d_fisher[k]
            for m in range(stations):
                way, distance = links.direction[m, k], links.distance[m, k]
                toward = way[0], way[1], way[2]
                # The direction u has the Jacobian (I − u·uᵀ)/d.
                pushed, scale = _times(weights, toward), 2.0 * self.snr[m, k] / distance
                along = inner(pushed, toward)
                for i in range(3):
                    gradient[k, i] += (
                        scale * self.range_information * (pushed[i] - along * toward[i])
                    )
                # The slope g of a cosine c has the Jacobian −(g·uᵀ + u·gᵀ + c·(I − u·uᵀ)/d)/d.
                for axis in range(2):
                    way = links.cosine_gradient[m, k, axis]
                    slope = way[0], way[1], way[2]
                    pushed, bend = _times(weights, slope), links.cosines[m, k, axis] / distance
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
def _detection(targets: Targets, t: int) -> float:
    """The margin in −ln(chance that every BS misses), which grows about as the SNR does."""
    slopes, nats = targets.margin_slopes[DETECTION], 0.0
    for m in range(len(slopes)):
        exponent = targets.log_false_alarm / (1.0 + targets.snr[m, t])
        missed = -math.expm1(exponent)
        nats -= math.log(missed)
        slopes[m] = (missed - 1.0) / missed * exponent / (1.0 + targets.snr[m, t])
    nats, scale = max(nats, 1e-100), max(1.0, targets.needed_nats / len(slopes))
    for m in range(len(slopes)):
        slopes[m] *= scale / nats
    return scale * math.log(nats / targets.needed_nats)


@kernel
def _position_error(targets: Targets, t: int) -> float:
    """The margin in the variance, trace(J⁻¹). Its derivative in J is left in `d_fisher`."""
    fisher, inverse, slopes = targets.fisher, targets.inverse, targets.margin_slopes[POSITION_ERROR]
    fill(fisher, 0.0)
    for m in range(len(slopes)):
        for entry in range(9):
            fisher[entry] += targets.snr[m, t] * targets.fisher_per_snr[m, t, entry]
    floor = 1e-13 * (fisher[0] + fisher[4] + fisher[8]) + 1e-60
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
    for m in range(len(slopes)):
        slopes[m] = max(dot(targets.d_fisher[t], targets.fisher_per_snr[m, t]), 0.0)
    return math.log(targets.largest_variance / variance)

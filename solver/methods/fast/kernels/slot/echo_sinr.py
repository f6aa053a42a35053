"""The fourth stage of the scan: the SINR of each echo, (13), and the information in them, (14).

The variable is the energy δ·η, so δ takes the place of the noise. Every echo passes through a
UAV, so sums are taken at the UAVs, and the work is linear in the number of BSs.
"""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.kernels.slot.scan_gains import ScanGains
from skyslot.solver.methods.fast.kernels.vectors import BITS, add_product, fill
from skyslot.solver.methods.fast.native.records import Floats1, Floats2, Record, kernel, stage
from skyslot.solver.support.floors import LARGE

_ALMOST_ALL = 1 - 1e-15


class EchoSinr(Record):
    gains: ScanGains
    illumination: Floats2  # [K, B] the energy that reaches a UAV in a beam, from all BSs
    interference: Floats2  # [M, B] with the noise
    interference_price: Floats2  # [M, B] the nats lost for each unit more of it
    illumination_price: Floats2  # [K, B] the nats that all BSs would lose, were it interference
    sinr: Floats1  # [B] of one BS
    d_signal: Floats1  # [B] the derivative in one BS's own echo

    @classmethod
    def of(cls, gains: ScanGains) -> "EchoSinr":
        stations, uavs, beams = gains.outbound.shape
        return cls(
            gains=gains,
            illumination=np.zeros((uavs, beams)),
            interference=np.zeros((stations, beams)),
            interference_price=np.zeros((stations, beams)),
            illumination_price=np.zeros((uavs, beams)),
            sinr=np.zeros(beams),
            d_signal=np.zeros(beams),
        )

    @stage
    def listen(self, energy: Floats2, delta: float) -> None:
        """Fill in the illumination, the interference and their prices, for energies [M, B]."""
        gains = self.gains
        stations, uavs, beams = gains.outbound.shape
        for k in range(uavs):
            fill(self.illumination[k], 0.0)
            fill(self.illumination_price[k], 0.0)
            for m in range(stations):
                add_product(1.0, gains.outbound[m, k], energy[m], self.illumination[k])
        for m in range(stations):
            interference = self.interference[m]
            sent = energy[m]
            fill(interference, delta)
            for k in range(uavs):
                outbound = gains.outbound[m, k]
                lit = self.illumination[k]
                inbound = gains.inbound[m, k]
                pattern = gains.receive_pattern[m, k]
                for b in range(beams):
                    interference[b] += (
                        inbound * pattern[b] * sum_without(lit[b], outbound[b] * sent[b])
                    )
            add_prices(self, m, sent)

    @stage
    def information(self, energy: Floats2) -> float:
        """MI / δ in bits, after `listen`. Logarithms are taken of long products."""
        stations, beams = energy.shape
        total = 0.0
        product = 0.0
        sinr = self.sinr
        for m in range(stations):
            own = self.gains.own[m]
            sent = energy[m]
            interference = self.interference[m]
            for b in range(beams):
                sinr[b] = own[b] * sent[b] / interference[b]
            for b in range(beams):
                product += sinr[b] * (1.0 + product)  # less 1, so faint echoes keep their digits
                if product > LARGE:
                    total = total + math.log(product)
                    product = 0.0
        return BITS * (total + math.log1p(product)) / beams

    @stage
    def backpropagate(self, energy: Floats2, links: SlotLinks) -> None:
        """Add the derivatives of `information` to the links' `d_cosines` and `d_log_leg`."""
        stations, uavs, beams = self.gains.outbound.shape
        for m in range(stations):
            sent = energy[m]
            own = self.gains.own[m]
            interference = self.interference[m]
            for b in range(beams):
                self.d_signal[b] = 1.0 / (interference[b] + own[b] * sent[b])
            for k in range(uavs):
                backpropagate_link(self, m, k, sent, BITS / beams, links)


@kernel
def backpropagate_link(
    echoes: EchoSinr, m: int, k: int, sent: Floats1, scale: float, links: SlotLinks
) -> None:
    """For a function whose derivatives in the echoes are `d_signal` and minus the prices."""
    gains = echoes.gains
    d_signal = echoes.d_signal
    price = echoes.interference_price[m]
    outbound = gains.outbound[m, k]
    pattern = gains.receive_pattern[m, k]
    inbound = gains.inbound[m, k]
    first_slope, second_slope = gains.first_slope[m, k], gains.second_slope[m, k]
    lit = echoes.illumination[k]
    lit_price = echoes.illumination_price[k]
    through_beam = inbound if gains.scan_combiner else 0.0
    d_first = d_second = d_log_leg = 0.0
    for b in range(len(sent)):
        back = inbound * pattern[b]
        own_light = outbound[b] * sent[b]
        d_back = d_signal[b] * own_light - price[b] * sum_without(lit[b], own_light)
        d_out = sent[b] * (d_signal[b] * back - sum_without(lit_price[b], price[b] * back))
        d_log_leg += d_out * outbound[b] + d_back * back
        d_pattern = d_out + d_back * through_beam
        d_first += d_pattern * first_slope[b]
        d_second += d_pattern * second_slope[b]
    links.d_cosines[m, k, 0] += scale * d_first
    links.d_cosines[m, k, 1] += scale * d_second
    links.d_log_leg[m, k] += scale * d_log_leg


@kernel
def sum_without(total: float, part: float) -> float:
    """A sum less one of its terms: exactly 0 if it had no other, however large that term was."""
    return max(_ALMOST_ALL * total - part, 0.0)


@kernel
def add_prices(echoes: EchoSinr, m: int, energy: Floats1) -> None:
    """Price the interference at BS m, and add that to the price of illumination."""
    gains = echoes.gains
    price = echoes.interference_price[m]
    interference = echoes.interference[m]
    own = gains.own[m]
    for b in range(len(energy)):
        signal = own[b] * energy[b]
        price[b] = signal / (interference[b] * (interference[b] + signal))
    price_illumination(echoes, m)


@kernel
def price_illumination(echoes: EchoSinr, m: int) -> None:
    gains = echoes.gains
    price = echoes.interference_price[m]
    for k in range(len(echoes.illumination)):
        pattern = gains.receive_pattern[m, k]
        add_product(gains.inbound[m, k], pattern, price, echoes.illumination_price[k])

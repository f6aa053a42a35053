"""The fourth stage of the data links: what each UAV receives, (6)."""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.slot.utility import SlotUtility, marginal_utility
from skyslot.solver.methods.fast.kernels.vectors import BITS, fill
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Record,
    kernel,
    stage,
)


class Reception(Record):
    signal: Floats1  # [K]
    interference: Floats1  # [K] with the noise

    @classmethod
    def blank(cls, uavs: int) -> "Reception":
        return cls(signal=np.zeros(uavs), interference=np.ones(uavs))


class DataSinr(Record):
    gain: Floats3  # [M, K, K] from the precoder
    d_gain: Floats3
    reception: Reception

    @stage
    def evaluate(self, power: Floats2, efficiency: Floats1) -> None:
        """Each UAV's log2(1 + SINR), for powers [M, K]."""
        heard = self.reception
        receive(self.gain, power, heard)
        for k in range(len(efficiency)):
            efficiency[k] = BITS * math.log1p(heard.signal[k] / heard.interference[k])

    @stage
    def backpropagate(self, power: Floats2, utility: SlotUtility) -> None:
        """Fill in `d_gain`: the derivatives of the slot's utility."""
        stations, uavs = power.shape
        for k in range(uavs):
            signal, interference = self.reception.signal[k], self.reception.interference[k]
            sinr = signal / interference
            d_signal = BITS * marginal_utility(utility, k, sinr)[0] / (signal + interference)
            for m in range(stations):
                for i in range(uavs):
                    self.d_gain[m, i, k] = power[m, i] * d_signal * (1.0 if i == k else -sinr)


@kernel
def receive(gain: Floats3, power: Floats2, reception: Reception) -> None:
    fill(reception.signal, 0.0)
    fill(reception.interference, 1.0)
    for m in range(len(power)):
        for i in range(power.shape[1]):
            add_stream(gain[m, i], i, power[m, i], reception)


@kernel
def add_stream(gain: Floats1, uav: int, power: float, reception: Reception) -> None:
    """Add one BS's stream to one UAV, whose gain at each UAV is `gain` [K]."""
    if power != 0:
        reception.signal[uav] += gain[uav] * power
        for k in range(len(gain)):
            reception.interference[k] += gain[k] * power if k != uav else 0.0

"""The scan energies of one slot."""

import math

from skyslot.solver.methods.fast.kernels.slot.echo_sinr import EchoSinr, add_prices, sum_without
from skyslot.solver.methods.fast.kernels.slot.water_filling import WaterFilling
from skyslot.solver.methods.fast.kernels.vectors import add_product, copy_rows, fill
from skyslot.solver.methods.fast.native.records import Floats1, Floats2, Record, kernel, stage

_NO_ECHO = 1e-200  # a gain that no beam is worth lighting for, and that is safe to divide by


class ScanPower(Record):
    """Local search on energies [M, B]. A beam holds `cap` at most, and `levels` is [M]."""

    echoes: EchoSinr
    water: WaterFilling
    kept: Floats2  # [M, B] the energies from before a trial

    @stage
    def sweep(self, energy: Floats2, levels: Floats1, delta: float, cap: float) -> None:
        """Let each BS in turn water-fill against the interference that it causes.

        The echoes must have been listened to. Their sums are kept up to date on the way.
        """
        echoes = self.echoes
        water = self.water
        for m in range(len(energy)):
            sent = energy[m]
            own = echoes.gains.own[m]
            interference = echoes.interference[m]
            withdraw(echoes, m, sent, delta, water.price)
            for b in range(len(sent)):
                water.floor[b] = interference[b] / (own[b] + _NO_ECHO)
            levels[m] = water.solve(cap, levels[m], sent)
            rejoin(echoes, m, sent)
            add_prices(echoes, m, sent)

    @stage
    def reassign(self, energy: Floats2, levels: Floats1, delta: float, cap: float) -> None:
        """Try leaving each beam to a single BS where that beats sharing it. Keep it if it helps."""
        echoes = self.echoes
        echoes.listen(energy, delta)
        before = echoes.information(energy)
        copy_rows(energy, self.kept)
        for b in range(energy.shape[1]):
            owner, share = _sole_owner(self, levels, b, delta, min(cap, self.water.budget))
            if owner >= 0:
                for m in range(len(energy)):
                    energy[m, b] = share if m == owner else 0.0
        echoes.listen(energy, delta)
        for _ in range(2):
            self.sweep(energy, levels, delta, cap)
        echoes.listen(energy, delta)
        if echoes.information(energy) < before:
            copy_rows(self.kept, energy)


@kernel
def withdraw(echoes: EchoSinr, m: int, sent: Floats1, delta: float, price: Floats1) -> None:
    """Take BS m out of the sums. Fill in its interference, and the `price` of its own energy."""
    gains = echoes.gains
    interference = echoes.interference[m]
    own_price = echoes.interference_price[m]
    fill(interference, delta)
    fill(price, 0.0)
    for k in range(len(echoes.illumination)):
        outbound = gains.outbound[m, k]
        pattern = gains.receive_pattern[m, k]
        inbound = gains.inbound[m, k]
        lit = echoes.illumination[k]
        lit_price = echoes.illumination_price[k]
        for b in range(len(sent)):
            others = lit[b] = sum_without(lit[b], outbound[b] * sent[b])
            interference[b] += inbound * pattern[b] * others
        for b in range(len(sent)):
            others = lit_price[b] = sum_without(lit_price[b], inbound * pattern[b] * own_price[b])
            price[b] += outbound[b] * others


@kernel
def rejoin(echoes: EchoSinr, m: int, sent: Floats1) -> None:
    """Put BS m's new energies into the illumination."""
    for k in range(len(echoes.illumination)):
        add_product(1.0, echoes.gains.outbound[m, k], sent, echoes.illumination[k])


@kernel
def _sole_owner(
    scan: ScanPower, levels: Floats1, b: int, delta: float, cap: float
) -> tuple[int, float]:
    """The BS that should have beam b alone, and its energy; or −1. Energy costs 1 / level."""
    own = scan.echoes.gains.own
    ratio = 1.0
    cost = 0.0
    for m in range(len(levels)):
        ratio *= 1.0 + own[m, b] * scan.kept[m, b] / scan.echoes.interference[m, b]
        cost += scan.kept[m, b] / levels[m]
    best = math.log(ratio) - cost
    owner = -1
    share = 0.0
    for m in range(len(levels)):
        gain = own[m, b] / delta
        alone = min(levels[m] - 1.0 / gain, cap)
        if alone > 0:
            value = math.log1p(gain * alone) - alone / levels[m]
            if value > best:
                best = value
                owner = m
                share = alone
    return owner, share

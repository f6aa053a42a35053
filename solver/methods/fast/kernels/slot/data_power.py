"""The data powers of one slot: who serves whom, and how strongly."""

import math

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.slot.data_sinr import Reception, add_stream, receive
from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.kernels.slot.utility import (
    SlotUtility,
    is_plain,
    marginal_utility,
    slot_utility,
)
from skyslot.solver.methods.fast.kernels.slot.water_filling import WaterFilling
from skyslot.solver.methods.fast.kernels.vectors import BITS, copy, copy_rows, dot, fill
from skyslot.solver.methods.fast.native.records import (
    Flags1,
    Flags2,
    Floats1,
    Floats2,
    Floats3,
    Record,
    kernel,
    stage,
)
from skyslot.solver.support.floors import ENDLESS

# The Lehmer generator: a kernel has no other source of random numbers that threads leave alone.
_MULTIPLIER = 48271
_MODULUS = 2**31 - 1


class DataPower(Record):
    """Local search on powers [M, K], one BS at a time."""

    gain: Floats3  # [M, K, K] from the precoder
    utility: SlotUtility
    best_server: bool  # the scheme in which only a UAV's strongest link may serve it
    allowed: Flags2  # [M, K]
    water: WaterFilling
    reception: Reception  # at the present powers
    trial_reception: Reception
    interference_price: Floats1  # [K] the utility lost for each unit of interference at a UAV
    utility_fall: Floats1  # [K] how fast a UAV's marginal utility falls, per nat
    candidate: Floats1  # [K] one BS's powers on trial
    restart: Floats2  # [M, K] all the powers on trial
    paired: Flags1  # [M + K] the BSs and then the UAVs that a pairing has used

    @stage
    def allocate(self, links: SlotLinks, power: Floats2, restarts: int, seed: int) -> None:
        """Improve the powers from where they are, and from some fresh pairings."""
        _restrict(self, links, power)
        self.switch(power)
        best = self.refine(power)
        for attempt in range(restarts):
            _pair(self, links, attempt * (seed + 7919 * attempt) % _MODULUS)
            self.refine(self.restart)
            self.switch(self.restart)
            found = self.refine(self.restart)
            if found > best:
                best = found
                copy_rows(self.restart, power)

    @stage
    def refine(self, power: Floats2) -> float:
        """Let each BS water-fill against the interference that it causes. Return the utility."""
        value = _receive(self, power)
        for _ in range(tuning.POWER_PASSES):
            before = value
            for m in range(len(power)):
                for _ in range(_water_fill(self, m, power[m])):
                    offered = _try_candidate(self, m, power[m])
                    if offered >= value - 1e-12:
                        value = offered
                        _accept_candidate(self, power[m])
                        break
                    for i in range(len(self.candidate)):
                        change = self.candidate[i] - power[m, i]
                        self.candidate[i] = power[m, i] + tuning.POWER_BACKTRACK * change
            if value - before <= tuning.POWER_TOLERANCE * abs(value):
                break
        return value

    @stage
    def switch(self, power: Floats2) -> None:
        """Turn a BS off, or wholly to one UAV, wherever that alone is a gain."""
        stations, uavs = power.shape
        value = _receive(self, power)
        for m in range(stations):
            for served in range(-1, uavs):
                if served < 0 or self.allowed[m, served]:
                    for k in range(uavs):
                        self.candidate[k] = 1.0 if k == served else 0.0
                    offered = _try_candidate(self, m, power[m])
                    if offered > value:
                        value = offered
                        _accept_candidate(self, power[m])


@kernel
def _restrict(data: DataPower, links: SlotLinks, power: Floats2) -> None:
    if data.best_server:
        for k in range(power.shape[1]):
            best = 0
            for m in range(len(power)):
                best = m if links.data_gain[m, k] > links.data_gain[best, k] else best
            for m in range(len(power)):
                data.allowed[m, k] = m == best
                power[m, k] = power[m, k] if m == best else 0.0


@kernel
def _receive(data: DataPower, power: Floats2) -> float:
    receive(data.gain, power, data.reception)
    return slot_utility(data.utility, data.reception.signal, data.reception.interference)


@kernel
def _water_fill(data: DataPower, m: int, power: Floats1) -> int:
    """Make BS m's candidate: its best powers if the others' losses were linear in them.

    A curved utility shortens each stream's step to Newton's. Return how many steps are worth
    trying: none if the BS is best left off, or wholly with its one UAV.
    """
    signal = data.reception.signal
    interference = data.reception.interference
    water = data.water
    curved = False
    for k in range(len(power)):
        sinr = signal[k] / interference[k]
        water.weight[k], fall = marginal_utility(data.utility, k, sinr)
        data.interference_price[k] = water.weight[k] * sinr / (signal[k] + interference[k])
        data.utility_fall[k] = BITS * fall
        curved = curved or not is_plain(data.utility, k)
    served_slope = 0.0
    other_slope = 0.0
    for i in range(len(power)):
        gain = data.gain[m, i]
        own_price = data.interference_price[i]
        data.interference_price[i] = 0.0
        water.price[i] = dot(data.interference_price, gain)
        data.interference_price[i] = own_price
        reach = (signal[i] + interference[i]) / gain[i]  # the power that would double what i hears
        slope = water.weight[i] / reach - water.price[i]
        if power[i] > 1 - 1e-12:
            served_slope = slope
        elif data.allowed[m, i]:
            other_slope = max(other_slope, slope if power[i] == 0 else math.inf)
        if curved:
            fall = data.utility_fall[i]
            for k in range(len(power)):
                lost = (
                    reach * gain[k] * signal[k] / (interference[k] * (signal[k] + interference[k]))
                )
                fall += data.utility_fall[k] * lost * lost if k != i else 0.0
            shortening = water.weight[i] / (water.weight[i] + fall) if fall > 0 else 1.0
            water.weight[i] = shortening * water.weight[i]
            reach = shortening * reach
        water.floor[i] = reach - power[i] if data.allowed[m, i] else ENDLESS
    if other_slope <= served_slope:
        return 0
    water.solve(2.0 * water.budget, 1.0, data.candidate)
    return tuning.POWER_TRIALS[int(curved)]


@kernel
def _try_candidate(data: DataPower, m: int, power: Floats1) -> float:
    """The utility if BS m changed from `power` to the candidate."""
    trial = data.trial_reception
    copy(data.reception.signal, trial.signal)
    copy(data.reception.interference, trial.interference)
    for i in range(len(power)):
        add_stream(data.gain[m, i], i, data.candidate[i] - power[i], trial)
    return slot_utility(data.utility, trial.signal, trial.interference)


@kernel
def _accept_candidate(data: DataPower, power: Floats1) -> None:
    copy(data.candidate, power)
    copy(data.trial_reception.signal, data.reception.signal)
    copy(data.trial_reception.interference, data.reception.interference)


@kernel
def _pair(data: DataPower, links: SlotLinks, seed: int) -> None:
    """Restart with BSs and UAVs paired greedily by gain. Any seed but 0 blurs the gains."""
    stations, uavs = data.restart.shape
    for i in range(stations + uavs):
        data.paired[i] = False
    for m in range(stations):
        fill(data.restart[m], 0.0)
    for _ in range(min(stations, uavs)):
        strongest = 0.0
        station = -1
        uav = -1
        for m in range(stations):
            if not data.paired[m]:
                for k in range(uavs):
                    seed = seed * _MULTIPLIER % _MODULUS
                    blur = 1.0 - seed / _MODULUS
                    gain = links.data_gain[m, k] * blur * blur
                    if gain > strongest and data.allowed[m, k] and not data.paired[stations + k]:
                        strongest = gain
                        station = m
                        uav = k
        if station >= 0:
            data.restart[station, uav] = 1.0
            data.paired[station] = data.paired[stations + uav] = True

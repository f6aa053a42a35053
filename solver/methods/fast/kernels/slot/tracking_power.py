"""The scan energies of one slot, when they must also track the targets."""

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.slot.geometry import Geometry, SlotLinks
from skyslot.solver.methods.fast.kernels.slot.scan_power import ScanPower, rejoin, withdraw
from skyslot.solver.methods.fast.kernels.slot.tracking import Targets
from skyslot.solver.methods.fast.kernels.slot_penalties import SlotPenalties
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.kernels.vectors import BITS, copy_rows, dot, fill
from skyslot.solver.methods.fast.native.records import Floats1, Floats2, Record, kernel, stage
from skyslot.solver.support.floors import TINY

_BISECTIONS = 6
_LEAST_GROWTH = 1e-4  # of exp(margin): a step that would take more has lost its target
_LEAST_ELASTICITY = 0.02  # with no peak limit a longer scan adds almost nothing


class Tracker(Record):
    """With no tracking requirement, this class stands in and is never called."""

    present: bool

    @stage
    def allocate(
        self, slots: Slots, n: int, penalties: SlotPenalties, price: float, search: int
    ) -> None:
        """Improve slot n's energies, for its MI at this price and for its penalty."""

    @stage
    def measure(self, slots: Slots, n: int, penalties: SlotPenalties, price: float) -> None:
        """Fill in slot n's margins and the gradient of its penalty, after its MI is measured."""


class ActiveTracker(Tracker):
    targets: Targets
    scan: ScanPower  # for the MI alone
    links: SlotLinks
    geometry: Geometry
    peak_power: float
    fixed_powers: bool
    gathers_mi: bool
    kept: Floats2  # [M, B] the energies from before a trial
    unswept: Floats2  # [M, B] and from before a sweep
    change: Floats1  # [B] from one BS's energies to its candidate's
    snr_change: Floats1  # [T] over that change

    @stage
    def allocate(
        self, slots: Slots, n: int, penalties: SlotPenalties, price: float, search: int
    ) -> None:
        energy = slots.scan_energy[n]
        delta = slots.delta[n]
        self.targets.locate(self.links, n)
        _follow_delta(self, slots, n)
        sweeps = tuning.TRACKING_SWEEPS * (2 if search else 1)
        value = self.improve(slots, n, penalties, price, sweeps)
        if search and self.gathers_mi:
            copy_rows(energy, self.kept)
            self.scan.reassign(energy, slots.water_level[n], delta, self.peak_power * delta)
            if self.improve(slots, n, penalties, price, tuning.TRACKING_SWEEPS) < value:
                copy_rows(self.kept, energy)

    @stage
    def improve(
        self, slots: Slots, n: int, penalties: SlotPenalties, price: float, sweeps: int
    ) -> float:
        """Sweep so many times, and on while a lost target is being found. Return the value.

        A BS that rescues one target may drown others, so a sweep that loses is shortened.
        """
        energy = slots.scan_energy[n]
        mi_weight = price * slots.delta[n] * BITS / energy.shape[1]
        value = _value(self, slots, n, penalties, price, mi_weight)
        for done in range(1, tuning.MOST_TRACKING_SWEEPS + 1):
            before = value
            copy_rows(energy, self.unswept)
            self.sweep(slots, n, penalties, mi_weight)
            value = _value(self, slots, n, penalties, price, mi_weight)
            for _ in range(tuning.TRACKING_BACKTRACKS):
                if value >= before - tuning.TRACKING_SLACK * abs(before):
                    break
                _shorten(self.unswept, energy)
                value = _value(self, slots, n, penalties, price, mi_weight)
            recovering = value > before + tuning.RECOVERY * abs(before)
            if done >= sweeps and not (recovering and _has_lost_a_target(slots, n)):
                break
        return value

    @stage
    def measure(self, slots: Slots, n: int, penalties: SlotPenalties, price: float) -> None:
        targets = self.targets
        energy = slots.scan_energy[n]
        delta = slots.delta[n]
        if self.fixed_powers:
            targets.locate(self.links, n)
        self.listen(slots, n, penalties, 0.0)
        targets.backpropagate(energy, delta, self.links)
        self.geometry.backpropagate(self.links, slots.tracking_gradient[n])
        targets.add_geometry(self.links, slots.tracking_gradient[n])
        share = _share_of_delta(self, slots, n, price)
        targets.fill_elasticities(share, slots.margin_elasticity[n])

    @stage
    def listen(self, slots: Slots, n: int, penalties: SlotPenalties, mi_weight: float) -> float:
        """Bring the SNRs, the margins and the prices up to date. Return the penalty."""
        targets = self.targets
        energy = slots.scan_energy[n]
        delta = slots.delta[n]
        self.scan.echoes.listen(energy, delta)
        targets.hear_all(energy, delta)
        penalty = targets.assess(slots, n, penalties)
        for k in range(len(targets.echoes.illumination_price)):
            fill(targets.echoes.illumination_price[k], 0.0)
        for m in range(len(energy)):
            targets.weigh_beams(m, delta)
            targets.add_prices(m, energy[m], mi_weight)
        return penalty

    @stage
    def sweep(self, slots: Slots, n: int, penalties: SlotPenalties, mi_weight: float) -> None:
        """Let each BS in turn water-fill, and go as far toward that as helps.

        A beam's tracking reward is linear in its energy. It enters as a logarithm with the same
        slope, which keeps the step in proportion to the energy that the beam has.
        """
        targets = self.targets
        water = self.scan.water
        delta = slots.delta[n]
        echoes = targets.echoes
        cap = min(self.peak_power * delta, water.budget)
        for m in range(len(echoes.interference)):
            sent = slots.scan_energy[n, m]
            own = echoes.gains.own[m]
            interference = echoes.interference[m]
            withdraw(echoes, m, sent, delta, water.price)
            targets.hear(m, sent, delta)
            targets.assess(slots, n, penalties)
            targets.weigh_beams(m, delta)
            reward = targets.reward[m]
            for b in range(len(sent)):
                clarity = own[b] / (interference[b] + own[b] * sent[b])
                for_mi = clarity
                for_tracking = reward[b] / (interference[b] * mi_weight)
                span = tuning.TRACKING_STEP * (sent[b] + tuning.TRACKING_SEED * cap)
                reach = (for_mi + for_tracking) / (for_mi * clarity + for_tracking / span + TINY)
                water.weight[b] = (for_mi + for_tracking) * reach
                water.floor[b] = reach - sent[b]
                water.price[b] /= mi_weight
            slots.water_level[n, m] = water.solve(cap, slots.water_level[n, m], self.change)
            for b in range(len(sent)):
                self.change[b] -= sent[b]
            length = _step_length(self, m, sent, delta, mi_weight)
            for b in range(len(sent)):
                sent[b] = min(max(sent[b] + length * self.change[b], 0.0), cap)
            rejoin(echoes, m, sent)
            targets.hear(m, sent, delta)
            targets.add_prices(m, sent, mi_weight)
        fill(water.weight, 1.0)


@kernel
def _value(
    tracker: ActiveTracker,
    slots: Slots,
    n: int,
    penalties: SlotPenalties,
    price: float,
    mi_weight: float,
) -> float:
    """Listen, and return the value of the slot's MI less its penalty."""
    penalty = tracker.listen(slots, n, penalties, mi_weight)
    return price * slots.delta[n] * tracker.scan.echoes.information(slots.scan_energy[n]) - penalty


@kernel
def _shorten(unswept: Floats2, energy: Floats2) -> None:
    for m in range(len(energy)):
        for b in range(energy.shape[1]):
            energy[m, b] = unswept[m, b] + tuning.POWER_BACKTRACK * (energy[m, b] - unswept[m, b])


@kernel
def _has_lost_a_target(slots: Slots, n: int) -> bool:
    least = 0.0
    for t in range(slots.margin.shape[1]):
        least = min(least, slots.margin[n, t, 0], slots.margin[n, t, 1])
    return least < tuning.LOST_MARGIN


@kernel
def _follow_delta(tracker: ActiveTracker, slots: Slots, n: int) -> None:
    """After a change of δ, keep a BS's powers if it has energy to spare, and else its energies."""
    energy = slots.scan_energy[n]
    delta = slots.delta[n]
    budget = tracker.scan.water.budget
    for m in range(len(energy)):
        sent = energy[m]
        used = TINY
        for b in range(len(sent)):
            used += sent[b]
        scale = min(delta / slots.scanned_delta[n], budget / used) if used < 0.999 * budget else 1.0
        for b in range(len(sent)):
            sent[b] = min(scale * sent[b], tracker.peak_power * delta)
    slots.scanned_delta[n] = delta


@kernel
def _step_length(
    tracker: ActiveTracker, m: int, sent: Floats1, delta: float, mi_weight: float
) -> float:
    """The share of BS m's `change` at which the slot's value stops rising.

    Each margin is taken as the logarithm of a linear function, so a target that has much to spare
    is still never left in the dark.
    """
    targets = tracker.targets
    change = tracker.change
    price = tracker.scan.water.price
    own = targets.echoes.gains.own[m]
    interference = targets.echoes.interference[m]
    slope = curvature = 0.0
    for b in range(len(sent)):
        relative = change[b] * own[b] / (interference[b] + own[b] * sent[b])
        slope += relative - price[b] * change[b]
        curvature += relative * relative / (1.0 + max(relative, 0.0))
        targets.clear_energy[b] = change[b] / interference[b]
    for t in range(len(tracker.snr_change)):
        heard = dot(targets.round_trip[m, t], targets.clear_energy)
        tracker.snr_change[t] = targets.processing_gain * delta * heard
    low = 0.0
    length = 1.0
    high = 1.0
    for _ in range(_BISECTIONS):
        rising = mi_weight * (slope - length * curvature)
        for t in range(len(tracker.snr_change)):
            snr_change = tracker.snr_change[t]
            growth = max(1.0 + targets.margin_slope[m, t] * snr_change * length, _LEAST_GROWTH)
            fading = growth ** -(tuning.TRACKING_SHARPNESS + 1.0)
            rising += targets.d_snr[m, t] * snr_change * fading
        if rising >= 0 and length == 1:
            break
        low, high = (length, high) if rising >= 0 else (low, length)
        length = 0.5 * (low + high)
    return length


@kernel
def _share_of_delta(tracker: ActiveTracker, slots: Slots, n: int, price: float) -> float:
    """The elasticity of the SNRs in δ, once the energies have followed it.

    Scaling δ and the budgets together scales every SNR alike, so this is 1 less the budgets' part.
    """
    targets = tracker.targets
    delta = slots.delta[n]
    reward = TINY
    of_budgets = 0.0
    for m in range(len(targets.snr)):
        reward += dot(targets.d_snr[m], targets.snr[m])
        of_budgets += price * delta * BITS / slots.water_level[n, m]
    if tracker.fixed_powers:
        of_budgets = 0.0
        if tracker.peak_power * delta > 1:
            for m in range(len(targets.snr)):
                of_budgets += dot(targets.d_snr[m], targets.snr[m])
                for b in range(len(tracker.change)):  # a longer scan still dilutes the interference
                    interference = targets.echoes.interference[m, b]
                    of_budgets -= targets.echoes.interference_price[m, b] * (interference - delta)
    else:
        of_budgets -= price * delta * (slots.information[n] - slots.mi_slope[n])
    return min(max(1.0 - of_budgets / reward, _LEAST_ELASTICITY), 1.0)

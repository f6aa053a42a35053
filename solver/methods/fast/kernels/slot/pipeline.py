"""The stages of a slot in order, and the loop over the slots."""

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.mission_utility import MissionUtility
from skyslot.solver.methods.fast.kernels.slot.data_power import DataPower
from skyslot.solver.methods.fast.kernels.slot.data_sinr import DataSinr
from skyslot.solver.methods.fast.kernels.slot.geometry import Geometry, SlotLinks
from skyslot.solver.methods.fast.kernels.slot.link_gain import LinkGain
from skyslot.solver.methods.fast.kernels.slot.precoders import Precoder
from skyslot.solver.methods.fast.kernels.slot.scan_power import ScanPower
from skyslot.solver.methods.fast.kernels.slot.tracking_power import Tracker
from skyslot.solver.methods.fast.kernels.slot_penalties import SlotPenalties
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.kernels.vectors import BITS, copy_rows, fill
from skyslot.solver.methods.fast.native.records import Flags1, Floats3, Record, kernel, stage
from skyslot.solver.support.floors import TINY

_SEED_STRIDE = 104729  # a prime, so that no two slots draw the same pairings
_UNIFORM_NEAR_PEAK = 4.0  # a uniform scan is within one step of δ of its peak limit below this cap


class Pipeline(Record):
    """One thread's stages."""

    links: SlotLinks
    geometry: Geometry
    link_gain: LinkGain
    precoder: Precoder
    data_sinr: DataSinr
    data_power: DataPower
    scan_power: ScanPower
    tracker: Tracker
    peak_power: float  # of one beam, in sensing budgets
    fixed_powers: bool  # the uniform-power scheme
    # [N, M, K] the true model's gains along one fixed path, in place of the tables'; or empty
    true_data_gain: Floats3
    true_leg_gain: Floats3
    stop: Flags1  # [1] set by another thread

    @stage
    def allocate(
        self,
        slots: Slots,
        utility: MissionUtility,
        measured: Flags1,
        price: float,
        restarts: int,
        seed: int,
    ) -> None:
        """Improve each slot's powers, and measure it. Restarts look beyond the nearest optimum.

        Slots go one after another, so that each sees what the UAVs get in all the others. Those
        that are `measured` already are left alone.
        """
        links = self.links
        data = self.data_sinr
        utility.add_up(slots, slots.delta)
        for n in range(len(slots.delta)):
            if self.stop[0]:
                return
            if measured[n]:
                continue
            self.geometry.locate(slots.stations[n], slots.points[n], links)
            self.link_gain.evaluate(slots.points[n], links)
            if len(self.true_data_gain):
                copy_rows(self.true_data_gain[n], links.data_gain)
                copy_rows(self.true_leg_gain[n], links.leg_gain)

            power = slots.data_power[n]
            slot_utility = self.data_power.utility
            self.precoder.evaluate(links, data.gain)
            utility.open_slot(slots, n, slot_utility)
            if not self.fixed_powers:
                self.data_power.allocate(links, power, restarts, seed + _SEED_STRIDE * n)
            data.evaluate(power, slots.efficiency[n])
            utility.close_slot(slots, n)
            data.backpropagate(power, slot_utility)
            for row in range(slots.rate_curvature.shape[1]):
                fill(slots.rate_curvature[n, row], 0.0)
            self.precoder.backpropagate(links, data.gain, data.d_gain, slots.rate_curvature[n])
            self.geometry.backpropagate(links, slots.rate_gradient[n])

            if slots.delta[n] > 0:
                self.scan(slots, n, utility.penalties, price, restarts)
            if utility.penalties.present:
                slots.penalty[n] = utility.penalties.at(slots, n, slots.delta[n])[0]

    @stage
    def scan(
        self, slots: Slots, n: int, penalties: SlotPenalties, price: float, restarts: int
    ) -> None:
        """Improve and measure the scan of slot n, whose links are in hand."""
        scan = self.scan_power
        echoes = self.scan_power.echoes
        energy = slots.scan_energy[n]
        levels = slots.water_level[n]
        delta = slots.delta[n]
        cap = self.peak_power * delta
        echoes.gains.evaluate(self.links)
        if self.fixed_powers:
            for m in range(len(energy)):
                fill(energy[m], min(cap, 1.0))
        elif self.tracker.present:
            self.tracker.allocate(slots, n, penalties, price, restarts)
        else:
            echoes.listen(energy, delta)
            scan.sweep(energy, levels, delta, cap)
            if restarts > 0:
                scan.sweep(energy, levels, delta, cap)
                scan.reassign(energy, levels, delta, cap)
        echoes.listen(energy, delta)
        slots.information[n] = echoes.information(energy)
        _differentiate_in_delta(self, slots, n, cap)
        echoes.backpropagate(energy, self.links)
        self.geometry.backpropagate(self.links, slots.information_gradient[n])
        if self.tracker.present:
            self.tracker.measure(slots, n, penalties, price)


@kernel
def _differentiate_in_delta(pipeline: Pipeline, slots: Slots, n: int, cap: float) -> None:
    """Fill in the slot's `mi_slope` and `mi_curvature`.

    A longer scan spreads the same energy thinner, which dilutes every beam that is below its peak.
    """
    prices = pipeline.scan_power.echoes.interference_price
    information = slots.information[n]
    stations, beams = prices.shape
    dilution = value_of_budgets = 0.0
    for m in range(stations):
        value_of_budgets += BITS / slots.water_level[n, m]
        for b in range(beams):
            dilution += prices[m, b]
    dilution *= BITS * slots.delta[n] / beams
    near_peak = cap < (_UNIFORM_NEAR_PEAK if pipeline.fixed_powers else beams)
    if pipeline.fixed_powers:
        dilution = dilution if cap > 1 else 0.0
    elif near_peak:
        dilution = min(dilution, value_of_budgets)
    slope = slots.mi_slope[n] = max(information - dilution, 1e-9 * information)
    damping = tuning.SPLIT_DAMPING_AT_PEAK if near_peak else tuning.SPLIT_DAMPING
    slots.mi_curvature[n] = max(min(dilution, 2.0 * slope), damping * slope, TINY)

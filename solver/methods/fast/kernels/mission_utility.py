"""What the rates of a whole mission are worth: the objective, less a penalty on starved UAVs."""

from skyslot.solver.methods.fast.kernels.objectives import SmoothObjective
from skyslot.solver.methods.fast.kernels.slot.utility import SlotUtility, add_shortfall
from skyslot.solver.methods.fast.kernels.slot_penalties import SlotPenalties
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.native.records import Floats1, Record, kernel, stage

_STARVED = 1e-20  # for a UAV with a smaller total, the objective is taken as a straight line
_ROUNDING = 1e-12  # of a total
_STRAIGHT = 1e-6  # a curvature under this share of the slope is left out
_TRUSTED_SHARE = 0.7
_TRUST_PENALTY = 10.0  # taking all of a total then costs more than the whole objective


class MissionUtility(Record):
    """The slots in hand may be a part of the mission, or one slot that stands for many."""

    objective: SmoothObjective
    goals: Floats1  # [K] a UAV's total costs ½·penalty·max(goal − total, 0)²
    penalty: float
    penalties: SlotPenalties
    elsewhere: Floats1  # [K] each UAV's total in the slots that are not in hand
    repeats: float  # how many slots each one stands for
    totals: Floats1  # [K]
    slopes: Floats1  # [K] of the objective
    curvatures: Floats1  # [K]

    @stage
    def add_up(self, slots: Slots, delta: Floats1) -> float:
        """Fill in the totals and the slopes at these splits, and return the utility."""
        for k in range(len(self.totals)):
            total = 0.0
            for n in range(len(delta)):
                total += (1.0 - delta[n]) * slots.efficiency[n, k]
            self.totals[k] = self.elsewhere[k] + self.repeats * total
        value = self.objective.evaluate(self.totals, self.slopes, self.curvatures)
        for k in range(len(self.totals)):
            shortfall = max(self.goals[k] - self.totals[k], 0.0)
            value -= 0.5 * self.penalty * shortfall * shortfall
            self.slopes[k] += self.penalty * shortfall
        return value / self.repeats

    @stage
    def open_slot(self, slots: Slots, n: int, utility: SlotUtility) -> None:
        """Take slot n out of the totals, and state what its efficiencies are worth."""
        value = self.objective.evaluate(self.totals, self.slopes, self.curvatures)
        share = _share(self, slots, n)
        for k in range(len(self.totals)):
            total = self.totals[k]
            others = total - share * slots.efficiency[n, k]
            self.totals[k] = others if others > _ROUNDING * total else 0.0
            utility.weight[k] = self.slopes[k]
            utility.shortfalls[k] = 0
            if total > _STARVED and not self.objective.linear:
                _follow_curvature(self, utility, k, slots.efficiency[n, k], share)
                if value > 0:
                    _guard_total(self, utility, k, total, value, share)
            if self.penalty:
                _floor_total(self, utility, k, share)
            if self.penalties.rate_penalty:
                _floor_slot(self, utility, n, k, share)

    @stage
    def close_slot(self, slots: Slots, n: int) -> None:
        """Put slot n back, with its new efficiencies."""
        for k in range(len(self.totals)):
            self.totals[k] += _share(self, slots, n) * slots.efficiency[n, k]


# In these, `mission.totals` leaves the open slot out, and `share` is that slot's `_share`.


@kernel
def _follow_curvature(
    mission: MissionUtility, utility: SlotUtility, k: int, efficiency: float, share: float
) -> None:
    """A curved objective becomes a parabola that touches it, held level beyond its top."""
    curvature = share * mission.curvatures[k]
    if curvature > _STRAIGHT * mission.slopes[k]:
        utility.weight[k] = 0.0
        add_shortfall(utility, k, efficiency + mission.slopes[k] / curvature, curvature)


@kernel
def _guard_total(
    mission: MissionUtility, utility: SlotUtility, k: int, total: float, value: float, share: float
) -> None:
    """That parabola holds only near the present total, so one slot may not take most of it."""
    needed = (_TRUSTED_SHARE * total - mission.totals[k]) / share
    add_shortfall(utility, k, needed, _TRUST_PENALTY * share * value / (total * total))


@kernel
def _floor_total(mission: MissionUtility, utility: SlotUtility, k: int, share: float) -> None:
    """The slot must give what the others leave of the UAV's least total."""
    needed = (mission.goals[k] - mission.totals[k]) / share
    add_shortfall(utility, k, needed, share * mission.penalty)


@kernel
def _floor_slot(
    mission: MissionUtility, utility: SlotUtility, n: int, k: int, share: float
) -> None:
    """The least rate in a slot. The slot's utility is per unit of its data time."""
    data_time = share / mission.repeats
    needed = mission.penalties.rate_goals[n, k] / data_time
    add_shortfall(utility, k, needed, data_time * mission.penalties.rate_penalty)


@kernel
def _share(utility: MissionUtility, slots: Slots, n: int) -> float:
    """What a unit of efficiency in slot n adds to a total."""
    return utility.repeats * max(1.0 - slots.delta[n], 1e-9)

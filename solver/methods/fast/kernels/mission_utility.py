"""What the rates of a whole mission are worth: the objective, less a penalty on starved UAVs."""

from skyslot.solver.methods.fast.kernels.objectives import SmoothObjective
from skyslot.solver.methods.fast.kernels.slot.utility import (
    CURVATURE,
    SHORTFALLS,
    SLOT_FLOOR,
    TOTAL_FLOOR,
    TRUST,
    SlotUtility,
)
from skyslot.solver.methods.fast.kernels.slot_penalties import SlotPenalties
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.native.records import Floats1, Record, kernel, stage

_STARVED = 1e-20
_TRUSTED_SHARE = 0.7
_TRUST_PENALTY = 10.0  # taking all of a total then costs more than the whole objective


class MissionUtility(Record):
    """The slots in hand may be a part of the mission, or one slot that stands for many."""

    objective: SmoothObjective
    aims: Floats1  # [K] a UAV's total costs ½·penalty·max(aim − total, 0)²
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
            shortfall = max(self.aims[k] - self.totals[k], 0.0)
            value -= 0.5 * self.penalty * shortfall * shortfall
            self.slopes[k] += self.penalty * shortfall
        return value / self.repeats

    @stage
    def open_slot(self, slots: Slots, n: int, utility: SlotUtility) -> None:
        """Take slot n out of the totals, and state what its efficiencies are worth."""
        value = self.objective.evaluate(self.totals, self.slopes, self.curvatures)
        share = _share(self, slots, n)
        for k in range(len(self.totals)):
            aim, penalty, efficiency = utility.aim[k], utility.penalty[k], slots.efficiency[n, k]
            total = self.totals[k]
            rest = total - share * efficiency
            self.totals[k] = rest if rest > 1e-12 * total else 0.0
            # A curved objective becomes a parabola that touches it, held level beyond its top.
            # It holds only near the present total, and for a starved UAV it is a straight line.
            penalty[CURVATURE] = share * self.curvatures[k] if total > _STARVED else 0.0
            trusted = value > 0 and total > _STARVED and not self.objective.linear
            aim[TRUST] = (_TRUSTED_SHARE * total - self.totals[k]) / share if trusted else 0.0
            penalty[TRUST] = _TRUST_PENALTY * share * value / (total * total) if trusted else 0.0
            curved = penalty[CURVATURE] > 1e-6 * self.slopes[k]
            aim[CURVATURE] = efficiency + self.slopes[k] / penalty[CURVATURE] if curved else 0.0
            utility.weight[k] = 0.0 if curved else self.slopes[k]
            penalty[TOTAL_FLOOR] = share * self.penalty
            aim[TOTAL_FLOOR] = (self.aims[k] - self.totals[k]) / share if self.penalty else 0.0
            aim[SLOT_FLOOR] = 0.0
            if self.penalties.rate_penalty:  # the slot's utility is per unit of its data time
                penalty[SLOT_FLOOR] = share / self.repeats * self.penalties.rate_penalty
                aim[SLOT_FLOOR] = self.penalties.rate_aims[n, k] * self.repeats / share
            plain = utility.weight[k] == 1
            for term in range(SHORTFALLS):
                plain = plain and aim[term] <= 0
            utility.plain[k] = plain

    @stage
    def close_slot(self, slots: Slots, n: int) -> None:
        """Put slot n back, with its new efficiencies."""
        for k in range(len(self.totals)):
            self.totals[k] += _share(self, slots, n) * slots.efficiency[n, k]


@kernel
def _share(utility: MissionUtility, slots: Slots, n: int) -> float:
    """What a unit of efficiency in slot n adds to a total."""
    return utility.repeats * max(1.0 - slots.delta[n], 1e-9)

"""Data for each joule, by Dinkelbach's method.

The search maximises the sum rate less the energy at a price. That price is updated to the ratio of
the two, and a plan that is best at its own ratio has the best ratio.
"""

from dataclasses import replace

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.objectives import SmoothObjective
from skyslot.solver.methods.fast.kernels.objectives.sum_rate import SumRate
from skyslot.solver.methods.fast.kernels.path.costs import PathCost, pose_leg, pose_turns, turns
from skyslot.solver.methods.fast.kernels.path.energy import LegEnergy, leg_energy, path_energy
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep
from skyslot.solver.methods.fast.kernels.path.rows import point
from skyslot.solver.methods.fast.kernels.vectors import minus
from skyslot.solver.methods.fast.native.records import Floats1, Floats3, stage
from skyslot.solver.model.bounds import rate_ceilings
from skyslot.solver.model.energy import power_curve
from skyslot.solver.scenario.tables import Scenario


class EnergyCost(PathCost):
    airframe: LegEnergy
    price: float  # of a joule, in rate
    usual_joules: float  # of a leg; only the rest is charged, so the merit stays near the rate

    @stage
    def value(self, path: Floats3) -> float:
        slots, uavs, _ = path.shape
        joules = -self.usual_joules * (slots - 1) * uavs
        for k in range(uavs):
            joules += path_energy(self.airframe, path, k)
        return turns(self, path) + self.price * joules

    @stage
    def pose(self, path: Floats3, scale: float, convex: ConvexStep) -> None:
        pose_turns(self, path, scale, convex)
        price = self.price / scale
        for n in range(1, len(path)):
            for k in range(path.shape[1]):
                leg = minus(point(path, n, k), point(path, n - 1, k))
                _, level_slope, rounded_climb = leg_energy(self.airframe, leg)
                for axis in range(2):
                    slope = price * level_slope * leg[axis]
                    pose_leg(convex, n, k, axis, slope, price * self.airframe.curvature)
                if convex.rows.with_altitude:
                    curvature = 0.5 * price * self.airframe.weight / rounded_climb
                    pose_leg(convex, n, k, 2, curvature * (leg[2] + rounded_climb), curvature)


class PricedEnergy(SumRate):
    cost: EnergyCost
    legs: int  # of the whole fleet, in the whole mission
    efficient_power_w: float

    def path_cost(self, turn_cost: float) -> PathCost:
        return replace(self.cost, turn_cost=turn_cost)

    def mean_power_w(self) -> float:
        return self.efficient_power_w

    def updated(self, totals: Floats1, path: Floats3) -> SmoothObjective:
        slots, uavs, _ = path.shape
        if (slots - 1) * uavs != self.legs:  # a part of the mission says nothing of its ratio
            return self
        joules = sum(path_energy(self.cost.airframe, path, k) for k in range(uavs))
        price = float(self.weights @ totals / joules)
        return replace(self, cost=replace(self.cost, price=price, usual_joules=joules / self.legs))


def build(scenario: Scenario, weights: Floats1) -> SmoothObjective:
    mission = scenario.mission
    legs = (mission.slots - 1) * len(weights)
    power_w = tuning.EFFICIENT_POWER * float(power_curve(scenario)[1].min())
    usual_joules = power_w * mission.slot_s
    likely_rate = tuning.LIKELY_RATE_SHARE * float(rate_ceilings(scenario).sum(0) @ weights)
    cost = EnergyCost(
        turn_cost=0.0,
        airframe=LegEnergy.of(scenario),
        price=likely_rate / (usual_joules * legs),
        usual_joules=usual_joules,
    )
    return PricedEnergy(
        weights=weights,
        linear=True,
        has_multipliers=True,
        cost=cost,
        legs=legs,
        efficient_power_w=power_w,
    )

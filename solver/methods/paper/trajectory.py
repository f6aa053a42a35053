"""Trajectories: (P4) by trust-region SCA, Algorithm 1 with its q and z steps made one.

As printed, (66b) fixes each range z at its present value and so forbids any move away from any
BS. Here z follows q: the gain (53) and the reciprocal range (55) are linearised together.

Each slot has its own trust radius. With one for all, a UAV that sits in the null of another's
beam, where a few centimetres cost a bit, would hold every UAV still in every slot.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import cvxpy as cp
import numpy as np

from skyslot.solver.methods.paper import newton
from skyslot.solver.methods.paper.comm_power import handed_over
from skyslot.solver.methods.paper.convex import SubproblemError, maximise, value
from skyslot.solver.methods.paper.displacement import Displacement, movable
from skyslot.solver.methods.paper.flight import flight_limits
from skyslot.solver.methods.paper.instance import Candidate, Instance
from skyslot.solver.methods.paper.linearisation import echo_expansion, received_expansion
from skyslot.solver.methods.paper.surrogate import Expansion, LogSum
from skyslot.solver.plan import Array, Plan

_FIRST_RADIUS = 0.25  # ψ¹, as a share of the UAVs' least height over the antennas
_REGROWTH = 8  # a later run begins at this many times the radius at which the last one ended
_REJECTIONS = 8  # in a row; this stands for the least radius ε̂
_FLAT = 0.05  # an MI term that changes by less within the trust region is taken as linear
_MODEL_ERROR = 1e-4  # of the MI, in a Newton model of (64): far less than that of (64) itself
_SAFETY = 1.5  # times what a surrogate last predicted and the true model did not give


class TrustRegion:
    """Algorithm 1, with the powers and δ fixed.

    It raises the sum rate; or, for the feasibility phase, the MI, with (64) as the objective.
    """

    def __init__(self, instance: Instance, *, for_mi: bool = False) -> None:
        mission = instance.scenario.mission
        self._instance = instance
        self._for_mi = for_mi
        self._widest = min(_FIRST_RADIUS * instance.network.stand_off_m.min(), mission.reach_m / 2)
        self._radius = np.full(mission.slots, self._widest)  # ψ
        self._reserve_bits = 0.0
        self._reserve_rates: Array | float = 0.0

    def improve(self, point: Candidate) -> Iterator[Candidate]:
        """The outer loop, lines 2 to 16."""
        if not self._instance.moves or not movable(self._instance.scenario).any():
            return
        self._radius = np.clip(_REGROWTH * self._radius, self._widest / 100, self._widest)
        for count in range(self._instance.stopping.trajectory_steps):
            try:
                candidate = self._accepted_step(point)
            except SubproblemError:
                if count == 0:
                    raise
                return
            if candidate is None:
                return
            yield candidate
            if self._instance.settled(self._merit(point), self._merit(candidate)):
                return
            point = candidate

    def _accepted_step(self, point: Candidate) -> Candidate | None:
        """The inner loop, lines 5 to 14. Raises SubproblemError if no radius gave any answer."""
        instance = self._instance
        answered = False
        echoes = echo_expansion(instance, point.plan)
        received = None if self._for_mi else received_expansion(instance, point.plan)
        for _ in range(_REJECTIONS):
            with suppress(SubproblemError):
                candidate = self._step(point, echoes, received)
                answered = True
                worse = self._gain_by_slot(point, candidate) < 0
                self._radius = np.where(worse, self._radius / 4, self._radius)  # line 10
                if candidate.flyable if self._for_mi else candidate.admissible:
                    if self._merit(candidate) >= self._merit(point):  # line 7
                        return candidate
                    if worse.any():
                        continue
            self._radius /= 2
            self._reserve_bits /= 4  # the error of (64) is of second order in the radius
            self._reserve_rates /= 4
        if not answered:
            raise SubproblemError("No trajectory step could be solved.")
        return None

    def _step(self, point: Candidate, echoes: Expansion, received: Expansion | None) -> Candidate:
        """(P4.1)."""
        instance = self._instance
        plan = point.plan
        move = Displacement(instance.scenario, plan.positions_m, self._radius)
        constraints, margins = flight_limits(move)
        constraints += [margin >= 0 for margin in margins]
        mi = mi_surrogate(plan, echoes, move)
        promised_bits = 0.0
        if received is None:
            promised_bits = maximise_with_mi(None, constraints, mi, 0.0, move)
        else:
            rates = rate_surrogates(plan, received, move)
            goal = instance.rates.goal(rates, point.metrics.rate, self._reserve_rates)
            if instance.required_bits:
                wanted_bits = instance.mi_target(point) + self._reserve_bits
                promised_bits = maximise_with_mi(goal, constraints, mi, wanted_bits, move)
            else:
                maximise(goal, constraints)
        positions = move.positions()
        powers = handed_over(instance, plan.comm_power_w, positions)
        candidate = instance.measure(replace(plan, positions_m=positions, comm_power_w=powers))
        self._reserve_bits = _SAFETY * float(np.fmax(promised_bits - candidate.mi_bits, 0))
        if received is not None:
            excess = instance.rates.floored(value(rates) - candidate.metrics.rate.ravel())
            self._reserve_rates = _SAFETY * np.fmax(excess, 0)
        return candidate

    def _merit(self, point: Candidate) -> float:
        return point.mi_bits if self._for_mi else point.merit

    def _gain_by_slot(self, before: Candidate, after: Candidate) -> Array:
        if self._for_mi:
            return after.metrics.mi - before.metrics.mi
        return self._instance.rates.gain_by_slot(before.metrics.rate, after.metrics.rate)


def maximise_with_mi(
    goal: cp.Expression | None,
    constraints: list[cp.Constraint],
    mi: LogSum,
    wanted_bits: float,
    move: Displacement,
) -> float:
    """Maximise `goal` under (64), or with none the MI itself. Returns the MI that is predicted."""

    def solve(bits: cp.Expression) -> None:
        if goal is None:
            maximise(bits, constraints)
        else:
            maximise(goal, [bits / wanted_bits >= 1, *constraints])

    model = newton.NewtonModel(mi, with_cones=True)
    free = move.free.repeat(2, axis=1)
    step = np.zeros(free.shape)
    for _ in range(newton.ROUNDS):
        bits = model.expression(step, free, move.variable - step[free])
        solved = True
        try:
            solve(bits)
        except SubproblemError:  # a model may fall short where (64) does not: look at its top
            maximise(bits, constraints)
            solved = False
        step = value(move.step).reshape(free.shape)
        if model.refine(step) <= _MODEL_ERROR * mi.present:
            if not solved:
                raise SubproblemError("No step within the trust region meets (64).")
            return float(value(bits))
    solve(bits := mi.in_cones(move.step))
    return float(value(bits))


def rate_surrogates(plan: Plan, received: Expansion, move: Displacement) -> cp.Expression:
    """(62) for each slot and UAV, as [N·K]."""
    return received.scaled(move.radius_m).each(1 - plan.delta[:, None], move.step)


def mi_surrogate(plan: Plan, echoes: Expansion, move: Displacement) -> LogSum:
    """The left side of (64)."""
    weight = plan.delta[:, None] / plan.sensing_power_w[0, 0].size
    return echoes.scaled(move.radius_m).surrogate(weight, _FLAT)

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

from skyslot.solver.methods.paper.comm_power import handed_over
from skyslot.solver.methods.paper.convex import Expansion, SubproblemError, maximise, value
from skyslot.solver.methods.paper.flight import Displacement, movable
from skyslot.solver.methods.paper.instance import Candidate, Instance
from skyslot.solver.methods.paper.linearisation import echo_jacobians, received_jacobians
from skyslot.solver.model.communication import comm_gains, received
from skyslot.solver.model.sensing import beam_powers, echo_gains, echoes
from skyslot.solver.plan import Array, Plan

_FIRST_RADIUS = 0.25  # ψ¹, as a share of the UAVs' least height over the antennas
_REGROWTH = 8  # a later run begins at this many times the radius at which the last one ended
_REJECTIONS = 8  # in a row; this stands for the least radius ε̂
_FLAT = 0.05  # an MI term that changes by less within the trust region is taken as linear
_SAFETY = 1.5  # times the MI that the surrogate last promised and the true model did not give


class TrustRegion:
    """Algorithm 1, with the powers and δ fixed.

    It raises the sum rate; or, for the feasibility phase, the MI, with (64) as the objective.
    """

    def __init__(self, instance: Instance, *, for_mi: bool = False) -> None:
        mission = instance.scenario.mission
        self._instance, self._for_mi = instance, for_mi
        self._widest = min(_FIRST_RADIUS * instance.network.rise_m.min(), mission.reach_m / 2)
        self._radius = np.full(mission.slots, self._widest)  # ψ
        self._reserve_bits = 0.0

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
            if self._instance.settled(self._merit(point).sum(), self._merit(candidate).sum()):
                return
            point = candidate

    def _accepted_step(self, point: Candidate) -> Candidate | None:
        """The inner loop, lines 5 to 14. Raises SubproblemError if no radius gave any answer."""
        answered = False
        for _ in range(_REJECTIONS):
            with suppress(SubproblemError):
                candidate, answered = self._step(point), True
                gain = self._merit(candidate) - self._merit(point)
                self._radius = np.where(gain < 0, self._radius / 4, self._radius)  # line 10
                if candidate.flyable if self._for_mi else candidate.feasible:
                    if gain.sum() >= 0:  # line 7
                        return candidate
                    continue
            self._radius /= 2
            self._reserve_bits /= 4  # the error of (64) is of second order in the radius
        if not answered:
            raise SubproblemError("No trajectory step could be solved.")
        return None

    def _step(self, point: Candidate) -> Candidate:
        """(P4.1)."""
        instance, plan = self._instance, point.plan
        move = Displacement(instance.scenario, plan.positions_m, self._radius)
        constraints = [move.trust_region(), move.speed_limit()]
        if (margins := move.separation_margins(self._radius.max())) is not None:
            constraints.append(margins >= 0)  # (42)
        mi = mi_surrogate(instance, plan, move)
        if instance.required_bits and not self._for_mi:
            wanted = instance.mi_target(point) + self._reserve_bits
            constraints.append((mi - wanted) / instance.required_bits >= 0)  # (64)
        maximise(mi if self._for_mi else rate_surrogate(instance, plan, move), constraints)
        positions = move.positions()
        powers = handed_over(instance, plan.comm_power_w, positions)
        candidate = instance.measure(replace(plan, positions_m=positions, comm_power_w=powers))
        with np.errstate(all="ignore"):  # an inaccurate answer may lie outside a logarithm's domain
            self._reserve_bits = _SAFETY * float(np.fmax(value(mi) - candidate.mi_bits, 0))
        return candidate

    def _merit(self, point: Candidate) -> Array:
        """The true objective, slot by slot."""
        return point.metrics.mi if self._for_mi else point.metrics.rate.sum(1)


def rate_surrogate(instance: Instance, plan: Plan, move: Displacement) -> cp.Expression:
    """(62) summed over the slots. Each data beam turns with the UAV that it serves."""
    network, links = instance.network, instance.links(plan.positions_m)
    powers = received(comm_gains(network, links), plan.comm_power_w)
    slopes = received_jacobians(network, links.rays.targets_m, plan.comm_power_w)
    expansion = Expansion(
        *powers, *(move.radius_m[:, None, None] * d.reshape(*d.shape[:2], -1) for d in slopes)
    )
    return expansion.surrogate(1 - plan.delta[:, None], cp.vec(move.step, order="C"))


def mi_surrogate(instance: Instance, plan: Plan, move: Displacement) -> cp.Expression:
    """The left side of (64)."""
    network, links = instance.network, instance.links(plan.positions_m)
    power, (slots, uavs, _) = beam_powers(plan), plan.positions_m.shape
    expansion = Expansion(
        *(echo.reshape(slots, -1) for echo in echoes(echo_gains(network, links), power)),
        *(
            move.radius_m[:, None, None] * slope.reshape(slots, -1, 2 * uavs)
            for slope in echo_jacobians(network, links.rays.targets_m, power)
        ),
    )
    weight = plan.delta[:, None] / power.shape[2]
    return expansion.surrogate(weight, cp.vec(move.step, order="C"), _FLAT)

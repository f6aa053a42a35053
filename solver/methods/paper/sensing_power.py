"""Sensing power: (P2.2) by the convex steps (P2.3), (31) to (38)."""

from collections.abc import Iterator
from dataclasses import replace

import cvxpy as cp
import numpy as np
from scipy import sparse

from skyslot.solver.methods.paper.convex import Expansion, maximise, value
from skyslot.solver.methods.paper.instance import Candidate, Instance
from skyslot.solver.model.sensing import beam_powers, echo_gains, echoes
from skyslot.solver.plan import Array, Plan


def reduce_power(instance: Instance, point: Candidate) -> Iterator[Candidate]:
    """Repeat (P2.3) while the total sensing power falls. The sum rate does not change."""
    for _ in range(instance.stopping.sensing_steps):
        if not (before := point.plan.sensing_power_w.sum()) or not point.plan.delta.any():
            return
        scan = Scan(instance, point.plan)
        enough = scan.mi_surrogate() / instance.required_bits >= (
            instance.mi_target(point) / instance.required_bits
        )  # (38)
        maximise(-scan.relative_power(), [enough, *scan.limits()])
        point = instance.measure(scan.solution())
        if not point.feasible or (after := point.plan.sensing_power_w.sum()) > before:
            return
        yield point
        if instance.settled(before, after):
            return


def raise_mi(instance: Instance, point: Candidate) -> Iterator[Candidate]:
    """For the feasibility phase: maximise the left side of (38) under (23d)."""
    for _ in range(instance.stopping.sensing_steps):
        scan = Scan(instance, point.plan)
        maximise(scan.mi_surrogate(), scan.limits())
        before, point = point, instance.measure(scan.solution())
        if point.mi_bits < before.mi_bits:
            return
        yield point
        if instance.settled(before.mi_bits, point.mi_bits):
            return


class Scan:
    """The variables of (P2.3): `energy` is δ[n]·η/P_s, for the slots with δ > 0, as [n, B, M]."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._plan = instance, plan
        self._slots = plan.delta > 0
        self._power = beam_powers(plan)[self._slots]
        self._unit_w = instance.scenario.radio.sensing_power_w / plan.delta[self._slots, None, None]
        self.present = (self._power / self._unit_w).swapaxes(1, 2)
        self.energy = cp.Variable(self.present.size, nonneg=True)

    def mi_surrogate(self) -> cp.Expression:
        """The left side of (38): a lower bound on the MI, tight at the present powers."""
        network, (_, beams, stations) = self._instance.network, self.present.shape
        gains = echo_gains(network, self._instance.links(self._plan.positions_m[self._slots]))
        slopes = np.moveaxis(gains * self._unit_w[..., None], 3, 1).reshape(-1, stations, stations)
        signal, interference = (
            power.swapaxes(1, 2).reshape(-1, stations) for power in echoes(gains, self._power)
        )
        own = np.eye(stations)
        expansion = Expansion(signal, interference, slopes * own, slopes * (1 - own))  # (36)
        weight = np.repeat(self._plan.delta[self._slots] / beams, beams)[:, None]
        return expansion.surrogate(weight, self.energy - self.present.ravel())

    def relative_power(self) -> cp.Expression:
        """(31a), scaled so that its present value is the number of slots that scan."""
        return self._each(self._unit_w) * (len(self._power) / self._power.sum()) @ self.energy

    def limits(self) -> list[cp.Constraint]:
        """(23d), and the peak beam power if there is one."""
        slots, beams, stations = self.present.shape
        each_bs = sparse.kron(
            sparse.eye(slots), sparse.kron(np.ones((1, beams)), sparse.eye(stations))
        )
        limits = [each_bs @ self.energy / beams <= 1]
        if np.isfinite(peak := self._instance.peak_power_w):
            limits.append(self.energy <= self._each(np.minimum(peak / self._unit_w, beams)))
        return limits

    def solution(self) -> Plan:
        """The plan at the variables' values, with the solver's rounding taken out of the limits."""
        energy = np.maximum(value(self.energy).reshape(self.present.shape), 0).swapaxes(1, 2)
        energy /= np.maximum(energy.mean(2, keepdims=True), 1)
        power = np.zeros_like(beam_powers(self._plan))
        power[self._slots] = np.minimum(energy * self._unit_w, self._instance.peak_power_w)
        return replace(self._plan, sensing_power_w=power.reshape(self._plan.sensing_power_w.shape))

    def _each(self, per_slot: Array) -> Array:
        return np.broadcast_to(per_slot, self.present.shape).ravel()

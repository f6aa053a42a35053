"""Sensing power: (P2.2) by the convex steps (P2.3), (31) to (38)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import cvxpy as cp
import numpy as np
from scipy import sparse

from skyslot.solver.methods.paper import newton
from skyslot.solver.methods.paper.convex import SubproblemError, maximise, value
from skyslot.solver.methods.paper.instance import Candidate, Instance
from skyslot.solver.methods.paper.surrogate import Expansion, LogSum, Mask
from skyslot.solver.model.sensing import beam_powers, echo_legs, echoes
from skyslot.solver.plan import Array, Plan

_MODEL_ERROR = 1e-5  # of the MI, in a Newton model of (38)
_DARK = 1e-5  # of the mean energy: an interior-point solver never returns an exact zero


def reduce_power(instance: Instance, point: Candidate) -> Iterator[Candidate]:
    """Repeat (P2.3) while the total sensing power falls. The sum rate does not change."""
    for _ in range(instance.stopping.sensing_steps):
        if not (before := point.plan.sensing_power_w.sum()) or not point.plan.delta.any():
            return
        scan = Scan(instance, point.plan)
        point = instance.measure(scan.plan(scan.optimum(instance.mi_target(point))))
        if not point.admissible or (after := point.plan.sensing_power_w.sum()) > before:
            return
        yield point
        if instance.settled(before, after):
            return


def raise_mi(instance: Instance, point: Candidate) -> Iterator[Candidate]:
    """For the feasibility phase: maximise the left side of (38) under (23d)."""
    for _ in range(instance.stopping.sensing_steps):
        scan = Scan(instance, point.plan)
        before = point
        point = instance.measure(scan.plan(scan.optimum(None)))
        if point.mi_bits < before.mi_bits:
            return
        yield point
        if instance.settled(before.mi_bits, point.mi_bits):
            return


class Scan:
    """(P2.3). Its variables are the energies δ[n]·η/P_s of the slots with δ > 0, as [n·B, M].

    With `wanted_bits` it minimises the power that gathers them; with None it maximises the MI.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance = instance
        self._plan = plan
        self._slots = plan.delta > 0
        self._power = beam_powers(plan)[self._slots]
        slots, stations, beams = self._power.shape
        self._unit_w = instance.scenario.radio.sensing_power_w / plan.delta[self._slots, None, None]
        self.present = _by_beam(self._power / self._unit_w)
        unit_w = _by_beam(np.broadcast_to(self._unit_w, self._power.shape))
        self.cost = unit_w * slots / self._power.sum()  # (31a); now it is the number of slots
        self._most = np.minimum(instance.peak_power_w / unit_w, beams)
        budgets = np.arange(slots * stations).reshape(slots, stations).repeat(beams, axis=0).ravel()
        entries = np.full(budgets.size, 1 / beams), (budgets, np.arange(budgets.size))
        self._means = sparse.csc_array(entries)
        self.mi = self._mi_surrogate()

    def optimum(self, wanted_bits: float | None) -> Array:
        """The energies that solve it."""
        with suppress(SubproblemError):
            if (energy := self.optimum_by_newton(wanted_bits)) is not None:
                return energy
        return self.optimum_in_cones(wanted_bits)

    def optimum_in_cones(self, wanted_bits: float | None) -> Array:
        """As printed: every beam is a variable, with a cone."""
        energy = cp.Variable(self.present.size, nonneg=True)
        mi = self.mi.in_cones(energy - self.present.ravel())
        return self._solve(energy, np.ones(self.present.shape, bool), mi, wanted_bits)[0]

    def optimum_by_newton(self, wanted_bits: float | None) -> Array | None:
        """Over a working set of beams. Any beam that breaks the KKT conditions joins the set."""
        model = newton.NewtonModel(self.mi, with_cones=False)
        energy = self.present
        surplus = np.zeros_like(energy)
        for _ in range(newton.ROUNDS):
            lit = (energy > _DARK * energy.mean()) | (surplus > 0)
            variable = cp.Variable(lit.sum(), nonneg=True)
            mi = model.expression(energy * lit - self.present, lit, variable - energy[lit])
            energy, price = self._solve(variable, lit, mi, wanted_bits)
            error = model.refine(energy - self.present)
            surplus = model.gradient(energy - self.present) - price
            left_out = ~lit & (surplus > 0)
            forgone = (surplus[left_out] ** 2 / model.curvature()[left_out]).sum() / 2
            if error + forgone <= _MODEL_ERROR * self.mi.present:
                return energy
        return None

    def plan(self, energy: Array) -> Plan:
        """The plan with these energies, and the solver's rounding taken out of the limits."""
        slots, stations, beams = self._power.shape
        energy = np.maximum(energy, 0).reshape(slots, beams, stations).swapaxes(1, 2)
        energy /= np.maximum(energy.mean(2, keepdims=True), 1)
        power = np.zeros_like(beam_powers(self._plan))
        power[self._slots] = np.minimum(energy * self._unit_w, self._instance.peak_power_w)
        return replace(self._plan, sensing_power_w=power.reshape(self._plan.sensing_power_w.shape))

    def _solve(
        self, variable: cp.Variable, lit: Mask, mi: cp.Expression, wanted_bits: float | None
    ) -> tuple[Array, Array]:
        """The optimum over the `lit` beams, and by its multipliers each energy's price in bits."""
        budget = self._means[:, lit.ravel()] @ variable <= 1  # (23d)
        limits = [budget]
        if np.isfinite(self._instance.peak_power_w):
            limits.append(variable <= self._most[lit])
        if wanted_bits is None:
            maximise(mi, limits)
            price = budget.dual_value @ self._means
        else:
            unit = self._instance.required_bits
            enough = mi / unit >= wanted_bits / unit  # (38)
            maximise(-self.cost[lit] @ variable, [enough, *limits])
            price = (budget.dual_value @ self._means + self.cost.ravel()) * unit / enough.dual_value
        energy = np.zeros_like(self.present)
        energy[lit] = value(variable)
        return energy, price.reshape(energy.shape)

    def _mi_surrogate(self) -> LogSum:
        """The left side of (38): a lower bound on the MI, tight at the present powers."""
        network = self._instance.network
        _, stations, beams = self._power.shape
        legs = echo_legs(network, self._instance.links(self._plan.positions_m[self._slots]))
        gains = np.einsum("njkb,nmkb->nmjb", *legs)  # (13): at BS m, per watt of BS j's beam b
        slopes = np.moveaxis(gains * self._unit_w[..., None], 3, 1).reshape(-1, stations, stations)
        signal, interference = map(_by_beam, echoes(legs, self._power))
        own = np.eye(stations)
        expansion = Expansion(signal, interference, slopes * own, slopes * (1 - own))  # (36)
        return expansion.surrogate(np.repeat(self._plan.delta[self._slots] / beams, beams)[:, None])


def _by_beam(values: Array) -> Array:
    """[n, M, B] as [n·B, M]."""
    return values.swapaxes(1, 2).reshape(-1, values.shape[1])

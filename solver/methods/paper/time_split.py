"""The sensing time δ: the linear programme (P3), (40)."""

from collections.abc import Iterator
from dataclasses import replace

import cvxpy as cp
import numpy as np

from skyslot.solver.methods.paper.convex import maximise, value
from skyslot.solver.methods.paper.instance import Candidate, Instance
from skyslot.solver.methods.paper.surrogate import rows_of
from skyslot.solver.methods.scan_time import steadied
from skyslot.solver.model.communication import comm_gains, spectral_efficiency
from skyslot.solver.model.schemes import uniform_beam_power
from skyslot.solver.model.sensing import Legs, beam_powers, echo_legs, scan_information
from skyslot.solver.plan import Array, Plan
from skyslot.solver.scenario.sections import Sensing

_CHORDS = 48
_ROUNDING = 1e-7  # of the largest δ; an interior-point solver never returns an exact zero


def improve(instance: Instance, point: Candidate) -> Iterator[Candidate]:
    """Give the scan the slots in which a bit of MI costs the least rate."""
    plan = point.plan
    if not (unit := plan.delta.max()):
        return
    sensing = instance.scenario.sensing
    links = instance.links(plan.positions_m)
    rate = spectral_efficiency(comm_gains(instance.network, links), plan.comm_power_w)
    legs = echo_legs(instance.network, links)
    free = cp.Variable(1 if instance.scheme == "uniform-time" else len(rate), nonneg=True)
    delta = cp.multiply(free, np.full(len(rate), unit))
    if instance.scheme == "uniform-power":
        mi = _mi_at_uniform_power(instance, plan, legs, delta)
        longest = np.full(len(rate), instance.max_delta)
    else:
        mi = scan_information(legs, beam_powers(plan)) @ delta
        longest = _longest(instance, plan)
    rates = rate.ravel() - rows_of(rate[..., None], np.ones(rate.shape, bool)) @ delta
    maximise(
        instance.rates.goal(rates, point.metrics.rate) / (unit * rate.sum(1).mean()),  # (40a)
        [
            mi / instance.required_bits
            >= instance.mi_target(point) / instance.required_bits,  # (23b)
            delta / unit <= np.minimum(longest / unit, 1 / _ROUNDING),  # (23d) and (23e)
            *_steady(sensing, delta, unit),
        ],
    )
    found = np.minimum(value(delta), np.min(longest) if free.size == 1 else longest)
    found = steadied(sensing, np.where(found > _ROUNDING * unit, found, 0))
    after = instance.measure(_with_delta(instance, plan, found))
    if after.replaces(point):
        yield after


def _steady(sensing: Sensing, delta: cp.Expression, unit: float) -> list[cp.Constraint]:
    """The limit on the change of δ, if there is one."""
    if sensing.max_delta_step is None:
        return []
    low, high = sensing.first_delta_range
    steps = cp.abs(cp.diff(delta)) / unit
    return [steps <= sensing.max_delta_step / unit, delta[0] >= low, delta[0] <= high]


def _longest(instance: Instance, plan: Plan) -> Array:
    """The largest δ [N] at which each BS's present powers stay within (23d)."""
    load = beam_powers(plan).mean(2).max(1) / instance.scenario.radio.sensing_power_w
    return 1 / np.maximum(load, 1 / instance.max_delta)


def _with_delta(instance: Instance, plan: Plan, delta: Array) -> Plan:
    if instance.scheme != "uniform-power":
        return replace(plan, delta=delta)
    level = uniform_beam_power(instance.scenario, delta)[:, None, None, None]
    return replace(plan, delta=delta, sensing_power_w=level * np.ones_like(plan.sensing_power_w))


def _mi_at_uniform_power(
    instance: Instance, plan: Plan, legs: Legs, delta: cp.Expression
) -> cp.Expression:
    """In benchmark 2 the power is P_s/δ, so a slot's MI is concave in δ: bound it by chords."""
    knots = instance.max_delta * np.linspace(0, 1, _CHORDS + 1) ** 3
    ones = np.ones_like(beam_powers(plan))
    levels = uniform_beam_power(instance.scenario, knots)
    bits = knots[:, None] * [scan_information(legs, level * ones) for level in levels]
    slopes = np.diff(bits, axis=0) / np.diff(knots)[:, None]  # [chords, N]
    lines = cp.multiply(slopes, delta[None]) + (bits[:-1] - slopes * knots[:-1, None])
    return cp.sum(cp.min(lines, axis=0))

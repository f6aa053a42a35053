"""Communication power: (P2.1) by successive convex approximation, (24) to (30)."""

from collections.abc import Iterator
from dataclasses import replace

import cvxpy as cp
import numpy as np

from skyslot.solver.methods.paper.convex import maximise, value
from skyslot.solver.methods.paper.instance import Candidate, Instance
from skyslot.solver.methods.paper.surrogate import Expansion
from skyslot.solver.model.communication import comm_gains, received
from skyslot.solver.model.schemes import best_servers
from skyslot.solver.plan import Array, Plan


def improve(instance: Instance, point: Candidate) -> Iterator[Candidate]:
    """Repeat the convex step while the sum rate grows."""
    for _ in range(instance.stopping.comm_steps):
        before = point
        point = instance.measure(_step(instance, point))
        if not point.replaces(before):
            return
        yield point
        if instance.settled(before.merit, point.merit):
            return


def surrogate(instance: Instance, plan: Plan, share: cp.Expression) -> cp.Expression:
    """The lower bounds (30) on the rates [N·K], at powers `share` [N·M·K] × P_c.

    With no least rate, the factor 1 − δ[n] is left out. Slots are then independent, so the
    maximiser is the same, and a slot with δ = 1 still gets powers that (P3) can price.
    """
    budget = instance.scenario.radio.comm_power_w
    gains = comm_gains(instance.network, instance.links(plan.positions_m))
    slots, _, uavs, _ = gains.shape
    slopes = budget * gains.swapaxes(1, 2)
    own = np.eye(uavs)[:, None]  # [N, K, M, I]
    expansion = Expansion(
        *received(gains, plan.comm_power_w),
        (slopes * own).reshape(slots, uavs, -1),
        (slopes * (1 - own)).reshape(slots, uavs, -1),  # over I + 1, this is B of (29)
    )
    time = 1 - plan.delta[:, None] if instance.rates.has_floors else np.ones(1)
    return expansion.each(time, share - plan.comm_power_w.ravel() / budget)


def even_powers(instance: Instance, positions_m: Array) -> Array:
    """Each BS's budget split evenly among the UAVs that it may serve, as [N, M, K]."""
    allowed = _allowed(instance, positions_m)
    return (
        instance.scenario.radio.comm_power_w
        * allowed
        / np.maximum(allowed.sum(2, keepdims=True), 1)
    )


def handed_over(instance: Instance, power_w: Array, positions_m: Array) -> Array:
    """The powers once the UAVs have moved: under best-server, each follows its new server."""
    if instance.scheme != "best-server":
        return power_w
    return _within_budget(instance, power_w.sum(1, keepdims=True) * _allowed(instance, positions_m))


def _step(instance: Instance, point: Candidate) -> Plan:
    plan = point.plan
    allowed = _allowed(instance, plan.positions_m)
    free = cp.Variable((allowed.size // allowed.shape[2], allowed.shape[2]), nonneg=True)
    share = cp.multiply(allowed.ravel(), cp.vec(free, order="C"))
    goal = instance.rates.goal(surrogate(instance, plan, share), point.metrics.rate)
    maximise(goal, [cp.sum(free, axis=1) <= 1])  # (23c)
    power = instance.scenario.radio.comm_power_w * value(share).reshape(allowed.shape)
    return replace(plan, comm_power_w=_within_budget(instance, power))


def _allowed(instance: Instance, positions_m: Array) -> Array:
    """[N, M, K]: 1 where BS m may send to UAV k."""
    servers = best_servers(instance.links(positions_m)).astype(float)
    return servers if instance.scheme == "best-server" else np.ones_like(servers)


def _within_budget(instance: Instance, power_w: Array) -> Array:
    power_w = np.maximum(power_w, 0)
    return power_w / np.maximum(
        power_w.sum(2, keepdims=True) / instance.scenario.radio.comm_power_w, 1
    )

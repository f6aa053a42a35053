"""The slopes in the UAVs' positions that (P4) needs, (45) to (55).

They are central differences of the true model, so they hold for any smooth channel and precoder.
"""

import itertools

import numpy as np

from skyslot.solver.methods.paper.instance import Instance
from skyslot.solver.methods.paper.surrogate import Expansion
from skyslot.solver.model.communication import comm_gains, received
from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import beam_powers, echo_legs, echoes
from skyslot.solver.plan import Array, Plan

_STEP = 1e-5  # as a share of the shortest link; it leaves about eight good digits


def received_expansion(instance: Instance, plan: Plan) -> Expansion:
    """The data links, slot by slot, in metres. Each beam turns with the UAV that it serves."""
    network = instance.network
    links = instance.links(plan.positions_m)
    powers = received(comm_gains(network, links), plan.comm_power_w)
    slopes = received_jacobians(network, links.rays.targets_m, plan.comm_power_w)
    return Expansion(*powers, *slopes.reshape(*slopes.shape[:3], -1))


def echo_expansion(instance: Instance, plan: Plan) -> Expansion:
    """The echoes of every beam at every BS, likewise."""
    network = instance.network
    links = instance.links(plan.positions_m)
    power = beam_powers(plan)
    slots, uavs, _ = plan.positions_m.shape
    return Expansion(
        *(echo.reshape(slots, -1) for echo in echoes(echo_legs(network, links), power)),
        *echo_jacobians(network, links.rays.targets_m, power).reshape(2, slots, -1, 2 * uavs),
    )


def received_jacobians(network: Network, points_m: Array, power_w: Array) -> Array:
    """Derivatives [2, N, K, J, 2] of UAV k's signal and interference in UAV j's x and y."""
    slots, uavs, _ = points_m.shape
    step_m = _step_m(network, points_m)
    slopes = np.empty((2, slots, uavs, uavs, 2))
    for moved, axis in itertools.product(range(uavs), range(2)):
        shift = np.zeros((uavs, 3))
        shift[moved, axis] = step_m
        ahead, behind = (
            received(comm_gains(network, network.links(points_m + sign * shift)), power_w)
            for sign in (1, -1)
        )
        slopes[..., moved, axis] = np.subtract(ahead, behind) / (2 * step_m)
    return slopes


def echo_jacobians(network: Network, points_m: Array, power_w: Array) -> Array:
    """Derivatives [2, N, M, B, K, 2] of the own and the other BSs' echoes in UAV k's x and y."""
    others = 1 - np.eye(power_w.shape[1])
    step_m = _step_m(network, points_m)

    def echoes_of_each_uav(shift: Array) -> Array:
        outbound, inbound = echo_legs(network, network.links(points_m + shift))
        lit = outbound * power_w[:, :, None]
        return inbound * np.stack([lit, np.einsum("mj,njkb->nmkb", others, lit)])

    shifts = step_m * np.eye(3)[:2]
    changes = [echoes_of_each_uav(shift) - echoes_of_each_uav(-shift) for shift in shifts]
    return np.stack(changes, axis=-1).swapaxes(3, 4) / (2 * step_m)


def _step_m(network: Network, points_m: Array) -> float:
    return _STEP * float(network.rays(points_m).distance_m.min())

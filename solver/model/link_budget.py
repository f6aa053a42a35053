"""One data link of a plan in one slot, term by term; and which links buildings block."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.channel.extra_loss.buildings import blocked
from skyslot.solver.model.communication import comm_gains, received, spectral_efficiency
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Plan, flown_points
from skyslot.solver.scenario.tables import Scenario


@dataclass(frozen=True)
class LinkBudget:
    """Sent power + gains − losses = received power. No power at all is −∞ dBm."""

    distance_m: float
    sent_dbm: float
    element_gain_dbi: float
    array_gain_db: float
    path_loss_db: float
    extra_loss_db: dict[str, float]  # by source, the element aside
    received_dbm: float  # from this BS
    signal_dbm: float  # from all BSs, which send the UAV one stream
    interference_dbm: float  # the other UAVs' streams
    noise_dbm: float
    sinr_db: float
    rate: float  # bit/s/Hz, after the scan's share of the slot


def link_budget(scenario: Scenario, plan: Plan, slot: int, station: int, uav: int) -> LinkBudget:
    """The slot, the BS and the UAV count from 0."""
    involved = plan.comm_power_w[slot].any(1)
    involved[station] = True
    network = Network.of(scenario).only(np.flatnonzero(involved))
    power_w = plan.comm_power_w[slot, involved][None]
    links = network.links(flown_points(scenario, plan)[slot][None])
    link = (0, int(involved[:station].sum()), uav)
    rays = links.rays
    gains = comm_gains(network, links)
    signal, interference = (float(part[0, uav]) for part in received(gains, power_w))
    losses = {name: float(loss.db(rays)[link]) for name, loss in network.extra_losses.items()}
    gain = gains[link][uav]
    noise_dbm = scenario.radio.uav_noise_dbm
    return LinkBudget(
        distance_m=float(rays.distance_m[link]),
        sent_dbm=_db(power_w[link]) + 30,
        element_gain_dbi=-losses.pop("element", 0.0),
        array_gain_db=_db(gain / links.data_gain[link]),
        path_loss_db=float(network.path_loss_db(rays)[link]),
        extra_loss_db=losses,
        received_dbm=noise_dbm + _db(gain * power_w[link]),
        signal_dbm=noise_dbm + _db(signal),
        interference_dbm=noise_dbm + _db(interference),
        noise_dbm=noise_dbm,
        sinr_db=_db(signal / (interference + 1)),
        rate=float((1 - plan.delta[slot]) * spectral_efficiency(gains, power_w)[0, uav]),
    )


def blocked_links(scenario: Scenario, plan: Plan, in_use: bool = False) -> NDArray[np.bool_]:
    """[N, M, K]: whether the line from each BS to each UAV passes through a building.

    With `in_use`, only the links that have power count.
    """
    hidden = np.zeros(plan.comm_power_w.shape, bool)
    if scenario.buildings:
        network = Network.of(scenario)
        points_m = flown_points(scenario, plan)
        asked = plan.comm_power_w > 0 if in_use else ~hidden
        for station in np.flatnonzero(asked.any((0, 2))):
            links = asked[:, station]
            rays = network.only(np.array([station])).rays(points_m[links][None])
            hidden[:, station][links] = blocked(scenario, rays)[0, 0]
    return hidden


def _db(ratio: float) -> float:
    return float(10 * np.log10(ratio)) if ratio > 0 else -np.inf

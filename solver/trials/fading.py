"""3GPP's shadowing and Rician fading, as random losses on top of the planned ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.channel.extra_loss.buildings import blocked
from skyslot.solver.model.channel.extra_loss.statistical import obstruction_of
from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.geometry import Rays
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


@dataclass(frozen=True, eq=False)
class Sight:
    """Which links have line of sight in one flight."""

    clear: NDArray[np.bool_]  # [N, M, K]
    surprise_db: Array  # [N, M, K] the loss of the state that was drawn, less the planned mean

    @classmethod
    def drawn(cls, network: Network, rays: Rays, noise: Array) -> "Sight":
        """`noise` is a unit Gaussian for each link; a state lasts as long as its noise does."""
        from scipy.special import ndtr  # slow to load, and a plain solve needs none

        clear = np.full(rays.distance_m.shape, True)
        surprise_db = np.zeros_like(rays.distance_m)
        if "statistical" in network.extra_losses:
            chance, excess_db = obstruction_of(network.scenario.radio, rays)
            clear = ndtr(noise) <= chance
            surprise_db = (chance - clear) * excess_db
        if network.scenario.buildings:
            clear &= ~blocked(network.scenario, rays)
        return cls(clear, surprise_db)


def shadowing_std_db(scenario: Scenario, rays: Rays, sight: Sight) -> Array:
    """[N, M, K], as the scenario's 3GPP model gives it for each link's altitude and state."""
    figures = path_loss_model(scenario.radio).obstruction
    assert figures is not None
    with_sight = figures.los_shadowing_db(rays.altitude_m)
    return np.where(sight.clear, with_sight, figures.nlos_shadowing_db)


def rician_loss_db(k_factor_db: float, sight: Sight, random: np.random.Generator) -> Array:
    """[N, M, K], of a gain whose mean is 1. With no line of sight K is 0: Rayleigh fading."""
    k_factor = sight.clear * 10 ** (k_factor_db / 10)
    in_phase, quadrature = random.standard_normal((2, *k_factor.shape)) / np.sqrt(2)
    return -10 * np.log10(((np.sqrt(k_factor) + in_phase) ** 2 + quadrature**2) / (k_factor + 1))

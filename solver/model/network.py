"""A scenario's BSs, and the gain of the link from each to any point in the air."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.antenna import Antenna, array_frame, scan_directions
from skyslot.solver.model.channel.extra_loss import ExtraLoss, extra_losses
from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.channel.path_loss import PathLoss, path_loss_model
from skyslot.solver.model.geometry import Indices, Rays, stand_off_m
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import LEAST_RANGE_M

_GAINS_AT_ONCE = 50_000  # a batch of this many stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Disturbance:
    """How the links of one flight differ from what the BSs believe. None is no difference."""

    rotation: Array | None = None  # [N, M, 3, 3] turns each direction as seen by the array
    loss_db: Array | None = None  # [N, M, K] an extra loss: shadowing and fading

    def part(self, slots: slice, stations: Indices) -> "Disturbance":
        """That of some BSs in some slots."""
        arrays = vars(self).values()
        return Disturbance(*(None if each is None else each[slots, stations] for each in arrays))


@dataclass(frozen=True, eq=False)
class Links:
    """The gains along some rays, before the array's."""

    rays: Rays
    data_gain: Array  # [N, M, T] β/σ² of (1): the SNR for each watt
    leg_gain: Array  # [N, M, T] of one leg of an echo: 1/d², less the extra losses
    antenna: Antenna

    @cached_property
    def steering(self) -> Array:
        """[N, M, T, :] each array's `Antenna.steering` toward each target."""
        return self.antenna.steering(self.rays.cosines)

    def with_target(self, index: int, places: "Links") -> "Links":
        """The links of one slot P times over, with one target at each of `places` [P, M, 1]."""

        def merged(planned: Array, moved: Array, axis: int = 2) -> Array:
            whole = np.repeat(planned, len(moved), axis=0)
            whole.swapaxes(0, axis)[index] = moved.swapaxes(0, axis)[0]
            return whole

        old, new = self.rays, places.rays
        rays = Rays(
            stations=old.stations,
            antennas_m=old.antennas_m,
            targets_m=merged(old.targets_m, new.targets_m, axis=1),
            offset_m=merged(old.offset_m, new.offset_m),
            distance_m=merged(old.distance_m, new.distance_m),
            in_array=merged(old.in_array, new.in_array),
        )
        data_gain = merged(self.data_gain, places.data_gain)
        links = Links(rays, data_gain, merged(self.leg_gain, places.leg_gain), self.antenna)
        vars(links)["steering"] = merged(self.steering, places.steering)
        return links


@dataclass(frozen=True, eq=False)
class Network:
    """Gains are divided by the receiver's noise, so power × gain is an SNR in any units."""

    scenario: Scenario
    antennas_m: Array  # [M, 3]
    frames: Array  # [M, 3, 3] rows: each array's two axes, and its boresight
    antenna: Antenna
    path_loss: PathLoss
    extra_losses: dict[str, ExtraLoss]
    stations: Indices  # [M] which of the scenario's BSs these are
    whole: "Network | None" = None  # the network of all of them, if this has `only` some

    @staticmethod
    def of(scenario: Scenario) -> "Network":
        """The same network for the same scenario, until its path-loss plug-in is replaced."""
        return Network._with(scenario, path_loss_model(scenario.radio))

    @staticmethod
    @lru_cache(maxsize=8)
    def _with(scenario: Scenario, path_loss: PathLoss) -> "Network":
        stations = scenario.base_stations
        radio = scenario.radio
        return Network(
            scenario=scenario,
            antennas_m=np.array([(*bs.position_m, bs.height_m) for bs in stations]),
            frames=np.array([array_frame(bs.facing_deg) for bs in stations]),
            antenna=Antenna(radio.array, radio.spacing_wavelengths),
            path_loss=path_loss,
            extra_losses=extra_losses(scenario),
            stations=np.arange(len(stations)),
        )

    def only(self, chosen: Indices) -> "Network":
        """The network of some of these BSs, which are given in rising order."""
        if len(chosen) == len(self.stations):
            return self
        return replace(
            self,
            antennas_m=self.antennas_m[chosen],
            frames=self.frames[chosen],
            stations=self.stations[chosen],
            whole=self.whole or self,
        )

    def active_parts(
        self, activity: NDArray[Any], gains_each: int
    ) -> Iterator[tuple[slice, "Network"]]:
        """Batches of slots, each with the network of just the BSs that are active in it.

        A BS is active where any of its `activity` [N, M, :] is not zero, and then has `gains_each`
        gains in a slot. A batch in which none is active is left out.
        """
        active = np.asarray(activity.any(2))
        ever_active = max(int(np.count_nonzero(active.any(0))), 1)
        for slots in batches(len(active), ever_active * gains_each):
            if len(chosen := np.flatnonzero(active[slots].any(0))):
                yield slots, self.only(chosen)

    @cached_property
    def beams(self) -> Array:
        """The direction cosines [M, QL, 2] of the scan, in each BS's array."""
        return scan_directions(self.scenario.sensing) @ self.frames[:, :2].swapaxes(1, 2)

    @cached_property
    def beam_steering(self) -> Array:
        """[M, QL, :] the `Antenna.steering` of the scan."""
        if self.whole is None:
            return self.antenna.steering(self.beams)
        return self.whole.beam_steering[self.stations]

    @property
    def stand_off_m(self) -> Array:
        """[M, K]: the `stand_off_m` of each UAV's `altitude_m` from each antenna."""
        altitudes_m = np.array([uav.altitude_m for uav in self.scenario.uavs])
        return stand_off_m(altitudes_m - self.antennas_m[:, 2:])

    @property
    def echo_gain(self) -> float:
        """An echo's SNR for each watt, with both legs 1 m long and no array."""
        noise_db = self.scenario.radio.bs_noise_dbm - 30
        return 10 ** ((self.scenario.sensing.echo_gain_db - noise_db) / 10)

    def path_loss_db(self, rays: Rays) -> Array:
        """[N, M, T], of data links along these rays."""
        return self.path_loss.loss_db(Link.along(rays, self.scenario.radio))

    def path_gain(self, link: Link) -> Array:
        """A data link's SNR for each watt, with no array and no extra loss."""
        noise_db = self.scenario.radio.uav_noise_dbm - 30
        return from_db(-self.path_loss.loss_db(link) - noise_db)

    def extra_loss_db(self, rays: Rays) -> Array:
        """The sum [N, M, T] of all the extra losses."""
        none = np.zeros_like(rays.distance_m)
        return sum((loss.db(rays) for loss in self.extra_losses.values()), none)

    def rays(self, targets_m: Array, rotation: Array | None = None) -> Rays:
        """The rays to targets [N, T, 3]."""
        frames = self.frames if rotation is None else self.frames @ rotation
        offset_m = targets_m[:, None] - self.antennas_m[:, None]
        distance_m = np.sqrt(np.einsum("...i,...i->...", offset_m, offset_m))
        distance_m = np.maximum(distance_m, LEAST_RANGE_M)
        in_array = offset_m @ frames.swapaxes(-1, -2) / distance_m[..., None]
        return Rays(self.stations, self.antennas_m, targets_m, offset_m, distance_m, in_array)

    def gains(self, targets_m: Array) -> Array:
        """[2, N, M, T]: just the `data_gain` and `leg_gain` of the links, in little memory."""
        slots, targets, _ = targets_m.shape
        gains = np.empty((2, slots, len(self.stations), targets))
        for some in batches(slots, max(gains[0, 0].size, 1)):
            links = self.links(targets_m[some])
            gains[:, some] = links.data_gain, links.leg_gain
        return gains

    def links(self, targets_m: Array, disturbance: Disturbance | None = None) -> Links:
        """The links to targets [N, T, 3]: the UAVs, or any probe points."""
        disturbance = disturbance or Disturbance()
        rays = self.rays(targets_m, disturbance.rotation)
        loss_db = self.extra_loss_db(rays)
        if disturbance.loss_db is not None:
            loss_db = loss_db + disturbance.loss_db
        kept = from_db(-loss_db)
        data_gain = kept * self.path_gain(Link.along(rays, self.scenario.radio))
        return Links(rays, data_gain, kept / rays.distance_m**2, self.antenna)


def from_db(level_db: Array) -> Array:
    return np.exp(np.log(10) / 10 * level_db)


def batches(count: int, gains_each: int) -> Iterator[slice]:
    """Cut `count` slots or points into runs that are quick to work on."""
    size = max(1, _GAINS_AT_ONCE // gains_each)
    return (slice(first, first + size) for first in range(0, count, size))

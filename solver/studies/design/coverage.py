"""A crude score that suggests which changes to try: how strong the links to the targets are.

It is the sum, over targets and slots, of the logarithm of the sites' total gain. It knows of
patterns, shadows and loss maps, but not of interference.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from skyslot.solver.model.network import Network
from skyslot.solver.model.tracking import target_points_m
from skyslot.solver.plan import Array
from skyslot.solver.result import Result
from skyslot.solver.studies.design.freedom import Layout, Layouts
from skyslot.solver.support.floors import TINY

_MOST_SLOTS = 30  # that are sampled from the paths
_POSES = 16  # that are drawn for each site that can move or turn
_STEP_SIZE = 0.7  # from a site to its other poses


class Coverage:
    """Of the targets of one plan, by a layout's sites and by the others that could join it."""

    def __init__(
        self, layouts: Layouts, layout: Layout, start: Result, rng: np.random.Generator
    ) -> None:
        self._layout = layout
        every_site = layouts.first | layout
        self._poses = [every_site]
        for _ in range(_POSES if layouts.adjustable else 0):
            varied = {n: layouts.varied(n, site, _STEP_SIZE, rng) for n, site in every_site.items()}
            self._poses.append(varied)
        self._gains = np.array([_gains(pose, start) for pose in self._poses])  # [poses, sites, T]

    def changed(self, out: Iterable[int], into: Iterable[int]) -> tuple[float, Layout]:
        """The score and layout once some sites have left, and others come in their best poses."""
        poses = dict.fromkeys(self._layout.keys() - out, 0)
        total = self._gains[0, list(poses)].sum(0) + TINY
        for number in into:
            poses[number] = np.log(total + self._gains[:, number]).sum(1).argmax()
            total = total + self._gains[poses[number], number]
        return np.log(total).sum(), {n: self._poses[poses[n]][n] for n in sorted(poses)}


def _gains(layout: Layout, start: Result) -> Array:
    """[sites, T]: the gain of each site's best sector to each sampled point."""
    stations = tuple(station for site in layout.values() for station in site)
    scenario = replace(start.scenario, base_stations=stations)
    points_m = target_points_m(scenario, start.plan)[:: scenario.mission.slots // _MOST_SLOTS + 1]
    if not scenario.sensing.tracks:
        points_m = points_m[:, : len(scenario.uavs)]
    gains = Network.of(scenario).gains(points_m)[0].swapaxes(0, 1).reshape(len(stations), -1)
    firsts = np.cumsum([0, *map(len, layout.values())])[:-1]
    return np.maximum.reduceat(gains, firsts)

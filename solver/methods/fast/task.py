"""A scenario and scheme, or a part of one, restated for the kernels."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels import objectives
from skyslot.solver.methods.fast.kernels.objectives import SmoothObjective
from skyslot.solver.methods.fast.kernels.path.limits import PathLimit, Scales, path_limits
from skyslot.solver.methods.fast.kernels.slot.link_gain import TabulatedGain
from skyslot.solver.methods.fast.kernels.time_split import TimeSplit
from skyslot.solver.methods.fast.workspace import Workspace
from skyslot.solver.model.bounds import rate_ceilings
from skyslot.solver.model.network import Links, Network
from skyslot.solver.model.objectives import uav_weights
from skyslot.solver.plan import Array, at_altitude, straight_lines
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.variants import variants

_WIDEST_BEAM = 0.5  # in direction cosines; with a small array the distance itself sets the scale
_NO_SLACK = 1e-6  # a route within this share of the reach leaves only the straight line


@dataclass(frozen=True, eq=False)
class Task:
    """What a descent maximises: the merit of `Descent.appraise`, over the `free` points."""

    scenario: Scenario
    workspace: Workspace
    lines: Array  # [N, K, 3] the straight paths of the whole mission
    free: NDArray[np.bool_]  # [slots in hand, K]
    limits: PathLimit
    split: TimeSplit
    objective: SmoothObjective
    length_scale: float  # metres over which gains change
    turn_cost: float
    rate_aims: Array  # [K] for the totals: the least rate, raised by its Lagrange multiplier
    rate_penalty: float
    elsewhere: Array  # [K] each UAV's total in the slots that are not in hand
    repeats: float = 1.0  # how many slots each one in hand stands for
    smoothing: float = 0.0
    true_links: Links | None = None  # along a path that stays as it is

    @classmethod
    def of(cls, scenario: Scenario, scheme: str) -> "Task":
        return cls._in(Workspace(Network.of(scenario), scheme), scenario)

    @classmethod
    def _in(cls, workspace: Workspace, scenario: Scenario) -> "Task":
        mission, radio, weights = scenario.mission, scenario.radio, uav_weights(scenario)
        lines = at_altitude(scenario, straight_lines(scenario))
        routes_m = np.linalg.norm(lines[-1] - lines[0], axis=1)
        free = np.zeros(lines.shape[:2], bool)
        free[1:-1] = (routes_m < mission.reach_m * (1 - _NO_SLACK)) & (workspace.scheme != "static")
        beamwidth = min(1 / (max(radio.array) * radio.spacing_wavelengths), _WIDEST_BEAM)
        length_scale = float(workspace.network.rise_m.mean() * beamwidth)
        scales = Scales(tuning.ROW_MARGIN * mission.step_m, tuning.ROW_RANGE * length_scale)
        perfect_slot = max(float(rate_ceilings(scenario).mean(0).sum()), 1e-100)
        dearest_bit = perfect_slot * mission.slots / max(mission.min_mi_bits, 1e-6)
        least_total = (mission.min_uav_rate or 0.0) * mission.slots
        return cls(
            scenario=scenario,
            workspace=workspace,
            lines=lines,
            free=free,
            limits=path_limits(scenario, scales),
            split=TimeSplit(
                required_mi=mission.min_mi_bits,
                longest=scenario.sensing.longest_scan,
                uniform=workspace.scheme == "uniform-time",
                min_price=tuning.PRICE_RANGE[0] * dearest_bit,
                max_price=tuning.PRICE_RANGE[1] * dearest_bit,
            ),
            objective=variants(objectives.__name__)["sum-rate"].build(weights / weights.mean()),
            length_scale=length_scale,
            turn_cost=tuning.TURN_COST * perfect_slot / mission.step_m**2
            if mission.step_m
            else 0.0,
            rate_aims=np.full(len(weights), least_total),
            rate_penalty=tuning.RATE_PENALTY / least_total if least_total else 0.0,
            elsewhere=np.zeros(len(weights)),
        )

    def changed(self, changes: dict[str, Any]) -> "Task":
        """The task with other values for some keys of `mission`. It shares the workspace."""
        return Task._in(self.workspace, with_values(self.scenario, changes))

    def smoothed(self, smoothing: float) -> "Task":
        """The same task with a blurred array pattern, which has fewer local optima."""
        return replace(self, smoothing=float(smoothing))

    def exact_along(self, path: Array) -> "Task":
        """The same task with the true link gains in place of the tables', for this path alone."""
        if not isinstance(self.workspace.tables.link_gain, TabulatedGain):
            return self
        return replace(self, true_links=self.workspace.network.links(path))

    def at_price(self, price: float) -> "Task":
        """The same task with MI bought at a price, and no requirement."""
        split = replace(self.split, required_mi=0.0, min_price=price, max_price=price)
        return replace(self, split=split)

    @cached_property
    def movers(self) -> NDArray[np.intp]:
        """The UAVs that have any choice of path."""
        return np.flatnonzero(self.free.any(0))

    @property
    def scans(self) -> bool:
        """Whether any slot needs a scan."""
        return self.scenario.mission.min_mi_bits > 0

    @property
    def sites(self) -> Array:
        """The BSs' positions [M, 2]."""
        return self.workspace.network.antennas_m[:, :2]

    @property
    def leg_m(self) -> float:
        """The longest leg."""
        return self.scenario.mission.step_m

    @property
    def least_total(self) -> float:
        """What each UAV's rate must add up to over the slots; 0 with no such limit."""
        return (self.scenario.mission.min_uav_rate or 0.0) * self.scenario.mission.slots

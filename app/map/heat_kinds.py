"""What each heat layer shows: its values from the true model, its words and its colour scale."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from skyslot.app.document.units import RateUnit
from skyslot.app.map.frame import Frame
from skyslot.solver import Plan, Scenario
from skyslot.solver.model.channel.extra_loss.loss_map import mapped_loss_db
from skyslot.solver.model.probes import rate_at, scan_energy_at, tracking_at
from skyslot.solver.plan import Array

RATE, SCAN, LOSS, DETECTION, ERROR = "rate", "scan", "loss", "detection", "error"

_CELLS = 14_000
_LINKS_AT_ONCE = 1_000_000  # cells × BSs × UAVs that take a moment
_FEWEST_CELLS = 200
_REFINEMENT = 5  # the cells of a picture, over those of the one before
_SCAN_SPAN_DB = 40
_ERROR_DECADES = 4


@dataclass(frozen=True)
class HeatQuery:
    """A loss map is of the open scenario and needs no plan; the other kinds are of the plan."""

    kind: str
    scenario: Scenario
    plan: Plan | None
    slot: int
    uav: int
    station: int
    altitude_m: float
    frame: Frame

    @property
    def subject(self) -> tuple[object, ...]:
        """Requests with one subject share a colour scale, so that slots can be compared."""
        return self.kind, self.plan, self.uav, self.station

    def pictures(self, stopped: Callable[[], bool]) -> Iterator[Array]:
        """Values [rows, columns] from the top left. A large network's come coarse, then finer.

        The first picture is always finished; `stopped` is asked all through the others.
        """
        links = len(self.scenario.base_stations) * len(self.scenario.uavs) if self.plan else 1
        at_once = max(_LINKS_AT_ONCE // links, _FEWEST_CELLS)
        cells = min(at_once, _CELLS)
        points_m = self._grid(cells)
        yield KINDS[self.kind].values(self, points_m.reshape(-1, 3)).reshape(points_m.shape[:2])
        while cells < _CELLS:
            cells = min(_REFINEMENT * cells, _CELLS)
            points_m, parts = self._grid(cells), []
            for some in np.array_split(points_m.reshape(-1, 3), math.ceil(cells / _FEWEST_CELLS)):
                if stopped():
                    return
                parts.append(KINDS[self.kind].values(self, some))
            yield np.concatenate(parts).reshape(points_m.shape[:2])

    def _grid(self, cells: int) -> Array:
        """The centres [rows, columns, 3] of about so many cells."""
        frame = self.frame
        cell = math.sqrt(frame.width * frame.height / cells)
        xs, ys = (
            (np.arange(count := math.ceil(size / cell)) + 0.5) * size / count / frame.scale
            for size in (frame.width, frame.height)
        )
        grid = np.meshgrid(frame.west + xs, frame.north - ys, self.altitude_m)
        return np.concatenate(grid, axis=-1)

    @property
    def moment(self) -> tuple[Scenario, Plan, int]:
        assert self.plan is not None
        return self.scenario, self.plan, self.slot


@dataclass(frozen=True)
class HeatKind:
    """One entry of the Layers menu."""

    text: str
    key: str
    hint: str
    values: Callable[[HeatQuery, Array], Array]  # [P] at points [P, 3]
    title: Callable[[HeatQuery], str]
    scale: Callable[[HeatQuery, float], tuple[float, float]]  # given the highest value seen
    tick: Callable[[float], float] = float  # what the colour bar says for a value


def _rate(query: HeatQuery, points_m: Array) -> Array:
    return rate_at(*query.moment, query.uav, points_m) * RateUnit.of(query.scenario).factor


def _scan_db(query: HeatQuery, points_m: Array) -> Array:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(scan_energy_at(*query.moment, points_m))


def _scan_scale(_: HeatQuery, peak: float) -> tuple[float, float]:
    high = 10.0 * math.ceil(peak / 10) if math.isfinite(peak) else 0.0
    return high - _SCAN_SPAN_DB, high


def _loss_db(query: HeatQuery, points_m: Array) -> Array:
    loss_map = query.scenario.base_stations[query.station].loss_map
    assert loss_map is not None
    return mapped_loss_db(loss_map, points_m)


def _loss_scale(query: HeatQuery, _: float) -> tuple[float, float]:
    loss_map = query.scenario.base_stations[query.station].loss_map
    assert loss_map is not None
    low = math.floor(loss_map.loss_db.min())
    return low, max(math.ceil(loss_map.loss_db.max()), low + 1)


def _precision(query: HeatQuery, points_m: Array) -> Array:
    """−log10 of the error in metres, so that brighter is better here too."""
    return -np.log10(tracking_at(*query.moment, points_m).position_error_m[0])


def _precision_scale(query: HeatQuery, peak: float) -> tuple[float, float]:
    """A limit on the error stands in the middle."""
    if (limit_m := query.scenario.sensing.max_error_m) is not None:
        high = _ERROR_DECADES / 2 - math.log10(limit_m)
    else:
        high = math.floor(peak) if math.isfinite(peak) else 0
    return high - _ERROR_DECADES, high


KINDS = {
    RATE: HeatKind(
        "Rate map",
        "R",
        "The rate that the selected UAV would get at each point",
        _rate,
        lambda q: f"Rate for {q.scenario.uavs[q.uav].name} ({RateUnit.of(q.scenario).name})",
        lambda _, peak: (0.0, float(f"{peak * 1.05:.2g}") or 1.0),
    ),
    SCAN: HeatKind(
        "Scan energy",
        "E",
        "Where the scan puts its energy in this slot",
        _scan_db,
        lambda _: "Scan energy (dB J/m²)",
        _scan_scale,
    ),
    DETECTION: HeatKind(
        "Detection",
        "D",
        "The probability that a target at each point is detected in this slot",
        lambda query, points_m: tracking_at(*query.moment, points_m).detection[0],
        lambda _: "Probability of detection",
        lambda *_: (0.0, 1.0),
    ),
    ERROR: HeatKind(
        "Position error",
        "O",
        "How well a target at each point could be located in this slot",
        _precision,
        lambda _: "Position error bound (m)",
        _precision_scale,
        lambda precision: 10**-precision,
    ),
    LOSS: HeatKind(
        "Loss map",
        "M",
        "The loss map that is attached to the selected BS",
        _loss_db,
        lambda q: f"Loss map of {q.scenario.base_stations[q.station].name} (dB)",
        _loss_scale,
    ),
}

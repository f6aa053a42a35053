"""How a point of a sweep ended, in a few numbers. Its plan stays on disk."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from skyslot.solver.model.geometry import pair_offsets
from skyslot.solver.plan import flown_points
from skyslot.solver.result import Result

INFEASIBLE = "infeasible"  # the solve ended with no plan
FAILED = "failed"  # the solve itself broke; it is tried again when the sweep resumes


@dataclass(frozen=True)
class Measure:
    """One number that sums up a result; None where it has no meaning."""

    label: str
    unit: str
    of: Callable[[Result], float | None]

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def _data_power(result: Result) -> float:
    return result.plan.comm_power_w.sum((1, 2)).mean()


def _least_distance(result: Result) -> float | None:
    return result.metrics.gap_m.min() if len(result.scenario.uavs) > 1 else None


def _mean_distance(result: Result) -> float | None:
    apart = pair_offsets(flown_points(result.scenario, result.plan))
    return np.linalg.norm(apart, axis=-1).mean() if apart.size else None


def _largest_error(result: Result) -> float | None:
    error_m = result.metrics.position_error_m
    return error_m.max() if error_m is not None and np.isfinite(error_m).all() else None


# Powers are summed over the BSs and averaged over the slots.
LEADING_MEASURES = {
    "sum_rate": Measure("Sum rate", "bit/s/Hz", lambda r: r.sum_rate),
    "mi_bits": Measure("Radar MI", "bits", lambda r: r.mi_bits),
    "price_of_sensing": Measure(
        "Price of sensing", "bit/s/Hz per bit", lambda r: r.price_of_sensing
    ),
    "mean_delta": Measure("Mean δ", "", lambda r: r.plan.delta.mean()),
    "max_delta": Measure("Largest δ", "", lambda r: r.plan.delta.max()),
    "data_power_w": Measure("Total data power", "W", _data_power),
    "data_power_per_uav_w": Measure(
        "Data power per UAV", "W", lambda r: _data_power(r) / len(r.scenario.uavs)
    ),
    "scan_power_w": Measure(
        "Total sensing power", "W", lambda r: r.metrics.mean_sensing_power_w.sum(1).mean()
    ),
    "peak_beam_power_w": Measure(
        "Peak beam power", "W", lambda r: r.metrics.peak_beam_power_w.max()
    ),
    "mean_distance_m": Measure("Mean UAV distance", "m", _mean_distance),
    "least_distance_m": Measure("Least UAV distance", "m", _least_distance),
    "elapsed_s": Measure("Solve time", "s", lambda r: r.elapsed_s),
}
# In a table these follow every other column, since scripts may count columns.
TRAILING_MEASURES = {
    "objective": Measure("Objective", "bit/s/Hz", lambda r: r.objective),
    "least_slot_rate": Measure("Least rate in a slot", "bit/s/Hz", lambda r: r.metrics.rate.min()),
    "energy_wh": Measure("Most energy of a UAV", "Wh", lambda r: r.metrics.energy_wh.max()),
    "least_detection": Measure("Least detection", "", lambda r: r.metrics.detection.min()),
    "position_error_m": Measure("Largest position error", "m", _largest_error),
}
# Only a study with errors to plan for shows this one. At a point with none, it is the objective.
MEAN_OBJECTIVE = Measure("Mean under errors", "bit/s/Hz", lambda r: r.mean_objective)
MEASURES = LEADING_MEASURES | TRAILING_MEASURES


def measure(result: Result) -> dict[str, float]:
    """Every one of MEASURES that the result has."""
    values = {key: each.of(result) for key, each in MEASURES.items()}
    values["mean_objective"] = MEAN_OBJECTIVE.of(result)
    return {key: float(value) for key, value in values.items() if value is not None}


@dataclass(frozen=True)
class Outcome:
    """`status` is a result's, INFEASIBLE or FAILED. Files are named within the study's folder."""

    status: str
    measures: dict[str, float] = field(default_factory=dict)
    file: str = ""  # the result, if there is a plan
    started_from: str = ""  # the result that the solve began from, if any
    message: str = ""  # why there is no plan
    plug_ins: str = ""  # those that the solve used, with their versions

    @property
    def rank(self) -> float:
        """The objective, or its mean under errors. No plan ranks below every plan."""
        return self.measures.get("mean_objective", self.measures.get("objective", -np.inf))

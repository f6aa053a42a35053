"""The audit: for any plan, whether each constraint holds and by what margin."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from skyslot.solver.model.airspace import clearance
from skyslot.solver.model.metrics import Metrics, evaluate
from skyslot.solver.model.network import Network
from skyslot.solver.model.schemes import best_servers, uniform_beam_power
from skyslot.solver.model.sensing import beam_powers
from skyslot.solver.options import Options
from skyslot.solver.plan import Array, Plan, straight_lines
from skyslot.solver.scenario.tables import Scenario

TOLERANCE = 1e-6  # relative to the limit; in the check's own unit where the limit is zero


@dataclass(frozen=True)
class Check:
    """One constraint at its worst slot. One that is not `required` is only reported."""

    key: str
    label: str
    value: float
    limit: float
    unit: str = ""
    at_least: bool = False
    slack: float = 0.0  # allowed beyond the relative tolerance
    required: bool = True

    @property
    def margin(self) -> float:
        """Room to spare, in `unit`; negative when the limit is passed."""
        return self.value - self.limit if self.at_least else self.limit - self.value

    @property
    def holds(self) -> bool:
        return bool(self.margin >= -TOLERANCE * abs(self.limit) - self.slack)

    def __str__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        bound = "at least" if self.at_least else "at most"
        return f"{self.label} is {self.value:.6g}{unit} ({bound} {self.limit:g}{unit})"


@dataclass(frozen=True)
class Audit:
    """All the checks that apply to a plan; `audit["speed"]` finds one by key."""

    checks: tuple[Check, ...]

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.required and not check.holds)

    @property
    def holds(self) -> bool:
        return not self.failures

    def __getitem__(self, key: str) -> Check:
        return {check.key: check for check in self.checks}[key]


def audit(
    scenario: Scenario, plan: Plan, options: Options | None = None, metrics: Metrics | None = None
) -> Audit:
    """Check a plan against the scenario, and against the scheme named in `options`.

    Separation between slots is required of every method but the paper's, where it is reported.
    """
    options, metrics = options or Options(), metrics or evaluate(scenario, plan)
    return Audit(
        (
            *_service(scenario, metrics),
            *_resources(scenario, plan, metrics),
            *_flight(scenario, plan, metrics),
            *_separation(scenario, metrics, options.method),
            *_scheme(scenario, plan, options.scheme),
        )
    )


def _service(scenario: Scenario, metrics: Metrics) -> Iterator[Check]:
    mission = scenario.mission
    yield Check("mi", "radar MI", metrics.mi_bits, mission.min_mi_bits, "bits", at_least=True)
    if mission.min_uav_rate is not None:
        least = float(metrics.rate.mean(0).min())
        yield Check("uav_rate", "least UAV rate", least, mission.min_uav_rate, "bit/s/Hz", True)


def _resources(scenario: Scenario, plan: Plan, metrics: Metrics) -> Iterator[Check]:
    radio, sensing = scenario.radio, scenario.sensing
    yield Check(
        "comm_power", "data power", _most(plan.comm_power_w.sum(2)), radio.comm_power_w, "W"
    )
    used = _most(metrics.mean_sensing_power_w)
    yield Check("sensing_power", "mean sensing power", used, radio.sensing_power_w, "W")
    if sensing.peak_power_w is not None:
        peak = _most(metrics.peak_beam_power_w)
        yield Check("peak_power", "peak beam power", peak, sensing.peak_power_w, "W")
    least = float(np.minimum(plan.comm_power_w.min(), plan.sensing_power_w.min()))
    yield Check("power_sign", "least power", least, 0.0, "W", at_least=True)
    yield Check("min_delta", "least δ", float(plan.delta.min()), 0.0, at_least=True)
    cap = 1.0 if sensing.max_delta is None else sensing.max_delta
    # δ above 1 would make a rate negative, so there the tolerance is taken back.
    slack = -TOLERANCE if cap == 1 else 0.0
    yield Check("max_delta", "largest δ", _most(plan.delta), cap, slack=slack)


def _flight(scenario: Scenario, plan: Plan, metrics: Metrics) -> Iterator[Check]:
    mission, positions = scenario.mission, plan.positions_m
    misses = np.linalg.norm(positions - straight_lines(scenario), axis=-1)
    yield Check("start", "miss of the start", _most(misses[0]), 0.0, "m", slack=TOLERANCE)
    yield Check("end", "miss of the end", _most(misses[-1]), 0.0, "m", slack=TOLERANCE)
    yield Check("speed", "speed", _most(metrics.speed_mps), mission.max_speed_mps, "m/s")
    if mission.max_accel_mps2 is not None:
        yield Check(
            "accel", "acceleration", _most(metrics.accel_mps2), mission.max_accel_mps2, "m/s²"
        )
    if scenario.no_fly_zones:
        first, last = positions[:-1].reshape(-1, 2), positions[1:].reshape(-1, 2)
        gap = min(float(clearance(zone, first, last).min()) for zone in scenario.no_fly_zones)
        yield Check("zones", "clearance of no-fly zones", gap, 0.0, "m", True, slack=TOLERANCE)


def _separation(scenario: Scenario, metrics: Metrics, method: str) -> Iterator[Check]:
    if len(scenario.uavs) > 1:
        least = scenario.mission.min_separation_m
        at_slots, on_legs = float(metrics.gap_m.min()), float(metrics.leg_gap_m.min())
        yield Check("separation", "separation at slots", at_slots, least, "m", True)
        label = "separation between slots"
        yield Check("leg_separation", label, on_legs, least, "m", True, required=method != "paper")


def _scheme(scenario: Scenario, plan: Plan, scheme: str) -> Iterator[Check]:
    budget = scenario.radio.comm_power_w
    match scheme:
        case "static":
            label, unit = "distance from the straight lines", "m"
            departure = _most(np.linalg.norm(plan.positions_m - straight_lines(scenario), axis=-1))
        case "uniform-power":
            label, unit = "relative departure from uniform power", ""
            level = uniform_beam_power(scenario, plan.delta)[:, None, None]
            scans = plan.delta > 0
            departure = max(
                _most(np.abs(plan.comm_power_w * len(scenario.uavs) / budget - 1)),
                _most(np.abs(beam_powers(plan)[scans] / level[scans] - 1)),
            )
        case "uniform-time":
            label, unit, departure = "spread of δ", "", float(np.ptp(plan.delta))
        case "best-server":
            label, unit = "share of data power not from the best server", ""
            allowed = best_servers(Network.of(scenario), plan.positions_m, TOLERANCE)
            served = (plan.comm_power_w * allowed).max(1)
            departure = _most(plan.comm_power_w.sum(1) - served) / budget
        case _:
            return
    yield Check("scheme", label, departure, 0.0, unit, slack=TOLERANCE)


def _most(values: Array) -> float:
    return float(values.max(initial=0.0))

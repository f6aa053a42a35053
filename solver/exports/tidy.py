"""A result as tidy tables: one row for each observation, one column for each variable."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.files.atomic import PathLike, make_folder
from skyslot.solver.files.csv_file import Row, write_csv
from skyslot.solver.model.antenna import scan_angles_deg
from skyslot.solver.model.network import Network
from skyslot.solver.model.stops import visits
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.result import Result
from skyslot.solver.studies.sweeps.outcome import LEADING_MEASURES, TRAILING_MEASURES

Table = tuple[Sequence[str], Iterable[Row]]
Indices = Mapping[str, Sequence[str | float]]  # the labels along each axis of an array

STOP_COLUMNS = (
    "uav", "stop", "x_m", "y_m", "radius_m", "hold_s", "opens_s", "closes_s",
    "arrival_slot", "arrival_s", "departure_s", "distance_m",
)  # fmt: skip


def write_tables(result: Result, folder: PathLike) -> list[Path]:
    """Write each of `tables` as a CSV file in `folder`."""
    home = make_folder(folder)
    found = {home / f"{name}.csv": table for name, table in tables(result).items()}
    for path, table in found.items():
        write_csv(path, *table)
    return list(found)


def tables(result: Result) -> dict[str, Table]:
    """The tables by name. Slots count from 1; a leg is listed under the slot that it leaves.

    Those of a large plan leave out the links and the beams that have no power.
    """
    scenario = result.scenario
    plan = result.plan
    metrics = result.metrics
    slot = {"slot": range(1, scenario.mission.slots + 1)}
    uav = {"uav": [each.name for each in scenario.uavs]}
    station = {"bs": [each.name for each in scenario.base_stations]}
    zenith, azimuth = scan_angles_deg(scenario.sensing)
    beam = {"zenith_deg": zenith.tolist(), "azimuth_deg": azimuth.tolist()}
    per_station = {
        "comm_power_w": plan.comm_power_w.sum(2),
        "mean_sensing_power_w": metrics.mean_sensing_power_w,
    }
    links = _listed(plan, plan.comm_power_w)
    beams = _listed(plan, plan.sensing_power_w)
    per_link: Indices = {**slot, **station, **uav}
    per_beam: Indices = {**slot, **station, **beam}
    optional = {}
    if scenario.watch_points:
        point = {"watch_point": [each.name for each in scenario.watch_points]}
        columns = _tracking(result, slice(len(scenario.uavs), None))
        x_m, y_m, z_m = np.moveaxis(watch_tracks_m(scenario, range(len(plan.delta))), -1, 0)
        columns |= {"x_m": x_m, "y_m": y_m, "altitude_m": z_m}
        optional["watch_points"] = _long({**slot, **point}, columns)
    if stops := stop_rows(result):
        optional["stops"] = STOP_COLUMNS, [(uav["uav"][k], *values) for k, *values in stops]
    return {
        "result": _overview(result),
        "slots": _long(slot, _per_slot(result)),
        "uavs": _long({**slot, **uav}, _per_uav(result)),
        "base_stations": _long({**slot, **station}, per_station),
        "comm_power": _long(per_link, {"power_w": plan.comm_power_w[links]}, links),
        "links": _long(per_link, _link_columns(result, links), links),
        "sensing_power": _long(per_beam, {"power_w": plan.sensing_power_w[beams]}, beams),
        "history": _history(result),
        **optional,
    }


def slot_times_s(result: Result) -> Array:
    """The time [N] at which each slot begins."""
    return np.arange(result.scenario.mission.slots, dtype=float) * result.scenario.mission.slot_s


def stop_rows(result: Result) -> list[tuple[Any, ...]]:
    """The `STOP_COLUMNS` of each stop, with its UAV as an index from 0."""
    scenario = result.scenario
    rows = []
    for k, made in enumerate(visits(scenario, result.plan.positions_m)):
        for number, (stop, visit) in enumerate(zip(scenario.uavs[k].stops, made, strict=False), 1):
            asked = *stop.position_m, stop.radius_m, stop.hold_s, *(stop.window_s or (0, np.inf))
            times_s = slot_times_s(result)[[visit.arrival, visit.departure]].tolist()
            rows.append((k, number, *asked, visit.arrival + 1, *times_s, visit.distance_m))
    return rows


def _listed(plan: Plan, power_w: Array) -> NDArray[np.bool_]:
    return power_w > 0 if plan.is_large() else np.full(power_w.shape, True)


def _long(
    indices: Indices,
    arrays: dict[str, Array],
    listed: NDArray[np.bool_] | None = None,
) -> Table:
    """If only some places are `listed`, the arrays hold the values of just those."""
    places: Iterable[tuple[str | float, ...]] = itertools.product(*indices.values())
    if listed is not None:
        places = itertools.compress(places, listed.flat)
    values = zip(*(array.flat for array in arrays.values()), strict=True)
    return [*indices, *arrays], (place + row for place, row in zip(places, values, strict=True))


def _overview(result: Result) -> Table:
    row = {"scenario": result.scenario.name, **asdict(result.options), "status": result.status}
    row |= {key: each.of(result) for key, each in LEADING_MEASURES.items()}
    row |= {"version": result.version}
    row |= {key: each.of(result) for key, each in TRAILING_MEASURES.items()}
    return list(row), [list(row.values())]


def _per_slot(result: Result) -> dict[str, Array]:
    metrics = result.metrics
    return {
        "time_s": slot_times_s(result),
        "delta": result.plan.delta,
        "rate": metrics.rate.sum(1),
        "mi_bits": metrics.mi,
        "cumulative_mi_bits": metrics.mi.cumsum(),
        "peak_beam_power_w": metrics.peak_beam_power_w,
        "least_distance_m": metrics.gap_m,
        "least_leg_distance_m": np.append(metrics.leg_gap_m, np.nan),
    }


def _per_uav(result: Result) -> dict[str, Array]:
    scenario = result.scenario
    positions = result.plan.positions_m
    metrics = result.metrics
    blank = np.full((1, len(scenario.uavs)), np.nan)
    columns = {
        "time_s": np.broadcast_to(slot_times_s(result)[:, None], metrics.rate.shape),
        "x_m": positions[..., 0],
        "y_m": positions[..., 1],
        "altitude_m": flown_points(scenario, result.plan)[..., 2],
        "speed_mps": np.vstack([metrics.speed_mps, blank]),
        "accel_mps2": np.vstack([blank, metrics.accel_mps2, blank]),
        "comm_power_w": result.plan.comm_power_w.sum(1),
        "rate": metrics.rate,
    }
    if scenario.radio.bandwidth_hz is not None:
        columns["rate_mbps"] = metrics.rate * scenario.radio.bandwidth_hz / 1e6
    if scenario.geo.origin_deg is not None:
        from skyslot.solver.geo.projection import Projection

        degrees = Projection(scenario.geo.origin_deg).to_degrees(positions)
        columns |= {"latitude_deg": degrees[..., 0], "longitude_deg": degrees[..., 1]}
    columns |= {"climb_mps": np.vstack([metrics.climb_mps, blank]), "energy_wh": metrics.energy_wh}
    return columns | _tracking(result, slice(len(scenario.uavs)))


def _tracking(result: Result, targets: slice) -> dict[str, Array]:
    columns = {"detection": result.metrics.detection[:, targets]}
    if (error_m := result.metrics.position_error_m) is not None:
        columns["position_error_m"] = error_m[:, targets]
    return columns


def _link_columns(result: Result, listed: NDArray[np.bool_]) -> dict[str, Array]:
    """The values of the `listed` links [N, M, K]. Each extra loss in use has a column."""
    network = Network.of(result.scenario)
    points_m = flown_points(result.scenario, result.plan)
    names = ["distance_m", "path_loss_db"]
    names += [f"{name}_db".replace("-", "_") for name in network.extra_losses]
    pieces = [np.empty((len(names), 0))]
    for some, part in network.active_parts(listed, listed.shape[2]):
        rays = part.rays(points_m[some])
        columns = [rays.distance_m, part.path_loss_db(rays)]
        columns += [loss.db(rays) for loss in part.extra_losses.values()]
        pieces.append(np.array(columns)[:, listed[some, part.stations]])
    return dict(zip(names, np.hstack(pieces), strict=True))


def _history(result: Result) -> Table:
    keys = "elapsed_s", "stage", "feasible", "sum_rate", "mi_bits", "objective"
    rows = [
        (number, *(getattr(step, key) for key in keys))
        for number, step in enumerate(result.history, 1)
    ]
    return ["iteration", *keys], rows

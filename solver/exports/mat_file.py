"""MATLAB files (level 5) with named arrays. Vectors are columns, and names are cell arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy.io import savemat

from skyslot.solver.exports.tidy import slot_times_s
from skyslot.solver.files.atomic import PathLike, replacing
from skyslot.solver.model.airspace import Obstacle, top_m
from skyslot.solver.model.antenna import scan_angles_deg
from skyslot.solver.model.tracking import watch_points_m
from skyslot.solver.plan import flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.loss_map import KEYS, LossMap
from skyslot.solver.scenario.mapping import to_dict
from skyslot.solver.scenario.tables import SECTIONS
from skyslot.solver.studies.sweeps.outcome import MEASURES
from skyslot.solver.studies.sweeps.study import Study


def write_result_mat(result: Result, path: PathLike) -> None:
    """The plan, its figures slot by slot, its history and the scenario's values."""
    scenario = result.scenario
    metrics = result.metrics
    zenith, azimuth = scan_angles_deg(scenario.sensing)
    tables = to_dict(scenario, map_as=repr)
    error_m = metrics.position_error_m
    arrays = {
        **vars(result.plan),
        "altitudes_m": flown_points(scenario, result.plan)[..., 2],
        "time_s": slot_times_s(result),
        "rate": metrics.rate,
        "slot_mi_bits": metrics.mi,
        "speed_mps": metrics.speed_mps,
        "mean_sensing_power_w": metrics.mean_sensing_power_w,
        "least_distance_m": metrics.gap_m,
        "climb_mps": metrics.climb_mps,
        "energy_wh": metrics.energy_wh,
        "detection": metrics.detection,
        "position_error_m": np.full_like(metrics.detection, np.nan) if error_m is None else error_m,
        "objective": result.objective,
        "sum_rate": result.sum_rate,
        "mi_bits": result.mi_bits,
        "price_of_sensing": np.nan if result.price_of_sensing is None else result.price_of_sensing,
        "zenith_deg": zenith,
        "azimuth_deg": azimuth,
        "bs_names": _cells(bs.name for bs in scenario.base_stations),
        "bs_positions_m": [bs.position_m for bs in scenario.base_stations],
        "bs_heights_m": [bs.height_m for bs in scenario.base_stations],
        "bs_facings_deg": [bs.facing_deg or (np.nan, np.nan) for bs in scenario.base_stations],
        "bs_loss_maps": _cells(_map_struct(bs.loss_map) for bs in scenario.base_stations),
        "buildings": _obstacle_struct(scenario.buildings),
        "no_fly_zones": _obstacle_struct(scenario.no_fly_zones),
        "uav_names": _cells(uav.name for uav in scenario.uavs),
        "uav_altitudes_m": [uav.altitude_m for uav in scenario.uavs],
        "uav_altitude_ranges_m": [uav.altitudes_m for uav in scenario.uavs],
        "uav_batteries_wh": [uav.battery_wh or np.inf for uav in scenario.uavs],
        "uav_weights": [uav.weight for uav in scenario.uavs],
        "watch_point_names": _cells(point.name for point in scenario.watch_points),
        "watch_points_m": watch_points_m(scenario),
        "history": {
            key: [getattr(step, key) for step in result.history]
            for key in ("sum_rate", "mi_bits", "feasible", "elapsed_s", "objective")
        },
        "status": result.status,
        "options": asdict(result.options),
        "scenario": {key: tables[key] for key in ("name", *SECTIONS) if key in tables},
    }
    _write(path, arrays)


def write_study_mat(study: Study, path: PathLike) -> None:
    """Each measure as an array over the axes and then the series; NaN where there is no plan."""
    sweep = study.sweep
    shape = (*(len(axis.values) for axis in sweep.axes), len(sweep.series))
    outcomes = [study.outcome(*place) for place in sweep.points]
    arrays: dict[str, Any] = {
        key: np.reshape([o.measures.get(key, np.nan) if o else np.nan for o in outcomes], shape)
        for key in MEASURES | study.measures
    }
    arrays["status"] = _cells(each.status if each else "" for each in outcomes).reshape(shape)
    arrays["schemes"] = _cells(options.scheme for options in sweep.series.values())
    arrays["methods"] = _cells(str(options.method) for options in sweep.series.values())
    arrays["keys"] = _cells(axis.key for axis in sweep.axes)
    arrays |= {axis.key.replace(".", "_"): list(axis.values) for axis in sweep.axes}
    _write(path, arrays)


def _map_struct(loss_map: LossMap | None) -> Any:
    return {key: getattr(loss_map, key) for key in KEYS} if loss_map else np.empty((0, 0))


def _obstacle_struct(obstacles: Sequence[Obstacle]) -> dict[str, Any]:
    return {
        "names": _cells(each.name for each in obstacles),
        "heights_m": [top_m(each) for each in obstacles],
        "polygons_m": _cells(np.reshape(each.polygon_m or (), (-1, 2)) for each in obstacles),
        "centers_m": [each.center_m or (np.nan, np.nan) for each in obstacles],
        "radii_m": [each.radius_m or np.nan for each in obstacles],
    }


def _cells(items: Iterable[Any]) -> Any:
    return np.fromiter(items, dtype=object)


def _doubles(value: Any) -> Any:
    """MATLAB rounds any arithmetic that involves an integer type, so every number is a double."""
    if isinstance(value, dict):
        return {key: _doubles(item) for key, item in value.items()}
    return np.array(value, dtype=float) if isinstance(value, int | list) else value


def _write(path: PathLike, arrays: dict[str, Any]) -> None:
    with replacing(path) as draft, draft.open("wb") as file:
        savemat(
            file, _doubles(arrays), do_compression=True, oned_as="column", long_field_names=True
        )

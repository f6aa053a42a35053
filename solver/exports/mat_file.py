"""MATLAB files (level 5) with named arrays. Vectors are columns, and names are cell arrays."""

import struct
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from skyslot.solver.exports.tidy import STOP_COLUMNS, slot_times_s, stop_rows
from skyslot.solver.files.atomic import PathLike, write_atomic
from skyslot.solver.model.airspace import Obstacle, top_m
from skyslot.solver.model.antenna import scan_angles_deg
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import end_velocities_mps, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.loss_map import KEYS, LossMap
from skyslot.solver.scenario.mapping import to_dict
from skyslot.solver.scenario.tables import SECTIONS
from skyslot.solver.studies.sweeps.outcome import MEASURES
from skyslot.solver.studies.sweeps.study import Study

_HEADER = b"MATLAB 5.0 MAT-file, written by Skyslot".ljust(116) + bytes(8) + b"\0\1IM"
_TYPES = {"i1": 1, "i4": 5, "u4": 6, "f8": 9, "matrix": 14, "zlib": 15}
_TYPES |= {"utf-16-le": 17, "utf-32-le": 18}
_CLASSES = {"cell": 1, "struct": 2, "char": 4, "double": 6}
_FIELD_BYTES = 64


def write_result_mat(result: Result, path: PathLike) -> None:
    """The plan, its figures slot by slot, its history and the scenario's values."""
    scenario = result.scenario
    metrics = result.metrics
    zenith, azimuth = scan_angles_deg(scenario.sensing)
    tables = to_dict(scenario, map_as=repr)
    error_m = metrics.position_error_m
    stops = dict(
        zip(STOP_COLUMNS, np.reshape(stop_rows(result), (-1, len(STOP_COLUMNS))).T, strict=True)
    )
    tracks_m = watch_tracks_m(scenario, range(scenario.mission.slots))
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
        "uav_start_velocities_mps": end_velocities_mps(scenario)[0],
        "uav_end_velocities_mps": end_velocities_mps(scenario)[1],
        "uav_altitude_ranges_m": [uav.altitudes_m for uav in scenario.uavs],
        "uav_batteries_wh": [uav.battery_wh or np.inf for uav in scenario.uavs],
        "uav_weights": [uav.weight for uav in scenario.uavs],
        "watch_point_names": _cells(point.name for point in scenario.watch_points),
        "watch_points_m": tracks_m[0],
        "watch_tracks_m": tracks_m,
        "stops": stops | {"uav": stops["uav"] + 1},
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


def _write(path: PathLike, arrays: dict[str, Any]) -> None:
    """SciPy writes text as UTF-8, which Octave cuts short. MATLAB itself writes UTF-16."""
    packed = (zlib.compress(_matrix(value, name)) for name, value in arrays.items())
    tagged = (struct.pack("<II", _TYPES["zlib"], len(data)) + data for data in packed)
    write_atomic(path, b"".join([_HEADER, *tagged]))


def _matrix(value: Any, name: str = "") -> bytes:
    """MATLAB rounds any arithmetic that involves an integer type, so every number is a double."""
    shape: tuple[int, ...]
    if isinstance(value, str):
        kind = "char"
        shape = (1, len(value)) if value else (0, 0)
        coding = "utf-16-le" if max(value, default="") <= "\uffff" else "utf-32-le"
        body = _element(coding, value.encode(coding))
    elif isinstance(value, dict):
        kind = "struct"
        shape = (1, 1)
        body = struct.pack("<HHi", _TYPES["i4"], 4, _FIELD_BYTES)  # in the short form of an element
        body += _element("i1", b"".join(key.encode().ljust(_FIELD_BYTES, b"\0") for key in value))
        body += b"".join(map(_matrix, value.values()))
    else:
        array = np.asarray(value)
        shape = (*array.shape, 1, 1)[: max(array.ndim, 2)]
        if array.dtype == object:
            kind = "cell"
            body = b"".join(map(_matrix, array.ravel("F")))
        else:
            kind = "double"
            body = _element("f8", array.astype("<f8").tobytes("F"))
    head = _element("u4", struct.pack("<II", _CLASSES[kind], 0))
    head += _element("i4", np.array(shape, "<i4").tobytes()) + _element("i1", name.encode())
    return _element("matrix", head + body)


def _element(kind: str, data: bytes) -> bytes:
    return struct.pack("<II", _TYPES[kind], len(data)) + data + bytes(-len(data) % 8)

"""Logs of a made-up survey flight, in a world whose extra loss is known."""

import numpy as np

from skyslot.solver.scenario.mapping import from_dict

SENT_DBM = 15.0
OFFSET_DB = 7.0
HILL_M = (150.0, 60.0)


def field(*stations, **radio):
    """A scenario in physical units."""
    return from_dict({
        "radio": {"reference_gain_db": -43.0, **radio},
        "base_stations": list(stations) or [{"position_m": [0, 0], "height_m": 20}],
        "uavs": [{"start_m": [0, 50], "end_m": [300, 50], "altitude_m": 60}],
    })  # fmt: skip


def survey(rows=200):
    """Points [rows, 3] along a path that weaves over the field twice, at 40 and at 80 m."""
    turn = np.linspace(0, 2, rows, endpoint=False)
    north_m = 50 + 100 * np.sin(2 * np.pi * 4.3 * turn)
    return np.column_stack([20 + 280 * (turn % 1), north_m, 40 + 40 * (turn // 1)])


def true_loss_db(points_m):
    """An offset, and 10 dB more round one place."""
    from_hill_m = np.linalg.norm(points_m[:, :2] - HILL_M, axis=1)
    return OFFSET_DB + 10 * np.exp(-((from_hill_m / 60) ** 2))


def levels_dbm(points_m, extra_db, antenna_m=(0, 0, 20)):
    """Free space, written apart from the model."""
    return SENT_DBM - 43 - 20 * np.log10(np.linalg.norm(points_m - antenna_m, axis=1)) - extra_db


def log_text(points_m, levels, cells=None):
    lines = ["x_m,y_m,altitude_m,rsrp_dbm,cell"]
    for row, (point, level) in enumerate(zip(points_m, levels, strict=True)):
        cell = cells[row] if cells else ""
        lines.append("{:.2f},{:.2f},{:.2f},".format(*point) + f"{level:.2f},{cell}")
    return "\n".join(lines) + "\n"


def hilly_log(path):
    points_m = survey()
    noise_db = np.random.default_rng(0).normal(0, 1, len(points_m))
    path.write_text(log_text(points_m, levels_dbm(points_m, true_loss_db(points_m) + noise_db)))
    return path

"""MATLAB files are read back by a parser written from the level 5 format, not by SciPy's."""

import struct
import zlib
from dataclasses import replace

import numpy as np
from scipy.io import loadmat
from study_cases import InlinePool, small_result, sweep_of

from skyslot.solver import with_values
from skyslot.solver.exports.mat_file import write_result_mat, write_study_mat
from skyslot.solver.studies.sweeps.folder import run_sweep

CELL, STRUCT, CHAR, DOUBLE = 1, 2, 4, 6


def elements(data, padded=True):
    while data:
        kind, size = struct.unpack("<II", data[:8])
        if kind >> 16:  # a small element, packed into its tag
            yield data[4 : 4 + (kind >> 16)]
            data = data[8:]
        else:
            yield data[8 : 8 + size]
            data = data[8 + size + (-size % 8 if padded else 0) :]


def matrix(data):
    flags, shape, name, *body = elements(data)
    shape = np.frombuffer(shape, "<i4")
    if flags[0] == CHAR:
        value = body[0].decode("utf-16-le")
    elif flags[0] == CELL:
        value = np.fromiter((matrix(part)[1] for part in body), object).reshape(shape, order="F")
    elif flags[0] == STRUCT:
        keys = [key.decode() for key in body[1].split(b"\0") if key]
        value = {key: matrix(part)[1] for key, part in zip(keys, body[2:], strict=True)}
    else:
        assert flags[0] == DOUBLE
        value = np.frombuffer(body[0], "<f8").reshape(shape, order="F")
    return name.decode(), value


def read_mat(path):
    data = path.read_bytes()
    assert data.startswith(b"MATLAB 5.0 MAT-file") and data[126:128] == b"IM"
    packed = elements(data[128:], padded=False)
    return dict(matrix(next(elements(zlib.decompress(part)))) for part in packed)


def test_a_result_comes_back_exactly(tmp_path):
    result = small_result()
    write_result_mat(result, tmp_path / "r.mat")
    found = read_mat(tmp_path / "r.mat")
    for name in ("positions_m", "comm_power_w", "sensing_power_w"):
        assert np.array_equal(found[name], getattr(result.plan, name))
    assert np.array_equal(found["delta"], result.plan.delta[:, None])
    assert np.array_equal(found["rate"], result.metrics.rate)
    assert (found["sum_rate"].item(), found["mi_bits"].item()) == (result.sum_rate, result.mi_bits)
    assert found["bs_names"].ravel().tolist() == ["基站 1", "_<b>x</b>"]
    assert found["bs_positions_m"].tolist() == [[60, 90], [150, -40]]
    assert found["history"]["sum_rate"][-1] == result.sum_rate
    assert found["scenario"]["mission"]["slots"].item() == 8
    assert found["options"]["effort"] == "quick"


def test_a_sweep_is_an_array_over_its_axes_and_schemes(tmp_path):
    sweep = sweep_of("mission.min_mi_bits=900,4", "uavs.count=1,2", schemes=("static", "joint"))
    study = run_sweep(sweep, tmp_path, InlinePool())
    write_study_mat(study, tmp_path / "s.mat")
    found = read_mat(tmp_path / "s.mat")
    assert found["mission_min_mi_bits"].ravel().tolist() == [900, 4]
    assert found["schemes"].ravel().tolist() == ["static", "joint"]
    assert np.isnan(found["sum_rate"][0]).all() and (found["status"][0] == "infeasible").all()
    assert found["sum_rate"][1, 1, 0] == study.result((4, 2), "static").sum_rate
    assert found["sum_rate"][1, 0, 1] == study.result((4, 1), "joint").sum_rate


def test_names_are_utf_16_since_octave_counts_utf_8_in_bytes(tmp_path):
    result = small_result()
    for name, reader in (("Zoë 東京", read_mat), ("Zoë 🚁", None)):
        scenario = with_values(result.scenario, {"uavs.1.name": name})
        write_result_mat(replace(result, scenario=scenario), tmp_path / "a.mat")
        assert loadmat(tmp_path / "a.mat")["uav_names"][0, 0].item() == name
        assert reader is None or reader(tmp_path / "a.mat")["uav_names"][0, 0] == name

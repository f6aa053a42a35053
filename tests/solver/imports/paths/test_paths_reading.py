"""Paths are read alike from every kind of file, and a bad file is refused by its cause."""

import numpy as np
import pytest
from scipy.io import savemat
from study_cases import operated_result, small, small_result

from skyslot.solver import InputError, load_paths, save_result
from skyslot.solver.exports.mat_file import write_result_mat
from skyslot.solver.exports.tidy import write_tables
from skyslot.solver.imports.kinds import kind_of
from skyslot.solver.plan import at_altitude, flown_points, straight_lines

SCENARIO = small()
Q = straight_lines(SCENARIO) + np.sin(np.arange(32) / 3).reshape(8, 2, 2) / 8
POINTS = at_altitude(SCENARIO, Q)
ROWS = [(n + 1, k + 1, *Q[n, k].tolist()) for k in (1, 0) for n in range(8)]
CSV = "slot,uav,x_m,y_m\n" + "".join(",".join(map(str, row)) + "\n" for row in ROWS)


@pytest.mark.parametrize("make", [small_result, operated_result])
def test_our_own_files_come_back_to_the_last_digit(make, tmp_path):
    result = make()
    write_tables(result, tmp_path)
    write_result_mat(result, tmp_path / "plan.mat")
    save_result(result, tmp_path / "plan.json")
    for name in ("uavs.csv", "plan.mat", "plan.json"):
        assert kind_of(tmp_path / name) == "paths"
        found = load_paths(tmp_path / name, result.scenario)
        assert np.array_equal(found, flown_points(result.scenario, result.plan))


@pytest.mark.parametrize(
    "arrays",
    [
        {"q": Q.transpose(2, 0, 1), "rate": np.ones(8)},
        {"mine": Q.transpose(2, 1, 0)},  # as many UAVs as coordinates
        {"mine": POINTS.transpose(1, 0, 2)},
        {"wide": Q.reshape(8, 4)},
        {"table": np.array(ROWS)},
        {"east": Q[..., 0], "north": Q[..., 1]},
        {"X": Q[..., 0].T, "Y": Q[..., 1].T, "Z": POINTS[..., 2].T},
    ],
)
def test_arrays_in_any_usual_layout(arrays, tmp_path):
    savemat(tmp_path / "a.mat", arrays)
    savemat(tmp_path / "struct.mat", {"solution": arrays})
    np.savez(tmp_path / "a.npz", **arrays)
    for name in ("a.mat", "struct.mat", "a.npz"):
        assert np.array_equal(load_paths(tmp_path / name, SCENARIO), POINTS)


def test_a_cell_for_each_uav_and_a_bare_array(tmp_path):
    savemat(tmp_path / "a.mat", {"traj": np.fromiter(Q.transpose(1, 2, 0), object)})
    np.save(tmp_path / "a.npy", Q)
    np.savetxt(tmp_path / "a.txt", ROWS)
    for name in ("a.mat", "a.npy", "a.txt"):
        assert np.array_equal(load_paths(tmp_path / name, SCENARIO), POINTS)


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        "My paths\n\n" + CSV.replace("slot,uav,x_m,y_m", "Slot,UAV,X (m),Y (m)"),
        CSV.replace(",1,", ",Scout 61,").replace(",2,", ",UAV 2,").replace("V 2", "V\xa02", 1),
        "slot,uav,x,y\n" + "".join(f"{n - 1},{k - 1},{x},{y}\n" for n, k, x, y in ROWS),
    ],
)
def test_tables_as_people_save_them(text, tmp_path):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    assert np.array_equal(load_paths(tmp_path / "a.csv", SCENARIO), POINTS)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CSV.replace("y_m", "why"), "no column y_m"),
        (CSV.replace("\n3,1,", "\n4,1,"), "both place UAV 1 in slot 4"),
        (CSV.replace(",".join(map(str, ROWS[2])), ""), "No row places UAV 2 in slot 3"),
        (CSV + "9,1,0,0\n", "slots run from 1 to 9, but the scenario has 8"),
        (CSV + "1,3,0,0\n", "It has 3 UAVs"),
        (CSV.replace(str(ROWS[0][2]), "east", 1), "In row 2, x_m must be a number"),
    ],
)
def test_a_bad_table_is_refused(text, words, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        load_paths(tmp_path / "a.csv", SCENARIO)


@pytest.mark.parametrize(
    ("arrays", "words"),
    [
        ({"q": np.array([{}], object)}, "never unpickled"),
        ({"mine": Q[1:]}, r"shape \(7, 2, 2\), but the scenario needs \(8, 2, 2\)"),
        ({"first": Q, "last": Q}, "first and last could each be"),
        ({"q": np.where(Q[2, 1, 0] == Q, np.nan, Q)}, "UAV 2, at slot 3: x is nan"),
    ],
)
def test_bad_arrays_are_refused(arrays, words, tmp_path):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(InputError, match=words):
        load_paths(tmp_path / "a.npz", SCENARIO)

"""Loss maps in files, and scenarios that name them."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from cases import made
from scipy.io import savemat

from skyslot.app.cli.main import main
from skyslot.solver import InputError, load_loss_map, load_scenario, save_scenario, with_values
from skyslot.solver.scenario.loss_map import LossMap
from skyslot.solver.scenario.objects import Building

TABLE = {
    "x_m": np.array([0, 100, 200, 300]),
    "y_m": np.array([-50.0, 0, 50]),
    "z_m": np.array([40.0, 120]),
    "loss_db": np.arange(24.0).reshape(2, 3, 4) / 4,
}
MAP = LossMap(**TABLE)
TEXT = """format = 1
[mission]
slots = 6
min_mi_bits = 1

[[base_stations]]
position_m = [100, 60]
loss_map = "{}"  # measured

[[uavs]]
start_m = [0, 0]
end_m = [200, 0]
"""


def write(path, **changes):
    arrays = {key: value for key, value in (TABLE | changes).items() if value is not None}
    if path.suffix == ".mat":
        savemat(path, arrays, do_compression=True)
    else:
        np.savez_compressed(path, **arrays)
    return path


def scenario_file(folder, name="Map.npz"):
    write(folder / name)
    (path := folder / "s.toml").write_text(TEXT.format(name))
    return path


@pytest.mark.parametrize("shape", ["row", "column"])
@pytest.mark.parametrize("packed", [True, False])
def test_matlab_vectors_structs_and_dropped_sides(tmp_path, shape, packed):
    path, flat = tmp_path / "m.MAT", TABLE | {"z_m": 80, "loss_db": TABLE["loss_db"][0]}
    for arrays in ({"note": "text", **TABLE}, {"other": np.eye(9), "map": TABLE}):
        savemat(path, arrays, oned_as=shape, do_compression=packed, appendmat=False)
        assert load_loss_map(path) == MAP
    savemat(path, flat, oned_as=shape, do_compression=packed, appendmat=False)
    assert load_loss_map(path).loss_db.tolist() == TABLE["loss_db"][:1].tolist()


@pytest.mark.parametrize("name", ["m.npz", "m.mat"])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"y_m": [50, 0, -50]}, "rising y_m, but 0 follows 50"),
        ({"loss_db": TABLE["loss_db"].T}, r"shape \[4, 3, 2\].*\[x\]\[y\]\[z\]"),
        ({"loss_db": np.where(TABLE["loss_db"] == 1, np.nan, 0)}, r"NaN at loss_db\[0\]\[1\]\[0\]"),
        ({"z_m": None}, "lacks z_m; it holds x_m, y_m, loss_db"),
        ({"x_m": np.array([{}, 1], object)}, "x_m must be an array of real numbers"),
        ({"loss_db": TABLE["loss_db"] * 1j}, "real numbers"),
        ({"loss_db": np.zeros(2_000_001, np.int8)}, "2,000,001 numbers; the limit"),
    ],
)
def test_a_bad_map_names_its_cause(tmp_path, name, changes, words):
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        load_loss_map(write(tmp_path / name, **changes))


def test_a_damaged_byte_gives_a_map_or_a_message(tmp_path):
    savemat(path := tmp_path / "m.mat", TABLE)
    whole, refused = path.read_bytes(), 0
    for place in range(128, len(whole)):
        path.write_bytes(whole[:place] + b"\xee" + whole[place + 1 :])
        try:
            assert load_loss_map(path).loss_db.shape == (2, 3, 4)
        except InputError:
            refused += 1
    assert refused > 100


def test_a_size_is_refused_from_its_header(tmp_path):
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile(write(tmp_path / "m.npz", loss_db=None), "a") as archive:
        archive.writestr("loss_db.npy", header.getvalue())
    with pytest.raises(InputError, match="1,000,000,000,000 numbers"):
        load_loss_map(tmp_path / "m.npz")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("gone.npz", r"Cannot read .*gone\.npz"),
        ("new.mat", "cut short"),
        ("cut.npz", "cut short"),
        ("cut.mat", "cut short"),
        ("../m.npz", "outside the scenario's folder"),
        ("m.py", "must be an .npz or a .mat"),
    ],
)
def test_a_bad_reference_names_its_key_and_cause(tmp_path, name, words):
    (tmp_path / "new.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(600))
    for cut in (write(tmp_path / "cut.npz"), write(tmp_path / "cut.mat")):
        cut.write_bytes(cut.read_bytes()[:-30])
    (path := tmp_path / "s.toml").write_text(TEXT.format(name))
    with pytest.raises(InputError, match=f"base_stations.1.loss_map: .*{words}"):
        load_scenario(path)


@pytest.mark.parametrize("name", ["Map.npz", "Map.mat"])
def test_saving_keeps_the_name_and_takes_the_file_along(tmp_path, name):
    scenario = load_scenario(path := scenario_file(tmp_path, name))
    (tmp_path / name).unlink()
    (other := tmp_path / "other").mkdir()
    for target in (path, other / "copy.toml"):
        save_scenario(scenario, target, like=path)
        assert target.read_text() == TEXT.format(name) and load_scenario(target) == scenario


def test_another_map_of_the_same_name_is_not_replaced(tmp_path):
    scenario = load_scenario(path := scenario_file(tmp_path))
    theirs = write(tmp_path / "Map.npz", z_m=[1, 2]).read_bytes()
    for _ in range(2):
        save_scenario(scenario, path)
    assert load_scenario(path) == scenario and (tmp_path / "Map.npz").read_bytes() == theirs
    assert len(list(tmp_path.glob("*.npz"))) == 2


def test_edits_round_a_map_keep_the_layout(tmp_path):
    scenario = load_scenario(path := scenario_file(tmp_path))
    save_scenario(with_values(scenario, {"base_stations.1.loss_map": MAP}), path)  # as recovered
    assert path.read_text() == TEXT.format("Map.npz")
    small = LossMap.from_arrays(0, 0, 0, 3, "")
    for change in ({"position_m": (5, 5)}, {"loss_map": small.table()}, {"loss_map": None}):
        scenario = with_values(scenario, {f"base_stations.1.{k}": v for k, v in change.items()})
        save_scenario(scenario, path)
        assert load_scenario(path) == scenario and "[radio]" not in path.read_text()
    assert len(list(tmp_path.iterdir())) == 2


def test_a_large_map_and_a_city_are_saved_and_edited(tmp_path):
    axis, path = np.arange(100.0), tmp_path / "s.toml"
    large = LossMap(axis, axis, [80], np.random.default_rng(0).random((1, 100, 100)))
    scenario = made([(0, 0)], [((0, 0), (9, 9))], {"base_stations.1.loss_map": large})
    city = [
        Building(name=f"B{n}", polygon_m=[(n, 50), (n + 0.5, 50), (n, 60)], height_m=9)
        for n in range(5000)
    ]
    for buildings in (city, [replace(each, height_m=12) for each in city[:0:-1]]):
        save_scenario(scenario := replace(scenario, buildings=buildings), path)
    assert load_scenario(path) == scenario and 'loss_map = "s-' in path.read_text()


def test_commands_take_a_file_and_write_the_table(tmp_path, capsys):
    path, result = scenario_file(tmp_path), tmp_path / "r.json"
    assert main(["check", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["base_stations"][0]["loss_map"] == MAP.table()
    write(tmp_path / "b.mat", z_m=[1, 2])
    words = ["--effort", "quick", "--set", "base_stations.1.loss_map=b.mat", "-o", str(result)]
    assert main(["solve", str(path), *words]) == 0
    station = json.loads(result.read_text())["scenario"]["base_stations"][0]
    assert station["loss_map"] == MAP.table() | {"z_m": [1, 2]}

import base64
import json
import tracemalloc
import zlib

import numpy as np
import pytest
from cases import SAMPLES, network_result

from skyslot.solver import InputError, load_result, save_result
from skyslot.solver.files.packed_array import pack, unpack

SHAPE = (2, 3)


def packed(stream):
    return {"shape": list(SHAPE), "zlib_base64": base64.b64encode(stream).decode()}


def test_a_large_result_is_packed_and_comes_back_to_the_last_bit(tmp_path):
    result = network_result()
    save_result(result, tmp_path / "large.json")
    data = json.loads((tmp_path / "large.json").read_bytes())
    small = json.loads((SAMPLES / "result-format-1.json").read_bytes())
    assert data["format"] == 2
    assert data.keys() >= small.keys()
    assert (tmp_path / "large.json").stat().st_size < result.plan.sensing_power_w.size / 5
    for key, values in vars(load_result(tmp_path / "large.json").plan).items():
        assert np.array_equal(values, getattr(result.plan, key))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (pack(np.zeros((3, 2))), r"powers must have the shape \[2\]\[3\]"),
        ({"shape": [2, 3]}, "powers.zlib_base64 is missing"),
        ({"shape": [2, 3], "zlib_base64": "né"}, "is not zlib data in Base64"),
        (packed(b"plain bytes"), "is not zlib data in Base64"),
        (packed(zlib.compress(bytes(48))[:-1] + b"?"), "is not zlib data in Base64"),
        (packed(zlib.compress(bytes(48))[:-2]), "is cut short"),
        (packed(zlib.compress(bytes(40))), "is cut short"),
        (packed(zlib.compress(bytes(48)) + b"more"), "holds more than the 6 numbers"),
        (pack(np.full(SHAPE, np.nan)), "powers must hold only finite numbers"),
    ],
)
def test_damage_is_named(content, message):
    with pytest.raises(InputError, match=message):
        unpack(content, SHAPE, "powers")


def test_a_decompression_bomb_is_refused_unopened():
    bomb = packed(zlib.compress(bytes(20 * 2**20)))
    tracemalloc.start()
    with pytest.raises(InputError, match="holds more than the 6 numbers"):
        unpack(bomb, SHAPE, "powers")
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < 2**20

"""An array in JSON as compressed bytes: exact, and next to nothing where it is zero."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.strict_json import check_finite, member, wrong_shape
from skyslot.solver.plan import Array

_DOUBLE = np.dtype("<f8")
_QUICKEST = 1  # zlib's level; a higher one takes longer, and powers have no pattern to find


def pack(values: Array) -> dict[str, Any]:
    """The shape, and the little-endian doubles in row-major order, through zlib and Base64."""
    compressed = zlib.compress(np.ascontiguousarray(values, _DOUBLE).data, _QUICKEST)
    return {"shape": list(values.shape), "zlib_base64": base64.b64encode(compressed).decode()}


def unpack(packed: dict[str, Any], shape: tuple[int, ...], name: str) -> Array:
    """The array of this shape. No more is ever decompressed than the shape holds."""
    if member(packed, "shape", list, f"{name}.") != list(shape):
        raise wrong_shape(name, shape)
    text = member(packed, "zlib_base64", str, f"{name}.")
    count = math.prod(shape)
    size = count * _DOUBLE.itemsize
    stream = zlib.decompressobj()
    try:
        raw = stream.decompress(base64.b64decode(text, validate=True), size + 1)
    except (ValueError, zlib.error):
        raise _damaged(name, "is not zlib data in Base64") from None
    if len(raw) > size or stream.unused_data:
        raise _damaged(name, f"holds more than the {count:,} numbers of its shape")
    if len(raw) < size or not stream.eof:
        raise _damaged(name, "is cut short")
    return check_finite(np.frombuffer(raw, _DOUBLE).reshape(shape), name)


def _damaged(name: str, fault: str) -> InputError:
    return InputError(f"{name}.zlib_base64 {fault}. Copy the file again, or solve again.")

"""Named arrays of numbers from NumPy's and MATLAB's files, sized before they are unpacked."""

import io
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.reading import naming
from skyslot.solver.files.text import check_length, read_start
from skyslot.solver.scenario.mapping import fold

MAX_ARRAY_FILE_BYTES = 128 * 2**20

Arrays = dict[str, NDArray[Any]]

_NUMBER_BYTES = 8
_HEADER_ROOM_BYTES = 2**20
_MAT_HEADER_BYTES, _MAT_COMPRESSED = 128, 15
_MAT_NUMBERS = ("double", "single", "int", "uint")
_HDF5 = b"\x89HDF"


def read_arrays(path: PathLike, names: Sequence[str], most_numbers: int) -> Arrays:
    """Each of `names`, in any letter case, from an .npz or .mat file. Nothing is unpickled."""
    raw = read_start(path, MAX_ARRAY_FILE_BYTES)
    check_length(raw, path, MAX_ARRAY_FILE_BYTES)
    with naming(path), warnings.catch_warnings(action="ignore"):
        try:
            return (_from_npz if raw.startswith(b"PK") else _from_mat)(raw, names, most_numbers)
        except InputError:
            raise
        except Exception:  # the libraries have no one class for a damaged file
            raise InputError("It is cut short or damaged; save or copy it again.") from None


def _from_npz(raw: bytes, names: Sequence[str], most: int) -> Arrays:
    archive, arrays = zipfile.ZipFile(io.BytesIO(raw)), {}
    members = {each.filename.removesuffix(".npy"): each for each in archive.infolist()}
    for name, spelled in _spellings(names, members).items():
        _check_bytes(name, members[spelled].file_size, most)
        with archive.open(members[spelled]) as file:
            if np.lib.format.read_magic(file) == (1, 0):
                shape, _, kind = np.lib.format.read_array_header_1_0(file)
            else:
                shape, _, kind = np.lib.format.read_array_header_2_0(file)
            what = "Python objects, which are never unpickled" if kind.hasobject else str(kind)
            _check_header(name, shape, most, "" if kind.kind in "iuf" else what)
            file.seek(0)
            arrays[name] = np.lib.format.read_array(file, allow_pickle=False)
    return arrays


def _from_mat(raw: bytes, names: Sequence[str], most: int) -> Arrays:
    """The variables may also be the fields of the file's one struct."""
    if raw.startswith((b"MATLAB 7.3", _HDF5, b"# Created by Octave")):
        raise InputError(
            "It is in MATLAB's v7.3 format, or in Octave's own. Save it with save(..., '-v7')."
        )
    if raw[_MAT_HEADER_BYTES - 2 : _MAT_HEADER_BYTES] not in (b"IM", b"MI"):
        raise InputError("It is not a file that numpy.savez or MATLAB's save(..., '-v7') wrote.")
    from scipy.io import loadmat, whosmat

    headers = {name: (shape, kind) for name, shape, kind in whosmat(io.BytesIO(raw))}
    structs = [name for name, header in headers.items() if header == ((1, 1), "struct")]
    if boxed := len(structs) == 1 and not set(names) & set(map(fold, headers)):
        wanted = structs
    else:
        wanted = list(_spellings(names, headers).values())
        for name in wanted:
            shape, kind = headers[name]
            _check_header(name, shape, most, "" if kind.startswith(_MAT_NUMBERS) else kind)
    found = loadmat(io.BytesIO(_unpacked(raw, list(headers), wanted, most)))
    if boxed:
        record = found[structs[0]][0, 0]
        found = {name: record[name] for name in record.dtype.names}
    return {name: np.asarray(found[spelled]) for name, spelled in _spellings(names, found).items()}


def _unpacked(raw: bytes, variables: list[str], wanted: list[str], most: int) -> bytes:
    """A MAT file of the wanted variables alone, each inflated no further than its tag says."""
    tag = struct.Struct("<II" if raw[_MAT_HEADER_BYTES - 2] == ord("I") else ">II")
    parts, begin = [raw[:_MAT_HEADER_BYTES]], _MAT_HEADER_BYTES
    for name in variables:
        kind, size = tag.unpack_from(raw, begin)
        end = begin + tag.size + size
        if name in wanted and kind == _MAT_COMPRESSED:
            packed = raw[begin + tag.size : end]
            _, size = tag.unpack(zlib.decompressobj().decompress(packed, tag.size))
            _check_bytes(name, size, most)
            parts.append(zlib.decompressobj().decompress(packed, tag.size + size))
        elif name in wanted:
            parts.append(raw[begin:end])
        begin = end
    return b"".join(parts)


def _spellings(names: Sequence[str], present: Collection[str]) -> dict[str, str]:
    found = {fold(each): each for each in present} | {n: n for n in names if n in present}
    if missing := [name for name in names if name not in found]:
        held = ", ".join(each for each in present if not each.startswith("__"))[:200] or "nothing"
        raise InputError(f"It lacks {' and '.join(missing)}; it holds {held}.")
    return {name: found[name] for name in names}


def _check_header(name: str, shape: tuple[int, ...], most: int, wrong_kind: str) -> None:
    if wrong_kind:
        raise InputError(f"{name} must be an array of real numbers, not {wrong_kind}.")
    if (count := math.prod(shape)) > most:
        raise InputError(f"{name} has {count:,} numbers; the limit is {most:,}.")


def _check_bytes(name: str, size: int, most: int) -> None:
    if size > most * _NUMBER_BYTES + _HEADER_ROOM_BYTES:
        raise InputError(
            f"{name} unpacks to {size / 2**20:,.0f} MiB; the limit is {most:,} numbers."
        )

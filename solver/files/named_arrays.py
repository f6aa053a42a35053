"""Named arrays of numbers from NumPy's and MATLAB's files, sized before they are unpacked."""

import io
import math
import zipfile
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.mat_variables import mat_variables
from skyslot.solver.files.reading import naming
from skyslot.solver.files.text import check_length, read_start
from skyslot.solver.scenario.mapping import fold

MAX_ARRAY_FILE_BYTES = 128 * 2**20

Arrays = dict[str, NDArray[Any]]

_NUMBER_BYTES = 8
_HEADER_ROOM_BYTES = 2**20
_MAT_HEADER_BYTES = 128
_HDF5 = b"\x89HDF"


def read_arrays(path: PathLike, names: Sequence[str], most_numbers: int) -> Arrays:
    """Each of `names`, in any letter case, from an .npz or .mat file. Nothing is unpickled."""
    raw = read_start(path, MAX_ARRAY_FILE_BYTES)
    check_length(raw, path, MAX_ARRAY_FILE_BYTES)
    with naming(path):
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
    order = "<" if raw[_MAT_HEADER_BYTES - 2] == ord("I") else ">"
    found = {each.name: each for each in mat_variables(raw[_MAT_HEADER_BYTES:], order)}
    structs = [each for each in found.values() if each.is_struct]
    if len(structs) == 1 and not set(names) & set(map(fold, found)):
        _check_bytes(structs[0].name, structs[0].size, most)
        found = structs[0].fields()
    arrays = {}
    for name, spelled in _spellings(names, found).items():
        variable = found[spelled]
        _check_header(name, variable.shape, most, variable.other_kind)
        _check_bytes(name, variable.size, most)
        arrays[name] = variable.numbers()
    return arrays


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

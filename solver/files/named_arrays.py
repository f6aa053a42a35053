"""Named arrays of numbers from NumPy's and MATLAB's files, sized before they are unpacked."""

import io
import math
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.mat_variables import Variable, hdf5_variables, mat_variables
from skyslot.solver.files.reading import naming
from skyslot.solver.files.text import check_length, read_start
from skyslot.solver.scenario.mapping import fold

MAX_ARRAY_FILE_BYTES = 128 * 2**20

Arrays = dict[str, NDArray[Any]]

_NUMBER_BYTES = 8
_HEADER_ROOM_BYTES = 2**20
_MAT_HEADER_BYTES = 128
_NPY = b"\x93NUMPY"
_HDF5 = b"\x89HDF"


def holds_arrays(path: PathLike) -> bool:
    """Whether it is, or is named as, one of NumPy's or MATLAB's files."""
    start = read_start(path, _MAT_HEADER_BYTES)
    named = str(path).lower().endswith((".mat", ".npy", ".npz"))
    zipped = start.startswith(b"PK") and b".npy" in start
    return named or start.startswith((_NPY, _HDF5, b"MATLAB")) or zipped


def read_arrays(path: PathLike, names: Sequence[str], most_numbers: int) -> Arrays:
    """Each of `names`, in any letter case, from an .npz or .mat file. Nothing is unpickled.

    They may also be the fields of the file's one struct.
    """
    with _content(path) as raw:
        readers = dict(_readers(raw, most_numbers))
        structs = {each.partition(".")[0] for each in readers if "." in each}
        found = {fold(each.rpartition(".")[2]): each for each in readers if len(structs) == 1}
        found |= {fold(each): each for each in readers} | {n: n for n in names if n in readers}
        if missing := [name for name in names if name not in found]:
            held = ", ".join(readers)[:200] or "nothing"
            raise InputError(f"It lacks {' and '.join(missing)}; it holds {held}.")
        return {name: readers[found[name]]() for name in names}


def read_small_arrays(path: PathLike, most_numbers: int) -> tuple[Arrays, dict[str, str]]:
    """Every array of an .npy, .npz or .mat file that is small enough, and why not the others.

    The fields of a struct are named `struct.field`, and a cell array of like arrays is stacked.
    """
    arrays = {}
    others = {}
    with _content(path) as raw:
        for name, read in _readers(raw, most_numbers):
            try:
                arrays[name] = read()
            except InputError as error:
                others[name] = str(error).removeprefix(f"{name} ").rstrip(".")
    return arrays, others


@contextmanager
def _content(path: PathLike) -> Iterator[bytes]:
    raw = read_start(path, MAX_ARRAY_FILE_BYTES)
    check_length(raw, path, MAX_ARRAY_FILE_BYTES)
    with naming(path):
        try:
            yield raw
        except InputError:
            raise
        except Exception:  # the libraries have no one class for a damaged file
            raise InputError("It is cut short or damaged; save or copy it again.") from None


def _readers(raw: bytes, most: int) -> Iterator[tuple[str, Callable[[], NDArray[Any]]]]:
    if raw.startswith(_NPY):
        yield "one array", partial(_npy_array, "one array", io.BytesIO(raw), most)
    elif raw.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(raw))
        for member in archive.infolist():
            name = member.filename.removesuffix(".npy")
            yield name, partial(_npz_array, name, archive, member, most)
    else:
        for name, variable in _variables(raw).items():
            if variable.is_struct and variable.size <= MAX_ARRAY_FILE_BYTES:
                for field, each in variable.fields().items():
                    yield f"{name}.{field}", partial(_stacked, f"{name}.{field}", each, most)
            else:
                yield name, partial(_stacked, name, variable, most)


def _npz_array(
    name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int
) -> NDArray[Any]:
    _check_bytes(name, member.file_size, most)
    with archive.open(member) as file:
        return _npy_array(name, file, most)


def _npy_array(name: str, file: IO[bytes], most: int) -> NDArray[Any]:
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, kind = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, kind = np.lib.format.read_array_header_2_0(file)
    what = "Python objects, which are never unpickled" if kind.hasobject else str(kind)
    _check_header(name, shape, most, "" if kind.kind in "iuf" else what)
    file.seek(0)
    return np.lib.format.read_array(file, allow_pickle=False)


def _variables(raw: bytes) -> Mapping[str, Variable]:
    if raw.startswith((b"MATLAB 7.3", _HDF5)):
        return hdf5_variables(raw)
    if raw[_MAT_HEADER_BYTES - 2 : _MAT_HEADER_BYTES] not in (b"IM", b"MI"):
        raise InputError("It is not a file that numpy.savez or MATLAB's save(..., '-v7') wrote.")
    order = "<" if raw[_MAT_HEADER_BYTES - 2] == ord("I") else ">"
    return {each.name: each for each in mat_variables(raw[_MAT_HEADER_BYTES:], order)}


def _mat_array(name: str, variable: Variable, most: int) -> NDArray[Any]:
    _check_header(name, variable.shape, most, variable.other_kind)
    _check_bytes(name, variable.size, most)
    return variable.numbers()


def _stacked(name: str, variable: Variable, most: int) -> NDArray[Any]:
    if variable.is_cell:
        _check_bytes(name, variable.size, most)
        cells = [_mat_array(name, cell, most) for cell in variable.cells()]
        if len({cell.shape for cell in cells}) == 1:
            return np.stack(cells)
    return _mat_array(name, variable, most)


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

"""The variables of a MAT file, level 5 or version 7.3, each inflated only when it is asked for.

SciPy's reader has no limit on what it inflates, and one damaged byte can crash the process in it.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TAG_BYTES = 8
_HEAD_BYTES = 1024  # enough for a variable's flags, shape and name
_COMPRESSED = 15
_DTYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_CELL_CLASS = 1
_STRUCT_CLASS = 2
_NUMBER_CLASSES = range(6, 16)
_CLASS_WORDS = {1: "a cell array", 2: "a struct", 4: "text", 5: "a sparse matrix"}
_COMPLEX_FLAG = 0x800
_LOGICAL_FLAG = 0x200


class MatVariable:
    """`size` is in bytes, once inflated. `order` is the byte order, "<" or ">"."""

    def __init__(self, data: bytes, order: str, compressed: bool = False) -> None:
        self._data = data
        self._order = order
        self._compressed = compressed
        self.size = len(data)
        if compressed:
            tag = zlib.decompressobj().decompress(data, _TAG_BYTES)
            _, self.size = struct.unpack(f"{order}II", tag)
        head = _elements(self._start(_HEAD_BYTES), order)
        (self._flags,) = struct.unpack_from(f"{order}I", next(head)[1])
        self._class = self._flags & 0xFF
        shape = next(head)[1]
        name = next(head)[1]
        known = self._class <= _NUMBER_CLASSES[-1]  # newer classes have other headers
        self.shape = tuple(np.frombuffer(shape, f"{order}u4").tolist()) if known else ()
        self.name = (name if known else shape).decode("latin-1")

    @property
    def is_struct(self) -> bool:
        return self._class == _STRUCT_CLASS and self.shape == (1, 1)

    @property
    def is_cell(self) -> bool:
        return self._class == _CELL_CLASS

    @property
    def other_kind(self) -> str:
        """What it is, in words; empty for real numbers."""
        if self._class not in _NUMBER_CLASSES:
            return _CLASS_WORDS.get(self._class, "an object")
        if self._flags & _COMPLEX_FLAG:
            return "complex ones"
        return "logical values" if self._flags & _LOGICAL_FLAG else ""

    def numbers(self) -> NDArray[Any]:
        kind, data = self._body()[0]
        return np.frombuffer(data, self._order + _DTYPES[kind]).reshape(self.shape, order="F")

    def cells(self) -> list["MatVariable"]:
        """Those of a cell array that are not empty."""
        return [MatVariable(data, self._order) for _, data in self._body() if data]

    def fields(self) -> dict[str, "MatVariable"]:
        """Those of a struct that are not empty."""
        (_, size), (_, names), *values = self._body()
        (width,) = struct.unpack(f"{self._order}I", size)
        labels = (names[at : at + width].split(b"\0")[0] for at in range(0, len(names), width))
        return {
            label.decode("latin-1"): MatVariable(data, self._order)
            for label, (_, data) in zip(labels, values, strict=True)
            if data
        }

    def _start(self, size: int) -> bytes:
        if not self._compressed:
            return self._data[:size]
        return zlib.decompressobj().decompress(self._data, _TAG_BYTES + size)[_TAG_BYTES:]

    def _body(self) -> list[tuple[int, bytes]]:
        """What follows the flags, the shape and the name."""
        data = self._start(self.size + 1)  # reading past the end makes zlib test its checksum
        if len(data) != self.size:
            raise ValueError("the variable is not of its stated size")
        return list(_elements(data, self._order))[3:]


class Hdf5Variable:
    """The same for version 7.3, which is HDF5 with the axes of each array reversed."""

    def __init__(self, node: Any) -> None:
        self._node = node
        self._class = np.bytes_(node.attrs.get("MATLAB_class", "")).decode()
        self.name = node.name.lstrip("/")
        self.is_struct = not hasattr(node, "dtype")
        self.is_cell = self._class == "cell"
        self.shape = () if self.is_struct else node.shape
        self.size = 0 if self.is_struct else node.nbytes
        is_real = not self.is_struct and node.dtype.kind in "iuf"
        if self._class in ("char", "string", "logical") or "MATLAB_empty" in node.attrs:
            is_real = False
        self.other_kind = "" if is_real else "values of another kind"

    def numbers(self) -> NDArray[Any]:
        array = np.asarray(self._node)
        return array.T if self._class else array  # other programs' HDF5 has no class

    def cells(self) -> list["Hdf5Variable"]:
        return [Hdf5Variable(self._node.file[each]) for each in self.numbers().ravel("F")]

    def fields(self) -> dict[str, "Hdf5Variable"]:
        """MATLAB keeps the content of cells under a name that begins with #."""
        return {key: Hdf5Variable(each) for key, each in self._node.items() if key[0] != "#"}


Variable = MatVariable | Hdf5Variable


def hdf5_variables(raw: bytes) -> dict[str, Hdf5Variable]:
    """From all the bytes of a file."""
    import h5py  # slow to load

    return Hdf5Variable(h5py.File(io.BytesIO(raw))).fields()


def mat_variables(data: bytes, order: str) -> Iterator[MatVariable]:
    """From the bytes that follow the file's header."""
    for kind, content in _elements(data, order):
        yield MatVariable(content, order, kind == _COMPRESSED)


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    """The type and the content of each."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        at += _TAG_BYTES
        if not kind:
            raise ValueError("an element has no type")
        if small := kind >> 16:  # up to four bytes lie within the tag itself
            yield kind & 0xFFFF, data[at - 4 : at - 4 + small]
        elif at + size > len(data):
            raise ValueError("an element is cut short")
        else:
            yield kind, data[at : at + size]
            at += size if kind == _COMPRESSED else size + -size % _TAG_BYTES

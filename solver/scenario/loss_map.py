"""A table of extra loss over a box of the air, as one BS sees it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

AXES = ("x_m", "y_m", "z_m")
KEYS = (*AXES, "loss_db")
POINTS_KEY = "fitted_points"  # it is optional
MAX_NODES = 2_000_000  # in one map: 500 × 500 × 8
MAX_AXIS_NODES = 10_000
MOST_LOSS_DB = 300


@dataclass(frozen=True, eq=False, repr=False)
class LossMap:
    """Linear between its nodes and constant outside them. Maps with equal numbers are equal.

    Making one raises ValueError, with words that follow the key's name, if the table is unsound.
    """

    x_m: NDArray[np.float64]
    y_m: NDArray[np.float64]
    z_m: NDArray[np.float64]
    loss_db: NDArray[np.float64]  # [z, y, x]
    file: str | None = None  # the name under which a scenario file refers to it
    fitted_points: NDArray[np.float64] | None = None  # [P, (x, y, z, loss_db)], only for show

    def __post_init__(self) -> None:
        for key, axis in zip(AXES, checked_axes(self.x_m, self.y_m, self.z_m), strict=True):
            self._set(key, axis)
        loss_db = _numbers("loss_db", self.loss_db)
        _check_shape(loss_db.shape, (len(self.z_m), len(self.y_m), len(self.x_m)))
        if (worst := np.abs(loss_db).max()) > MOST_LOSS_DB:
            count = np.count_nonzero(np.abs(loss_db) > MOST_LOSS_DB)
            raise ValueError(
                f"has a loss_db of size {worst:g}; the limit is ±{MOST_LOSS_DB} dB. {count:,} of "
                f"its {loss_db.size:,} nodes are beyond it: empty cells, perhaps, or linear ratios"
            )
        self._set("loss_db", loss_db)
        if self.fitted_points is not None:
            self._set(POINTS_KEY, _numbers(POINTS_KEY, self.fitted_points))
            if self.fitted_points.shape[1:] != (4,):
                raise ValueError(f"needs {POINTS_KEY} whose rows are x, y, z and loss_db")

    @classmethod
    def of(cls, value: Any) -> "LossMap":
        """From a map, or a table of its four keys."""
        if isinstance(value, LossMap):
            return value
        if not isinstance(value, Mapping):
            raise ValueError(
                f"must be a table of {', '.join(KEYS)}. A file's name will do only in a "
                "scenario file, beside which that file lies"
            )
        if unknown := [key for key in value if key not in (*KEYS, POINTS_KEY)]:
            raise ValueError(f"has the unknown key {unknown[0]}; its keys are {', '.join(KEYS)}")
        if missing := [key for key in KEYS if key not in value]:
            raise ValueError(f"lacks {' and '.join(missing)}")
        return cls(**value)

    @classmethod
    def from_arrays(cls, x_m: Any, y_m: Any, z_m: Any, loss_db: Any, file: str) -> "LossMap":
        """As MATLAB keeps them: axes as rows or columns, and sides of length 1 left out."""
        x, y, z = checked_axes(x_m, y_m, z_m)
        return cls(x, y, z, fitted(loss_db, (len(z), len(y), len(x))), file)

    def arrays(self) -> dict[str, NDArray[np.float64]]:
        """By their keys in a file."""
        keys = KEYS if self.fitted_points is None else (*KEYS, POINTS_KEY)
        return {key: getattr(self, key) for key in keys}

    def table(self) -> dict[str, Any]:
        """As nested lists."""
        return {key: array.tolist() for key, array in self.arrays().items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LossMap) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"LossMap({len(self.x_m)} × {len(self.y_m)} × {len(self.z_m)} nodes)"

    @cached_property
    def digest(self) -> str:
        arrays = ((array + 0.0).astype("<f8").tobytes() for array in self.arrays().values())
        return hashlib.sha256(repr(self.loss_db.shape).encode() + b"".join(arrays)).hexdigest()

    def _set(self, key: str, array: NDArray[np.float64]) -> None:
        array.flags.writeable = False
        object.__setattr__(self, key, array)


def checked_axes(*axes: Any) -> list[NDArray[np.float64]]:
    """The x, y and z axes as rising vectors, of a grid within the limits. Raises ValueError."""
    x, y, z = (_axis(key, axis) for key, axis in zip(AXES, axes, strict=True))
    if (nodes := len(x) * len(y) * len(z)) > MAX_NODES:
        raise ValueError(f"has {nodes:,} nodes; the limit is {MAX_NODES:,}")
    return [x, y, z]


def grid_nodes(*axes: NDArray[np.float64]) -> NDArray[np.float64]:
    """The points [Z, Y, X, 3] of a grid, from its x, y and z axes."""
    return np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1)


def fitted(values: Any, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """A grid in this shape, from which it may differ by sides of length 1. Raises ValueError."""
    array = _real("loss_db", values)
    if array.squeeze().shape != tuple(side for side in shape if side != 1):
        _check_shape(array.shape, shape)
    return array.reshape(shape)


def _check_shape(found: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    if found == wanted:
        return
    z, y, x = wanted
    remedies = {
        (x, y, z): "it seems to be [x][y][z]: use loss_db.T, or permute(loss_db, [3 2 1])",
        (y, x, z): "it seems to be [y][x][z], as from meshgrid: use "
        "loss_db.transpose(2, 0, 1), or permute(loss_db, [3 1 2])",
    }
    raise ValueError(
        f"has a loss_db of shape {list(found)}, but its axes call for {list(wanted)}, "
        "in the order [z][y][x]" + (f"; {remedies[found]}" if found in remedies else "")
    )


def _real(key: str, values: Any) -> NDArray[np.float64]:
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"has a {key} whose rows differ in length") from None
    if array.dtype.kind not in "iuf":
        raise ValueError(f"has a {key} with entries that are not real numbers")
    return np.array(array, float, order="C")


def _numbers(key: str, values: Any) -> NDArray[np.float64]:
    array = _real(key, values)
    if not (finite := np.isfinite(array)).all():
        place = "".join(f"[{index}]" for index in np.argwhere(~finite)[0])
        found = str(array[~finite][0]).replace("nan", "NaN")
        raise ValueError(
            f"has {found} at {key}{place}; each entry must be a finite number, but "
            f"{np.count_nonzero(~finite):,} of {finite.size:,} are empty or infinite"
        )
    return array


def _axis(key: str, values: Any) -> NDArray[np.float64]:
    axis = np.atleast_1d(_numbers(key, values).squeeze())
    if axis.ndim != 1 or not axis.size:
        raise ValueError(
            f"needs a list of one or more numbers as its {key}, not the shape {list(axis.shape)}"
        )
    if len(axis) > MAX_AXIS_NODES:
        raise ValueError(f"has {len(axis):,} nodes along {key}; the limit is {MAX_AXIS_NODES:,}")
    if len(falls := np.flatnonzero(np.diff(axis) <= 0)):
        before, after = axis[falls[0] : falls[0] + 2]
        raise ValueError(f"needs a rising {key}, but {after:g} follows {before:g}")
    return axis

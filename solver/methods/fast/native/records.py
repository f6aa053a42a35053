"""Records, stages and kernels: the three things that compiled code is made of.

A *record* is a frozen dataclass of arrays, numbers and other records. Compiled code gets it as one
pointer. A *stage* is a record's method that is compiled and cached on its own, and called through
that pointer, so a subclass replaces it without anything else being compiled again. A *kernel* is a
plain function that is compiled into each stage that uses it.

All three stay ordinary Python, which runs as it is, slowly, under a debugger.
"""

import ctypes
import dataclasses
import inspect
import pickle
import struct
from collections.abc import Callable, Iterator
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeVar, dataclass_transform, get_type_hints

import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])


class ArrayKind(NamedTuple):
    """A C-contiguous array takes a word for its address, and one for each side."""

    dtype: np.dtype[Any]
    ndim: int


Floats1 = Annotated[NDArray[np.float64], ArrayKind(np.dtype(float), 1)]
Floats2 = Annotated[NDArray[np.float64], ArrayKind(np.dtype(float), 2)]
Floats3 = Annotated[NDArray[np.float64], ArrayKind(np.dtype(float), 3)]
Floats4 = Annotated[NDArray[np.float64], ArrayKind(np.dtype(float), 4)]
Singles4 = Annotated[NDArray[np.float32], ArrayKind(np.dtype(np.float32), 4)]
Ints1 = Annotated[NDArray[np.int64], ArrayKind(np.dtype(np.int64), 1)]
Ints2 = Annotated[NDArray[np.int64], ArrayKind(np.dtype(np.int64), 2)]
Flags1 = Annotated[NDArray[np.bool_], ArrayKind(np.dtype(bool), 1)]
Flags2 = Annotated[NDArray[np.bool_], ArrayKind(np.dtype(bool), 2)]

KERNELS: set[Callable[..., Any]] = set()
STAGES: dict[Callable[..., Any], int] = {}  # the status that says that each has failed
LOADED: dict[Callable[..., Any], int] = {}  # the address of each stage's machine code

RAISED = 1  # the status of a stage that raised; its caller returns the stage's own in its place

_WORDS = "_words"
_C_TYPES: dict[Any, Any] = {float: ctypes.c_double, int: ctypes.c_int64}


def kernel(function: Function) -> Function:
    """Let stages call a function. Like them, it may not allocate."""
    KERNELS.add(function)
    return function


def stage(method: Function) -> Function:
    """Mark a record's method as compiled. Its annotations are its signature."""
    STAGES.setdefault(method, RAISED + 1 + len(STAGES))
    return method


class StageError(RuntimeError):
    """Compiled code raised an exception. The message names the innermost stage that was running."""


class Member(NamedTuple):
    """A field or a stage, and where it lies in its record.

    A stage takes two words: the address of its code, and the status that says that it has failed.
    """

    word: int
    kind: Any  # an ArrayKind, float, int, bool, a Record class, or the stage's function


@dataclass_transform(frozen_default=True, kw_only_default=True, eq_default=False)
class Record:
    """A class whose stages have no body is an interface, which its subclasses implement."""

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)

    def address(self) -> int:
        """Of the words that compiled code reads. The record's stages must have been loaded."""
        fields: Any = vars(self)
        if _WORDS not in fields:
            cls: Any = type(self)
            words: list[Any] = []
            for name, (_, kind) in members(cls).items():
                if (value := fields.get(name)) is None:
                    words += LOADED[kind], STAGES[kind]
                elif type(kind) is ArrayKind:
                    if (value.dtype, value.ndim) != kind or not value.flags.c_contiguous:
                        raise TypeError(f"{cls.__name__}.{name} must be a contiguous {kind}.")
                    words += value.ctypes.data, *value.shape
                else:
                    words.append(value.address() if isinstance(value, Record) else value)
            packed = _packing(cls).pack(*words)
            # Of two threads that get here at once, both use the first one's words.
            fields.setdefault(_WORDS, (ctypes.c_int64 * len(words)).from_buffer_copy(packed))
        return ctypes.addressof(fields[_WORDS])

    def stages(self) -> Iterator[tuple[type, str]]:
        """The class and name of every stage that this record, or one within it, can run."""
        cls: Any = type(self)
        for name, (_, kind) in members(cls).items():
            if kind in STAGES:
                yield next(base for base in cls.__mro__ if name in vars(base)), name
            elif isinstance(part := getattr(self, name), Record):
                yield from part.stages()


@cache
def members(cls: type) -> dict[str, Member]:
    """A record's layout. A subclass begins as its base does, so it can stand in for it."""
    layout: dict[str, Member] = {}
    hints = get_type_hints(cls, include_extras=True)
    word = 0
    for base in reversed(cls.__mro__):
        stages = [name for name, value in vars(base).items() if callable(value) and value in STAGES]
        for name in (*stages, *inspect.get_annotations(base)):
            if name not in layout:
                kind = getattr(cls, name) if name in stages else _kind(hints[name])
                layout[name] = Member(word, kind)
                word += len(_word_formats(kind))
    return layout


@cache
def signature(method: Callable[..., Any]) -> tuple[Any, tuple[Any, ...]]:
    """The kinds of a stage's result, and of its arguments after `self`."""
    hints = {
        name: _kind(hint) for name, hint in get_type_hints(method, include_extras=True).items()
    }
    return hints.pop("return"), tuple(hints.values())


def run_compiled(method: Any, *arguments: Record | float) -> float:
    """Run a bound stage that returns a float as machine code, without the interpreter's lock.

    Raises StageError if it raises, or any stage or kernel that it calls does.
    """
    result = ctypes.c_double()
    exception = ctypes.c_void_p()
    given = (each.address() if isinstance(each, Record) else each for each in arguments)
    entry = _entry(method.__func__)
    status = entry(ctypes.byref(result), ctypes.byref(exception), method.__self__.address(), *given)
    if status >= RAISED:
        failed = next((each for each in STAGES if STAGES[each] == status), method)
        cause = _PickledException.from_address(exception.value or 0).unpickled()
        raise StageError(f"The stage {failed.__qualname__} raised {cause!r}.") from cause
    return result.value


class _PickledException(ctypes.Structure):
    """The first fields of numba's account of an exception."""

    _fields_ = (("address", ctypes.c_void_p), ("size", ctypes.c_int32))

    def unpickled(self) -> BaseException:
        kind, arguments, _ = pickle.loads(ctypes.string_at(self.address, self.size))
        return kind(*arguments)


@cache
def _entry(method: Callable[..., Any]) -> Any:
    """numba's own convention: the result's address, an exception's, and then the arguments."""
    kinds = [_C_TYPES.get(kind, ctypes.c_void_p) for kind in signature(method)[1]]
    return ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 3, *kinds)(LOADED[method])


@cache
def _packing(cls: type) -> struct.Struct:
    return struct.Struct("".join(_word_formats(kind) for _, kind in members(cls).values()))


def _word_formats(kind: Any) -> str:
    """A letter of the `struct` module for each word that a member takes."""
    if type(kind) is ArrayKind:
        return "q" * (1 + kind.ndim)
    if kind in STAGES:
        return "qq"
    return "d" if kind is float else "q"


def _kind(hint: Any) -> Any:
    return hint.__metadata__[0] if hasattr(hint, "__metadata__") else hint

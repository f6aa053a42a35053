"""A digest of all that decides a stage's machine code, and of nothing else."""

import dis
import hashlib
import os
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache
from importlib import metadata
from pathlib import Path
from types import CodeType, EllipsisType, ModuleType
from typing import Any, get_args, get_origin

import numpy as np
from llvmlite import binding

from skyslot.solver.methods.fast.native.records import KERNELS, STAGES, Record, members, signature

NUMBA_SETTINGS = {"NUMBA_DISABLE_INTEL_SVML": "1"}  # the process that loads the code would lack it
if os.environ.get("SKYSLOT_CHECK_BOUNDS") == "1":
    NUMBA_SETTINGS |= {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}  # optimising the checks is slow

# Values that their repr states in full.
_LITERALS = int | float | complex | str | bytes | slice | EllipsisType | np.dtype | None
# numba has its own code for the functions of these packages, so its version stands for them.
_LIBRARIES = {"builtins", "math", "cmath", "operator", "_operator", "numpy"}


@cache
def fingerprint(cls: type, name: str) -> str:
    """It covers the stage's code, the kernels and constants that it uses, and its records' layouts.

    Paths, file times, comments, docstrings and the host's name play no part. Raises TypeError if
    the stage uses a value whose changes the digest could not follow.
    """
    method = getattr(cls, name)
    result, arguments = signature(method)
    layouts = map(_layout, (cls, result, *arguments))
    parts = [_toolchain(), *_function(method, set()), *layouts]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:24]


def weight(cls: type, name: str) -> int:
    """A measure of how long a stage takes to compile."""
    return sum(map(len, _function(getattr(cls, name), set())))


def processor_features() -> str:
    """The instruction sets of this processor, as LLVM names them."""
    try:
        return binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        return ""


@cache
def _toolchain() -> str:
    compiler = Path(__file__).with_name("compiler.py").read_text("utf-8")
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), processor_features()
    versions = sys.version_info[:2], metadata.version("numba"), binding.llvm_version_info
    return repr((compiler, NUMBA_SETTINGS, processor, versions))


def _function(function: Any, callers: set[Any]) -> Iterator[str]:
    """A function's code, and every value that it takes from outside."""
    yield function.__qualname__
    if function in callers:
        return
    codes = list(_nested_code(function.__code__))
    for code in codes:
        yield from _instructions(code, function.__doc__)
    names = dict.fromkeys(name for code in codes for name in code.co_names)
    for name, value in _outside_values(function, names):
        try:
            yield from (name, *_value(value, names, callers | {function}))
        except _UnknownValueError:
            if _is_only_an_attribute(name, codes):
                continue
            raise TypeError(
                f"{function.__qualname__} uses {name}, whose changes the cache cannot follow. "
                "Compiled code may use kernels, numbers, strings, tuples, enums and arrays."
            ) from None


def _nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested_code(constant)


def _instructions(code: CodeType, docstring: str | None) -> Iterator[str]:
    parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    yield repr((code.co_code.hex(), code.co_exceptiontable, code.co_names, parameters))
    for constant in code.co_consts:
        is_a_value = not isinstance(constant, CodeType) and constant != docstring
        yield from _value(constant if is_a_value else None, {}, set())


def _outside_values(function: Any, names: dict[str, None]) -> Iterator[tuple[str, Any]]:
    """The defaults, the closure's variables, and the globals that have one of these names."""
    yield "a default argument", function.__defaults__
    for name, value in (function.__kwdefaults__ or {}).items():
        yield f"the default of {name}", value
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        yield f"the enclosing function's {name}", cell.cell_contents
    for name in names:
        if name in function.__globals__:
            yield name, function.__globals__[name]


def _is_only_an_attribute(name: str, codes: list[CodeType]) -> bool:
    """Code lists its attributes among its globals. Telling them apart is too slow to do always."""
    uses = {
        instruction.opname
        for code in codes
        for instruction in dis.get_instructions(code)
        if instruction.opcode in dis.hasname and instruction.argval == name
    }
    return bool(uses) and "LOAD_GLOBAL" not in uses


class _UnknownValueError(Exception):
    """A value is of no kind that `_value` can state."""


def _value(value: Any, names: dict[str, None], callers: set[Any]) -> Iterator[str]:
    """A value in full. Of a module, only the attributes that have one of these names count."""
    parts: Any = ()
    if isinstance(value, Enum):
        parts = value.name, type(value)
    elif isinstance(value, _LITERALS):
        yield repr(value)
    elif isinstance(value, tuple):
        parts = len(value), type(value), *value
    elif isinstance(value, frozenset):
        parts = len(value), *sorted(value, key=repr)
    elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        parts = value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    elif callable(value) and value in KERNELS:
        yield from _function(value, callers)
    elif library_name := _library_name(value):
        yield library_name
    elif isinstance(value, ModuleType):
        if value not in callers:  # modules may import each other
            callers = callers | {value}
            parts = [(name, getattr(value, name)) for name in names if hasattr(value, name)]
    elif isinstance(value, type) and issubclass(value, Enum):
        parts = [(name, member.value) for name, member in value.__members__.items()]
    elif isinstance(value, type) and hasattr(value, "_fields"):
        parts = value.__qualname__, value._fields, value.__new__.__defaults__
    else:
        raise _UnknownValueError
    for part in parts:
        yield from _value(part, names, callers)


def _library_name(value: Any) -> str | None:
    """The full name of a module, function or class of one of the libraries."""
    if isinstance(value, np.ufunc):
        name = f"numpy.{value.__name__}"
    elif isinstance(value, ModuleType):
        name = value.__name__
    elif hasattr(value, "__qualname__"):
        name = f"{value.__module__}.{value.__qualname__}"
    else:
        return None
    return name if name.partition(".")[0] in _LIBRARIES else None


@cache
def _layout(kind: Any) -> str:
    if kind in STAGES:
        result, arguments = signature(kind)
        return repr([_layout(each) for each in (result, *arguments)])
    if get_origin(kind) is tuple:
        return repr(tuple(map(_layout, get_args(kind))))
    if Record in getattr(kind, "__mro__", ()):
        layout = [(name, word, _layout(part)) for name, (word, part) in members(kind).items()]
        return hashlib.sha256(repr(layout).encode()).hexdigest()
    return repr(kind)

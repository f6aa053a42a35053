"""A digest of all that decides a stage's machine code, and of nothing else."""

import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any

from llvmlite import binding

from skyslot.solver.methods.fast.native.records import KERNELS, STAGES, Record, members, signature


@cache
def fingerprint(cls: type, name: str) -> str:
    """It covers the stage's code, the kernels and constants that it uses, and its records' layouts.

    Paths, file times, comments and the host's name play no part.
    """
    method = getattr(cls, name)
    result, arguments = signature(method)
    parts = [_toolchain(), *_code(method), *map(_layout, (cls, result, *arguments))]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:24]


def weight(cls: type, name: str) -> int:
    """A measure of how long a stage takes to compile."""
    return sum(map(len, set(_code(getattr(cls, name)))))


def processor_features() -> str:
    try:
        return binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        return ""


@cache
def _toolchain() -> str:
    compiler = Path(__file__).with_name("compiler.py").read_text("utf-8")
    processor = binding.get_process_triple(), binding.get_host_cpu_name(), processor_features()
    versions = sys.version_info[:2], metadata.version("numba"), binding.llvm_version_info
    return repr((compiler, processor, versions))


def _code(function: Any) -> Iterator[str]:
    code = function.__code__
    constants = [each for each in code.co_consts if not isinstance(each, str)]
    yield repr((function.__qualname__, code.co_code.hex(), constants, code.co_names))
    modules = [function.__globals__.get(name) for name in code.co_names]
    scopes = [function.__globals__, *(vars(m) for m in modules if isinstance(m, ModuleType))]
    for name in code.co_names:
        for value in (scope[name] for scope in scopes if name in scope):
            if isinstance(value, int | float | tuple):
                yield f"{name} = {value!r}"
            elif hasattr(value, "_fields"):
                yield f"{name} has {value._fields}"
            elif callable(value) and value in KERNELS:
                yield from _code(value)


@cache
def _layout(kind: Any) -> str:
    if kind in STAGES:
        result, arguments = signature(kind)
        return repr([_layout(each) for each in (result, *arguments)])
    if Record in getattr(kind, "__mro__", ()):
        text = repr([(name, _layout(member.kind)) for name, member in members(kind).items()])
        return hashlib.sha256(text.encode()).hexdigest()
    return repr(kind)

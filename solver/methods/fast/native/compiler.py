"""Compiling one stage with numba. Only the compiling processes import this.

It teaches numba to read a record through its pointer. That needs numba's low-level extension API
and its `_nrt` option, which is why pyproject.toml puts an upper bound on numba. docs/compiling.md
lists all that it relies on.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, get_args, get_origin

import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.np.arrayobj import populate_array

from skyslot.solver.methods.fast.native.records import (
    KERNELS,
    RAISED,
    STAGES,
    ArrayKind,
    members,
    signature,
)

# Without numba's runtime a kernel cannot allocate, and array views cost no reference counting.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"nsz", "arcp", "contract", "reassoc"},
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
    "_nrt": False,
}
_WORD = ir.IntType(64)
_STATUS = ir.IntType(32)
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean, type(None): types.none}


def compile_stage(cls: type, name: str) -> tuple[str, bytes]:
    """The symbol of a stage, and the object file that holds it."""
    for function in KERNELS:
        _register_kernel(function)
    method = getattr(cls, name)
    wanted = _numba_signature(cls, method).as_function()
    (compiled,) = numba.njit(wanted, **_OPTIONS)(method).overloads.values()
    if compiled.library.has_dynamic_globals:  # an address in this process, and in no other
        raise TypeError(
            f"{method.__qualname__} uses a global array that is too large to compile in, "
            "or is not contiguous. Make it a field of the record."
        )
    _, _, (object_file, _) = compiled.library.serialize_using_object_code()
    return compiled.fndesc.llvm_func_name, object_file


class RecordType(types.Type):
    """A pointer to the words of a record."""

    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(cls.__name__)


@extending.register_model(RecordType)
class _RecordModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, record: RecordType) -> None:
        super().__init__(manager, record, _WORD.as_pointer())


@extending.infer_getattr
class _RecordAttributes(templates.AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:  # type: ignore[override]
        if (member := members(record.cls).get(name)) is None:
            return None
        if member.kind in STAGES:
            return types.BoundFunction(_register_stage(record.cls, name), record)
        return _numba_type(member.kind)


@extending.lower_getattr_generic(RecordType)
def _read_field(context: Any, builder: Any, record: RecordType, words: Any, name: str) -> Any:
    word, kind = members(record.cls)[name]
    wanted = _numba_type(kind)
    if type(kind) is not ArrayKind:
        if kind is bool:
            return builder.trunc(_load(builder, words, word, _WORD), cgutils.bool_t)
        return _load(builder, words, word, context.get_value_type(wanted))
    array = context.make_array(wanted)(context, builder)
    size = kind.dtype.itemsize
    shape = [_load(builder, words, word + 1 + axis, _WORD) for axis in range(kind.ndim)]
    strides = [_WORD(size)]
    for side in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], side))
    data = _load(builder, words, word, array.data.type)
    populate_array(array, data, shape, strides, size, meminfo=None)
    return array._getvalue()


@cache
def _register_stage(cls: type, name: str) -> Any:
    """A call goes through the address that the record holds, and passes a failure on."""
    word, method = members(cls)[name]
    called = _numba_signature(cls, method)

    def call(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        convention = context.call_conv
        record = arguments[0]
        result = called.return_type
        kinds = called.as_function().args
        pointer = convention.get_function_type(result, kinds).as_pointer()
        function = _load(builder, record, word, pointer)
        status, value = convention.call_function(builder, function, result, kinds, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            raised_there = builder.icmp_signed("==", status.code, _STATUS(RAISED))
            its_status = builder.trunc(_load(builder, record, word + 1, _WORD), _STATUS)
            code = builder.select(raised_there, its_status, status.code)
            convention.return_status_propagate(builder, status._replace(code=code))
        return value

    extending.lower_builtin(call, types.VarArg(types.Any))(call)
    return type(name, (templates.ConcreteTemplate,), {"key": staticmethod(call), "cases": [called]})


@cache
def _register_kernel(function: Callable[..., Any]) -> None:
    extending.register_jitable(**_OPTIONS)(function)


def _load(builder: Any, words: Any, word: int, kind: Any) -> Any:
    """A record never changes during a call, so the optimiser may move the load out of loops."""
    value = builder.load(builder.bitcast(builder.gep(words, [_WORD(word)]), kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _numba_signature(cls: type, method: Callable[..., Any]) -> Any:
    result, arguments = signature(method)
    kinds = map(_numba_type, arguments)
    return templates.signature(_numba_type(result), *kinds, recvr=RecordType(cls))


def _numba_type(kind: Any) -> Any:
    if type(kind) is ArrayKind:
        return types.Array(numba.from_dtype(kind.dtype), kind.ndim, "C")
    if get_origin(kind) is tuple:
        return types.Tuple([_numba_type(part) for part in get_args(kind)])
    return _SCALARS[kind] if kind in _SCALARS else RecordType(kind)

"""Making stages ready to run: from the cache, or else compiled in child processes.

Loading needs LLVM but not numba. Compiling goes on in the background when a solve is cancelled, so
that the next solve finds it further along, and it ends with this process.
"""

import os
import threading
from collections.abc import Iterable
from typing import Any

from llvmlite import binding

from skyslot.solver.errors import ChildError
from skyslot.solver.methods.fast.native import cache
from skyslot.solver.methods.fast.native.fingerprint import NUMBA_SETTINGS, fingerprint, weight
from skyslot.solver.methods.fast.native.records import LOADED
from skyslot.solver.support.child import Child

StageName = tuple[type, str]

THREAD_NAME = "skyslot-compiler"

_MOST_COMPILERS = 4  # each takes 200 MB, and a second to start
_TIME_LIMIT_S = 600.0  # for one stage, which usually takes a second

_changed = threading.Condition()
_engines: list[Any] = []  # they own the machine code
_waiting: list[StageName] = []
_in_hand: set[StageName] = set()  # waiting, or being compiled
_failures: dict[StageName, Exception] = {}
_compilers: set[threading.Thread] = set()


class Loading:
    """Some stages on their way. Making one starts whatever compiling they need."""

    def __init__(self, stages: Iterable[StageName]) -> None:
        with _changed:
            missing = {each for each in stages if not _is_loaded(each) and not _from_cache(each)}
            self._weights = {each: weight(*each) for each in missing}
            for each in missing - _in_hand:
                _failures.pop(each, None)
                _in_hand.add(each)
                _waiting.append(each)
            _waiting.sort(key=lambda each: weight(*each))
            cores = min(os.cpu_count() or 1, _MOST_COMPILERS)
            for _ in range(min(cores - len(_compilers), len(_waiting))):
                thread = threading.Thread(target=_compile_waiting, name=THREAD_NAME, daemon=True)
                _compilers.add(thread)
                thread.start()

    @property
    def done(self) -> bool:
        return all(map(_is_loaded, self._weights))

    def wait(self, seconds: float) -> float:
        """Wait a little, and return the share that is done. Raises what the compiler raised."""
        with _changed:
            if not self.done:
                _changed.wait(seconds)
            for each in self._weights.keys() & _failures.keys():
                raise _failures[each]
        done = sum(size for each, size in self._weights.items() if _is_loaded(each))
        return done / sum(self._weights.values()) if self._weights else 1.0


def _is_loaded(stage: StageName) -> bool:
    return getattr(*stage) in LOADED


def _from_cache(stage: StageName) -> bool:
    if (found := cache.read(_key(stage))) is not None:
        _load(stage, *found)
    return found is not None


def _key(stage: StageName) -> str:
    return f"{stage[0].__name__}.{stage[1]}-{fingerprint(*stage)}"


def _load(stage: StageName, symbol: str, object_file: bytes) -> None:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        jit=True
    )
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(object_file))
    engine.finalize_object()
    _engines.append(engine)
    LOADED[getattr(*stage)] = engine.get_function_address(symbol)


def _compile_waiting() -> None:
    """One compiler's work: the heaviest stages first, so that all compilers end together."""
    with Child() as child:
        while (stage := _take()) is not None:
            try:
                # Another process may be compiling too, and have got there first.
                compiled = cache.read(_key(stage)) or _compile(child, stage)
                with _changed:
                    _load(stage, *compiled)
            except Exception as error:
                _failures[stage] = error
            with _changed:
                _in_hand.discard(stage)
                _changed.notify_all()
    cache.prune()


def _take() -> StageName | None:
    with _changed:
        if not _waiting:
            _compilers.discard(threading.current_thread())
        return _waiting.pop() if _waiting else None


def _compile(child: Child, stage: StageName) -> tuple[str, bytes]:
    key = _key(stage)
    try:
        compiled = child.call(_compile_here, stage, key, timeout_s=_TIME_LIMIT_S)
    except ChildError as error:
        if not error.died:
            raise
        compiled = child.call(_compile_here, stage, key, timeout_s=_TIME_LIMIT_S)  # a new process
    cache.write(key, *compiled)
    return compiled


def _compile_here(stage: StageName, key: str) -> tuple[str, bytes]:
    """What a child process runs. It reads the source afresh, which must still match the key."""
    if _key(stage) != key:
        raise RuntimeError(
            f"The code or the constants of {getattr(*stage).__qualname__} have changed "
            "since they were imported. Start Skyslot again."
        )
    for setting in [name for name in os.environ if name.startswith("NUMBA_")]:
        del os.environ[setting]  # the cache is keyed on the code alone
    os.environ.update(NUMBA_SETTINGS)
    from skyslot.solver.methods.fast.native.compiler import compile_stage

    return compile_stage(*stage)

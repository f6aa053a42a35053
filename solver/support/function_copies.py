"""A user's function as bytes for another process, and as a digest that follows its code."""

import hashlib
import sys
import sysconfig
import threading
import uuid
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

_STANDARD_LIBRARY = sysconfig.get_path("stdlib")
_PICKLING = threading.Lock()  # cloudpickle has one list of the modules that it copies


def dumps(function: Callable[..., Any]) -> bytes:
    """The user's own modules are copied too, since a worker may be unable to import them."""
    import cloudpickle

    with _PICKLING:
        copied = cloudpickle.list_registry_pickle_by_value()
        own = [
            module
            for name, module in sys.modules.copy().items()
            if name not in copied and _is_own(name, module)
        ]
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(function))
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)


def origin(function: Callable[..., Any]) -> tuple[str, str]:
    """The top-level module that defines a function, and its version if it states one."""
    if isinstance(function, partial):
        return origin(function.func)
    package = str(getattr(function, "__module__", "")).partition(".")[0]
    return package, str(getattr(sys.modules.get(package), "__version__", ""))


def function_digest(function: Callable[..., Any]) -> str:
    """Of its code and the values that it reads. If it cannot be copied, no two are alike."""
    try:
        copy = dumps(function)
    except Exception:
        return _digest(uuid.uuid4().bytes)
    package, _ = origin(function)
    if package == "__main__" or _is_own(package, sys.modules.get(package)):
        return _digest(copy)
    return package_digest(package, _digest(copy))  # the copy holds only the function's name


def package_digest(module: str, member: str) -> str:
    """Of the sources of a loaded module's top-level package, and of which member is meant."""
    package = sys.modules.get(module.partition(".")[0])
    files = [file for top in getattr(package, "__path__", ()) for file in Path(top).rglob("*.py")]
    if own_file := getattr(package, "__file__", None):
        files.append(Path(own_file))
    sources = [file.read_bytes() for file in sorted(files) if file.is_file()]
    lines = [line for source in sources for line in source.splitlines()]
    return _digest(b"\n".join([member.encode(), *lines]))


def _is_own(name: str, module: object) -> bool:
    """Whether a module is Python source that is neither Skyslot's nor in an installed library."""
    if not isinstance(module, ModuleType) or name.partition(".")[0] == "skyslot":
        return False
    attributes = object.__getattribute__(module, "__dict__")  # without waking a lazy module
    file = str(attributes.get("__file__"))
    if "site-packages" in file or "dist-packages" in file or file.startswith(_STANDARD_LIBRARY):
        return False
    return file.endswith(".py") and attributes.get("__name__") == name


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]

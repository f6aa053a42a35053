"""Where compiled kernels are kept, and their compilation in a process that can be stopped."""

import atexit
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs

_FOLDER_VARIABLE = "SKYSLOT_CACHE_DIR"
_lock = threading.Lock()
_compiler: subprocess.Popen[bytes] | None = None


@cache
def folder() -> Path:
    """A folder for exactly these sources: numba's own check misses a change in a callee."""
    sources = sorted(Path(__file__).with_name("kernels").glob("*.py"))
    digest = hashlib.sha256(f"{sys.version} {metadata.version('numba')} {platform.node()}".encode())
    for source in sources:
        digest.update(f"{source} {source.stat().st_mtime}".encode() + source.read_bytes())
    root = os.environ.get(_FOLDER_VARIABLE) or platformdirs.user_cache_dir("skyslot")
    path = Path(root, "kernels", digest.hexdigest()[:16])
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError:
        os.environ[_FOLDER_VARIABLE] = root = tempfile.mkdtemp(prefix="skyslot-")
        atexit.register(shutil.rmtree, root, ignore_errors=True)
        (path := Path(root, "kernels", path.name)).mkdir(parents=True)
    return path


def is_ready() -> bool:
    """Whether a solve can start without compiling."""
    return (folder() / "ready").exists()


def start_compiling() -> None:
    """Begin compiling in the background, if that is needed. It ends with this process."""
    global _compiler
    with _lock:
        if _compiler is None and not is_ready():
            _compiler = subprocess.Popen(
                [sys.executable, "-m", "skyslot.solver.methods.fast.warm_up"],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            atexit.register(_stop, _compiler)


def wait_for_kernels(cancelled: Callable[[], bool]) -> None:
    """Return once the compiler has ended, or on cancelling. If it fails, numba compiles here."""
    start_compiling()
    while not (is_ready() or cancelled()) and _compiler and _compiler.poll() is None:
        time.sleep(0.02)


def _stop(compiler: "subprocess.Popen[bytes]") -> None:
    compiler.kill()
    compiler.communicate()

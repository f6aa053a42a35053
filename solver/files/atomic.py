"""Writes that leave the old file whole if anything goes wrong."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.files import windows

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if the block succeeds."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".skyslot-{secrets.token_hex(6)}{target.suffix[:16]}")
    try:
        yield draft
        windows.patiently(lambda: _sync(draft))
        if target.exists():
            shutil.copymode(target, draft)
        windows.patiently(lambda: os.replace(draft, target))
    except OSError as error:
        raise _refusal(f"write {path}", error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_atomic(path: PathLike, content: str | bytes) -> None:
    """Write bytes, or text as UTF-8."""
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def check_writable(path: PathLike) -> None:
    """Raise InputError now if `path` could not be written later."""
    if "\0" in os.fspath(path) or os.fspath(path).endswith(("/", os.sep)):
        raise InputError(f"Cannot write {path}: that is not the name of a file.")
    windows.check_name(Path(path))
    target = Path(os.path.realpath(path))
    if not os.path.isdir(target.parent):
        raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist.")
    if os.path.exists(target) and not os.path.isfile(target):
        raise InputError(f"Cannot write {path}: it is a folder or a device; name a file.")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {path}: the file is read-only.")
    # As long as the target's name, so that a path over the system's limit shows now.
    probe = target.with_name(f".skyslot-{secrets.token_hex(6)}".ljust(len(target.name), "-"))
    try:
        with suppress(FileNotFoundError):
            target.stat()
        windows.check_not_in_use(target)
        probe.write_bytes(b"\n")  # an empty file would fit on a full disk
    except OSError as error:
        raise _refusal(f"write {path}", error) from None
    finally:
        with suppress(OSError):
            probe.unlink()


def make_folder(path: PathLike) -> Path:
    """Create an output folder if need be, and check that files can be written in it."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _refusal(f"make the folder {path}", error) from None
    check_writable(folder / ".skyslot")
    return folder


def _sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _refusal(action: str, error: OSError) -> InputError:
    return InputError(f"Cannot {action}: {error.strerror or error}.{windows.advice(error)}")

"""Where Skyslot keeps what it can make or fetch again."""

import os
from contextlib import suppress
from pathlib import Path

import platformdirs


def cache_folder(name: str) -> Path:
    """The named part of the user's cache. It need not exist yet."""
    root = os.environ.get("SKYSLOT_CACHE_DIR") or platformdirs.user_cache_dir("skyslot")
    return Path(root, name)


def prune(folder: Path, most_bytes: int, pattern: str = "*") -> None:
    """Delete the oldest of the files that match, until the rest fit in `most_bytes`."""
    with suppress(OSError):
        files = [(path.stat(), path) for path in folder.glob(pattern)]
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
            most_bytes -= status.st_size
            if most_bytes < 0:
                path.unlink()

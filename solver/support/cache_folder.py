"""Where Skyslot keeps what it can make or fetch again."""

import os
from pathlib import Path

import platformdirs


def cache_folder(name: str) -> Path:
    """The named part of the user's cache. It need not exist yet."""
    root = os.environ.get("SKYSLOT_CACHE_DIR") or platformdirs.user_cache_dir("skyslot")
    return Path(root, name)

"""Building the site, and keeping a copy in the user's cache for the window's Help."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import skyslot.app
import skyslot.solver
from skyslot.solver.errors import ChildError, InputError, SkyslotError
from skyslot.solver.files.atomic import make_folder
from skyslot.solver.support.cache_folder import cache_folder
from skyslot.solver.support.child import Child

HOME_PAGE = "index.html"

_SETTINGS = Path(__file__).parent
_PAGES = _SETTINGS.parent
_KEPT_COPIES = 4  # several installations may share one cache


def build(folder: Path, strict: bool = False) -> bool:
    """Write the site, and say whether that went well. If `strict`, a warning counts as a fault."""
    from sphinx.cmd.build import build_main  # slow to load

    with tempfile.TemporaryDirectory() as parsed:
        arguments = ["--quiet", "--conf-dir", str(_SETTINGS), "--doctree-dir", parsed]
        if strict:
            arguments.append("--fail-on-warning")
        return build_main([*arguments, str(_PAGES), str(folder)]) == 0


def cached_home_page(cancelled: Callable[[], bool]) -> Path:
    """The site's first page. The site is built in a child process, unless the cache has it."""
    site = cache_folder("manual") / _fingerprint()
    if not (site / HOME_PAGE).exists():
        try:
            _build_whole(site, cancelled)
        except (ChildError, InputError, OSError) as error:
            raise SkyslotError(
                f"The manual could not be built. {error}\n\nIts pages are in {_PAGES}."
            ) from error
        _remove_old_copies(site.parent)
    return site / HOME_PAGE


def _build_whole(site: Path, cancelled: Callable[[], bool]) -> None:
    """A build that fails or is stopped leaves nothing behind."""
    cache = make_folder(site.parent)
    with tempfile.TemporaryDirectory(dir=cache, ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch, "site")
        with Child() as child:
            if not child.call(build, draft, cancelled=cancelled):
                raise ChildError("To see why, run: python -m skyslot.docs.website FOLDER")
        if not (site / HOME_PAGE).exists():  # another window may have been quicker
            shutil.rmtree(site, ignore_errors=True)
            draft.rename(site)


def _fingerprint() -> str:
    """It changes with any page, picture or docstring."""
    folders = [str(_PAGES), *skyslot.solver.__path__, *skyslot.app.__path__]
    stamps = sorted(stamp for folder in folders for stamp in _stamps(folder))
    return hashlib.sha256(ascii(stamps).encode()).hexdigest()[:16]


def _stamps(folder: str) -> Iterator[tuple[str, int, int]]:
    """The path, size and time of each file. Opening them all would be slow on Windows."""
    for entry in os.scandir(folder):
        if entry.is_file():
            yield entry.path, entry.stat().st_size, entry.stat().st_mtime_ns
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _stamps(entry.path)


def _remove_old_copies(cache: Path) -> None:
    newest_first = sorted(cache.iterdir(), key=lambda path: path.stat().st_mtime, reverse=True)
    for site in newest_first[_KEPT_COPIES:]:
        shutil.rmtree(site, ignore_errors=True)

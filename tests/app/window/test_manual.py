"""Help > Manual. The real site is built by .ci/run, and from the window by .ci/installed.py."""

from contextlib import nullcontext
from pathlib import Path

import pytest
from gui import answer, press, settle, trigger
from PySide6.QtGui import QDesktopServices

from skyslot.docs.website import building


class Builder:
    """Stands in for the child process that runs Sphinx."""

    def __init__(self):
        self.builds = 0
        self.succeeds = True

    def call(self, _build, folder, cancelled):
        self.builds += 1
        folder.mkdir()
        (folder / "index.html").write_text(f"build {self.builds}")
        return self.succeeds


@pytest.fixture
def builder(monkeypatch, tmp_path):
    builder = Builder()
    (tmp_path / "pages").mkdir()
    monkeypatch.setattr(building, "_PAGES", tmp_path / "pages")
    monkeypatch.setattr(building, "cache_folder", lambda name: tmp_path / name)
    monkeypatch.setattr(building, "Child", lambda: nullcontext(builder))
    return builder


def test_the_site_is_built_once_and_again_after_an_edit(window, builder, tmp_path, monkeypatch):
    shown = []

    def browse(url):
        shown.append(Path(url.toLocalFile()).read_text())
        return True

    monkeypatch.setattr(QDesktopServices, "openUrl", browse)
    for edit in ("first", None, "the second"):
        if edit:
            (tmp_path / "pages" / "index.md").write_text(edit)
        press(window, "Shift+F1")
        settle(window)
    assert shown == ["build 1", "build 1", "build 2"]


def test_a_failed_build_is_not_kept_and_a_missing_browser_is_named(
    window, builder, tmp_path, monkeypatch
):
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: False)
    builder.succeeds = False
    trigger(window, "Manual")
    assert "could not be built" in answer(window, "OK")
    assert list((tmp_path / "manual").iterdir()) == []

    builder.succeeds = True
    trigger(window, "Manual")
    said = answer(window, "OK")
    (page,) = tmp_path.glob("manual/*/index.html")
    assert str(page) in said

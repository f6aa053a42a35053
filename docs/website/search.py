"""Excerpts in the search's results, for a site that is opened from the disk.

Sphinx fetches each page to quote it, which browsers forbid under file://. So the pages' text goes
into a script, from which static/search.js answers in place of the browser. That script also
uses the text to rank the pages and to choose what to quote.
"""

import json
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

_TEXTS = "page-texts.js"
_PICTURE = re.compile(r"<img [^>]*>")

_bodies: dict[str, str] = {}


def _note_page(app: Sphinx, page: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    if page == "search":
        app.add_js_file(_TEXTS)
        app.add_js_file("search.js")
    elif "body" in context:
        _bodies[f"{page}.html"] = _PICTURE.sub("", context["body"])


def _write_texts(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        script = f"const PAGE_TEXTS = {json.dumps(_bodies)};\n"
        Path(app.outdir, "_static", _TEXTS).write_text(script, "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _note_page)
    app.connect("build-finished", _write_texts)

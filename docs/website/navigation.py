"""The side bar, from the lists of links in docs/index.md."""

import re

from sphinx.application import Sphinx

_HEADING = re.compile(r"^## (.*)\n", re.MULTILINE)
_ENTRY = re.compile(r"^(?:- |\| )\[(.+?)\]\(([^)#:]+)\)", re.MULTILINE)


def sections(index: str) -> dict[str, list[tuple[str, str]]]:
    """By heading, the label and the file of each link that begins a list's item or a row."""
    _, *parts = _HEADING.split(index)
    headings, bodies = parts[::2], parts[1::2]
    return {heading: _ENTRY.findall(body) for heading, body in zip(headings, bodies, strict=True)}


def _add_side_bar(app: Sphinx, page: str, source: list[str]) -> None:
    if page != app.config.root_doc:
        return
    for heading, entries in sections(source[0]).items():
        listed = "".join(f"{label} <{file}>\n" for label, file in entries)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n\n{listed}```\n"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_side_bar)

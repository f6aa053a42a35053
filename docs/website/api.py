"""The API reference: under each table of names in python-api.md, the site adds their docstrings."""

import inspect
import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, GoogleDocstring

from skyslot.docs.website.public_names import PACKAGES, RETURNED, groups, members_of

_PAGE = "python-api"
_LAYOUT: Any = Config(napoleon_use_ivar=True, napoleon_use_rtype=False)


def _add_docstrings(_app: Sphinx, page: str, source: list[str]) -> None:
    if page.rpartition("/")[2] != _PAGE:
        return
    for heading, members in groups().items():
        table = re.search(rf"^### {re.escape(heading)}\n\n(\|.*\n)+", source[0], re.MULTILINE)
        if table is None:
            raise ValueError(f"{_PAGE}.md is out of date; run docs/make_reference.py.")
        linked = table[0]
        for each in members:
            linked = linked.replace(f"| `{each.__name__}` |", f"| {{py:obj}}`~{_path(each)}` |")
        docstrings = "\n".join(map(_directive, members))
        source[0] = source[0].replace(table[0], f"{linked}\n```{{eval-rst}}\n{docstrings}```\n")


def _path(thing: Any) -> str:
    """Its full name, as a user imports it."""
    exporters = (each.__name__ for each in PACKAGES if thing.__name__ in each.__all__)
    return f"{next(exporters, thing.__module__)}.{thing.__name__}"


def _directive(thing: Any) -> str:
    if inspect.isfunction(thing):
        return f".. autofunction:: {_path(thing)}\n"
    kind = "autoexception" if issubclass(thing, Exception) else "autoclass"
    no_arguments = "()" if thing in RETURNED else ""
    directive = f".. {kind}:: {_path(thing)}{no_arguments}\n"
    if members := members_of(thing):
        directive += f"   :members: {', '.join(members)}\n"
    return directive


def _read_sections(
    _app: Sphinx, kind: str, _name: str, _thing: Any, _options: Any, lines: list[str]
) -> None:
    """A property has none, and Napoleon would take its words before a colon for a type."""
    if kind != "property":
        lines[:] = GoogleDocstring(lines, _LAYOUT).lines()


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_docstrings)
    app.connect("autodoc-process-docstring", _read_sections)

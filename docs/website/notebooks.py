"""Notebooks as pages, with the outputs that they hold. Nothing is run here."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx


def _blocks(notebook: dict[str, Any]) -> Iterator[str]:
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            yield f"```python\n{source}\n```"
            yield from map(_output, cell["outputs"])
        else:
            yield source


def _output(output: dict[str, Any]) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        picture = "".join(data["image/png"]).strip()
        return f"![The figure that the code above draws](data:image/png;base64,{picture})"
    text = "".join(output.get("text") or data["text/plain"]).rstrip()
    return f"```{{code-block}} text\n:class: output\n\n{text}\n```"


def _as_markdown(app: Sphinx, page: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(page))
    if path.suffix == ".ipynb":
        opening, *rest = _blocks(json.loads(source[0]))
        download = f"To run this page in Jupyter, {{download}}`download it <{path.name}>`."
        source[0] = "\n\n".join([opening, download, *rest])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _as_markdown)

"""Equations as MathML, which browsers draw by themselves with no script and no network."""

import html

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_log = logging.getLogger(__name__)


def _mathml(node: nodes.Element, displayed: bool) -> str:
    latex = node.astext().strip("`")  # GitHub also takes $`x`$
    converter = LatexToMathML(fancy_error=False)
    try:
        mathml = converter.convert_with_local_state(latex, displaystyle=displayed)
    except LatexError as error:
        _log.warning("The equation cannot be read: %s", error, location=node)
        return html.escape(latex)
    return mathml.replace(">′<", ' class="prime">′<')


def _write_inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(_mathml(node, displayed=False))
    raise nodes.SkipNode


def _write_block(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body.append(f'<div class="math">{_mathml(node, displayed=True)}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write_inline, None), (_write_block, None))

"""Typesets mathematics while the site is built, as the lessons do. Sphinx's own way loads MathJax from the network."""

from docutils import nodes

from sprpss.explain.typesetting import mathml


def inline(writer, node):
    writer.body.append(mathml(node.astext()))
    raise nodes.SkipNode


def block(writer, node):
    writer.body.append(f'<div class="formula">{mathml(node.astext(), block=True)}</div>')
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (inline, None), (block, None))
    return {"parallel_read_safe": True}

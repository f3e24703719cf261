"""A Sphinx extension that sets r_s, Σ_{i<j} and n^(−1/2) properly. So the sources can stay plain text."""

import re

from docutils import nodes
from sphinx.application import Sphinx

# An index follows a symbol of one letter, which keeps names such as manylinux_2_28 whole.
SCRIPT = re.compile(
    r"(?<![A-Za-z_]{2})(?<=[^\s_])_(?:\{(?P<braced>[^}]+)\}|(?P<index>lattice|exciton|unprojected|[A-Za-z0-9σ∞]{1,3})(?![A-Za-z_]))"
    r"|\^(?:\((?P<bracketed>[^()]+)\)|(?P<power>\d+(?:\.\d+)?|[a-z]))"
)


def typeset(text: str) -> list[nodes.Node]:
    pieces: list[nodes.Node] = []
    end = 0
    for found in SCRIPT.finditer(text):
        kind = nodes.subscript if found[0][0] == "_" else nodes.superscript
        pieces += [nodes.Text(text[end : found.start()]), kind("", found[str(found.lastgroup)])]
        end = found.end()
    return [*pieces, nodes.Text(text[end:])]


def rewrite(app: Sphinx, page: nodes.document, name: str) -> None:
    for block in list(page.findall(nodes.literal_block)):
        if block.get("language") == "none":  # an indented formula
            block.replace_self(nodes.paragraph("", block.astext().rstrip(), classes=["formula"]))
    for text in list(page.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph | nodes.emphasis | nodes.strong):
            text.parent.replace(text, typeset(str(text)))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", rewrite)
    return {"parallel_read_safe": True}

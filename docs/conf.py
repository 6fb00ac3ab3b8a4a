"""Sphinx's settings. The contents are the links of index.md, so that the manual needs no other list of its pages."""

import re
from typing import Any

from pygments.lexers.special import TextLexer

project = "Podway"
extensions = ["myst_parser"]
myst_heading_anchors = 3
html_theme_options = {"page_width": "1140px", "sidebar_width": "240px"}
html_show_copyright = False
html_show_sourcelink = False


def _add_contents(_app: Any, name: str, source: list[str]) -> None:
    if name == "index":
        for heading, links in re.findall(r"^## (.+)\n((?:(?!## ).*\n)+)", source[0], re.MULTILINE):
            pages = "\n".join(re.findall(r"\]\((.+?)\.md\)", links))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n{pages}\n```\n"


def setup(app: Any) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _add_contents)

"""Pieces of a page. Each escapes the text that it is given."""

import json
from collections.abc import Iterable, Sequence
from html import escape

from podway._analysis import Indicator
from podway._drawing import View

_SHORT_ROWS = 16  # a table of up to so many stays on one sheet


def paragraph(*sentences: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(" ".join(each for each in sentences if each))}</p>'


def notes(texts: Iterable[str]) -> str:
    return "".join(paragraph(text, kind="note") for text in texts)


def section(title: str, finding: str, *parts: str) -> str:
    """Return a heading, what was found in a sentence, and then pieces that are HTML already."""
    return f"<h3>{escape(title)}</h3>{paragraph(finding, kind='finding')}{''.join(parts)}"


def figures(shown: Iterable[Indicator]) -> str:
    cells = (
        f'<div title="{escape(each.meaning)}">{escape(each.label)}<b>{escape(each.text)}</b></div>' for each in shown
    )
    return f'<div class="figures">{"".join(cells)}</div>'


def table(head: Sequence[str], rows: Iterable[Iterable[object]], *, numbers: bool = True) -> str:
    """Return a table. With `numbers`, all columns but the first keep to the right."""

    def line(tag: str, values: Iterable[object]) -> str:
        texts = (f"{value:,.0f}" if isinstance(value, float) else str(value) for value in values)
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"

    body = [line("td", row) for row in rows]
    kinds = ["numbers" if numbers else "words", *(["short"] if len(body) <= _SHORT_ROWS else [])]
    return f'<table class="{" ".join(kinds)}"><thead>{line("th", head)}</thead>{"".join(body)}</table>'


def panels(by_title: dict[str, str]) -> str:
    """Set charts or tables side by side."""
    shown = (f"<figure><figcaption>{escape(title)}</figcaption>{body}</figure>" for title, body in by_title.items())
    return f'<div class="panels">{"".join(shown)}</div>'


def drawn(name: str, view: View) -> str:
    """Return a map without tiles. Its name, which is no user's text, keeps its view apart from the others'."""
    data = json.dumps({**view.data, "frame": name, "tiles": False, "stamp": 1}).replace("<", "\\u003c")
    draw = f'drawMap(document.getElementById("{name}"), {data})'
    return f'<div id="{name}" class="map"></div><script>addEventListener("DOMContentLoaded", () => {draw});</script>'

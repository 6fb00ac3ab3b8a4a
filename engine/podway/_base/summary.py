"""The short summary that Jupyter shows of a scenario or a result."""

from collections.abc import Iterable
from html import escape


def summary_html(title: str, rows: Iterable[tuple[str, str]], notes: Iterable[str] = ()) -> str:
    """Return a table of labels and values. All text stays text: the classes keep Jupyter from reading formulas."""
    cells = "".join(
        f'<tr><th style="text-align:left">{escape(label)}</th><td>{escape(value)}</td></tr>' for label, value in rows
    )
    remarks = "".join(f"<p><small>{escape(note)}</small></p>" for note in notes)
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b><table>{cells}</table>{remarks}</div>'

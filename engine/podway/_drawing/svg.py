"""A plain line chart as SVG, for the report."""

from html import escape

import numpy as np

from podway._base import Floats
from podway._drawing.view import BLUE

_LEFT = 55
_RIGHT = 465
_TOP = 10
_BOTTOM = 215


def _ticks(top: float) -> Floats:
    """Return round values from zero to just past `top`."""
    rough = (top or 1.0) / 5
    step = min(each for each in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)) if each >= rough)
    return np.arange(np.ceil((top or 1.0) / step) + 1) * step


def line_chart(x: Floats, y: Floats, x_title: str, y_title: str) -> str:
    """Return a chart whose axes start at zero."""
    across = _ticks(float(x.max()))
    up = _ticks(float(y.max()))

    def right(value: float) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * value / across[-1]:.1f}"

    def down(value: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * value / up[-1]:.1f}"

    points = " ".join(dict.fromkeys(f"{right(a)},{down(b)}" for a, b in zip(x, y, strict=True)))
    parts = [f'<path d="M{_LEFT} {down(tick)}H{_RIGHT}" stroke="#ddd"/>' for tick in up]
    parts += [f'<text x="{_LEFT - 6}" y="{down(tick)}" dy="4" text-anchor="end">{tick:,g}</text>' for tick in up]
    parts += [f'<text x="{right(tick)}" y="{_BOTTOM + 16}">{tick:,g}</text>' for tick in across]
    parts += [
        f'<text x="260" y="{_BOTTOM + 36}">{escape(x_title)}</text>',
        f'<text transform="translate(12 112) rotate(-90)">{escape(y_title)}</text>',
        f'<polyline points="{points}" fill="none" stroke="{BLUE}" stroke-width="2"/>',
    ]
    return f'<svg viewBox="0 0 490 260" font-size="12" fill="#555" text-anchor="middle">{"".join(parts)}</svg>'

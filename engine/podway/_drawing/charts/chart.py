"""What a chart is made of. All text is plain: whoever draws it escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from numpy.typing import ArrayLike

from podway._base import Floats
from podway._drawing.view import BLUE, GREY


class Threshold(NamedTuple):
    """A dotted line across the chart, at a value of one axis."""

    value: float
    label: str
    colour: str = GREY


@dataclass(frozen=True)
class Axis:
    """It covers the data and the thresholds, unless it has a `span`. Any `categories` stand at 0, 1, 2 and so on."""

    title: str
    from_zero: bool = False
    span: tuple[float, float] | None = None
    thresholds: Sequence[Threshold] = ()
    categories: Sequence[str] = ()


@dataclass(frozen=True)
class Points:
    """A line through points or, unless they are `joined`, a scatter plot. NaN leaves a gap.

    `symbols` and `fills` are one for all points, or one for each. A symbol is ``circle``, ``circle-open`` or ``x``;
    None draws the line alone. `errors` are half the heights of error bars, and `tips` show under the pointer.
    `large` points stand out from others.
    """

    x: ArrayLike
    y: ArrayLike
    name: str = ""
    colour: str = BLUE
    joined: bool = True
    symbols: str | Sequence[str] | None = "circle"
    fills: str | Sequence[str] | None = None
    errors: ArrayLike | None = None
    tips: Sequence[str] = ()
    large: bool = False


@dataclass(frozen=True)
class Bars:
    """Bars from `base` to each value. Horizontal ones are positioned on the y axis. `labels` are written on them."""

    positions: ArrayLike
    values: ArrayLike
    name: str = ""
    colour: str = BLUE
    base: float = 0.0
    horizontal: bool = False
    fills: Sequence[str] | None = None
    labels: Sequence[str] = ()
    tips: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    """Series on two axes. Those with a name are in the legend."""

    x: Axis
    y: Axis
    series: Sequence[Points | Bars]
    legend_title: str = ""


@dataclass(frozen=True)
class HeatMap:
    """A square table, such as one from station to station."""

    values: Floats
    names: Sequence[str]
    unit: str

"""Charts of one figure as demand or a setting varies."""

import math
from itertools import cycle

import pandas as pd

from podway._analysis import Growth
from podway._drawing.charts.chart import Axis, Chart, Points, Threshold
from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY, YELLOW


def growth_chart(growth: Growth, column: str, title: str) -> Chart:
    """Return one figure against the level of demand, with today's level and the limit marked."""
    thresholds = [Threshold(100, "today")]
    if growth.limit < math.inf:
        thresholds.append(Threshold(100 * growth.limit, "capacity", ORANGE))
    line = Points(100 * growth.table.level, growth.table[column])
    return Chart(Axis("Demand (% of today's)", thresholds=thresholds), Axis(title, from_zero=True), [line])


def sweep_chart(table: pd.DataFrame, varied: dict[str, str], column: str, title: str) -> Chart:
    """Return a figure against the first varied setting, with a line for each value of the second."""
    across, *others = varied
    groups = {f"{value:g}": rows for value, rows in table.groupby(others[0])} if others else {"": table}
    lines = []
    for (name, rows), colour in zip(groups.items(), cycle((BLUE, ORANGE, PLUM, SKY, YELLOW, GREY))):
        symbols = ["circle-open" if status == "over_capacity" else "circle" for status in rows.status]
        lines.append(Points(rows[across], rows[column], name, colour, symbols=symbols))
    return Chart(Axis(varied[across]), Axis(title), lines, legend_title=varied[others[0]] if others else "")

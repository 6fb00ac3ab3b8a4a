"""Charts of how well the riders model fits today's travel."""

import pandas as pd

from podway._drawing.charts.chart import Axis, Chart, Points
from podway._drawing.view import GREY, ORANGE


def counts_chart(counts: pd.DataFrame, factor: float | None) -> Chart:
    """Return each stop's modelled boardings against its counted ones.

    One line is where the two are equal, and the other where they are once the model is scaled by `factor`.
    """
    most = float(counts.counted.to_numpy().max(initial=0))
    series = [Points([0, most], [0, most], "Equal", GREY, symbols=None)]
    if factor is not None:
        series.append(
            Points([0, most], [0, most / factor], f"Equal after scaling by {factor:.2f}", ORANGE, symbols=None)
        )
    tips = ["\n".join(lines) for lines in count_tips(counts)]
    series.append(Points(counts.counted, counts.modelled, joined=False, tips=tips))
    return Chart(Axis("Counted boardings a weekday", from_zero=True), Axis("Modelled", from_zero=True), series)


def count_tips(counts: pd.DataFrame) -> list[list[str]]:
    """Return the lines that describe each counted stop."""
    return [
        [f"{stop.name or 'Stop'} ({stop.kind})", f"{stop.counted:,.0f} counted, {stop.modelled:,.0f} modelled"]
        for stop in counts.itertuples()
    ]

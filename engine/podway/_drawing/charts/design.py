"""Charts of what more money or more stations buy."""

import pandas as pd

from podway._design import Layout
from podway._drawing.charts.chart import Axis, Bars, Chart, Points
from podway._drawing.view import BLUE, GREY, ORANGE


def frontier_chart(layouts: list[Layout], picked: int) -> Chart:
    """Return mean trip time against capital, with one layout marked."""
    capital = [each.costs.capital / 1e6 for each in layouts]
    points = _choices(capital, [each.flows.mean_trip_minutes for each in layouts], picked, "{:.2f} min")
    return Chart(Axis(f"Capital (million {layouts[0].costs.currency})"), Axis("Mean trip (minutes)"), [points])


def budget_charts(layouts: list[Layout], picked: int) -> list[Chart]:
    """Return riders and net present value against the capital budget, with one layout marked."""
    axis = Axis(f"Capital budget (million {layouts[0].costs.currency})")
    budgets = [(each.budget or each.costs.capital) / 1e6 for each in layouts]
    riders = _choices(budgets, [each.riders_per_hour for each in layouts], picked, "{:,.0f} riders an hour")
    benefit = _choices(budgets, [each.net_present_value / 1e6 for each in layouts], picked, "{:,.1f} million")
    return [
        Chart(axis, Axis("Riders\nan hour", from_zero=True), [riders]),
        Chart(axis, Axis("Net present value\n(million)", from_zero=True), [benefit]),
    ]


def _choices(millions: list[float], values: list[float], picked: int, value_format: str) -> Points:
    fills = [ORANGE if at == picked else BLUE for at in range(len(values))]
    tips = [f"For {x:,.1f} million: {value_format.format(y)}" for x, y in zip(millions, values, strict=True)]
    return Points(millions, values, colour=GREY, fills=fills, tips=tips)


def siting_chart(stations: pd.DataFrame) -> Chart:
    """Return the riders that each further station adds, with the locked ones in grey."""
    fills = [GREY if locked else BLUE for locked in stations.locked]
    tips = [f"{row.name}\n{row.added:+,.0f}, to {row.riders:,.0f} in all" for row in stations.itertuples()]
    bars = Bars(range(1, len(stations) + 1), stations.added, fills=fills, tips=tips)
    return Chart(Axis("Station, in the order of siting"), Axis("Riders added an hour"), [bars])

"""Charts of an appraisal."""

import pandas as pd

from podway._appraisal import Appraisal
from podway._base import money, money_unit
from podway._drawing.charts.chart import Axis, Bars, Chart, Points, Threshold
from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY


def years_chart(result: Appraisal) -> Chart:
    """Return each year's benefits and costs as bars, and the net present value so far as a line."""
    years = result.years
    size, unit = money_unit(years[["benefits", "costs", "net_present_value"]].abs().max().max(), result.currency)
    series: list[Points | Bars] = [
        Bars(years.year, years.benefits / size, "Benefits", BLUE),
        Bars(years.year, -years.costs / size, "Costs", ORANGE),
        Points(years.year, years.net_present_value / size, "Net present value so far", PLUM, symbols=None),
    ]
    return Chart(Axis("Years from the start of building"), Axis(unit), series)


def sensitivity_chart(result: Appraisal) -> Chart:
    """Return, for each assumption, bars from the net present value to what it is with a lower and a higher one."""
    table = result.sensitivity
    size, unit = money_unit(table[["npv_low", "npv_high"]].abs().max().max(), result.currency)
    base = result.net_present_value
    bars = [(table.npv_low, "If lower", ORANGE), (table.npv_high, "If higher", BLUE)]
    # Where both lead the same way, as a fare near its best does, the shorter bar is drawn again on top.
    hidden = (table.npv_low - base) * (table.npv_high - table.npv_low) > 0
    if hidden.any():
        bars.append((table.npv_low.where(hidden, base), "", ORANGE))
    series = [
        Bars(range(len(table)), amounts / size, name, colour, base=base / size, horizontal=True)
        for amounts, name, colour in bars
    ]
    value = Axis(f"Net present value ({unit})", thresholds=[Threshold(0, "break-even")])
    return Chart(value, Axis("", categories=list(table.assumption + ", " + table["range"])), series)


def range_chart(result: Appraisal) -> Chart | None:
    """Return the range of the benefit-cost ratio against 1, unless the guide's form leaves part of it undefined."""
    low, median, high = result.ratio_range
    forecast = result.benefit_cost_ratio
    if low is None or median is None or high is None or forecast is None:
        return None
    series: list[Points | Bars] = [
        Bars([0], [high], "8 in 10 outcomes", SKY, base=low, horizontal=True, tips=[f"{low:.2f} to {high:.2f}"]),
        Points([median], [0], "Median", BLUE, joined=False, tips=[f"{median:.2f}"], large=True),
        Points([forecast], [0], "As forecast", ORANGE, joined=False, tips=[f"{forecast:.2f}"], large=True),
    ]
    span = (1.1 * min(low, forecast, 0.0), 1.1 * max(high, forecast, 1.0))
    ratio = Axis("Benefit-cost ratio", span=span, thresholds=[Threshold(1, "break-even")])
    above_the_bar = 1.1  # leaves room for the threshold's label
    return Chart(ratio, Axis("", span=(-0.5, above_the_bar), categories=[""]), series)


def sizes_chart(sizes: pd.DataFrame, currency: str, proposal: str = "Proposal") -> Chart:
    """Return net present value against investment for a `sizes_table`, with the proposal and the best size marked."""
    size, unit = money_unit(sizes[["investment", "net_present_value"]].abs().max().max(), currency)

    def points(rows: pd.DataFrame, name: str, colour: str) -> Points:
        tips = [
            f"{row.stations} stations for {money(row.investment, currency)}\n"
            f"Net present value: {money(row.net_present_value, currency)}"
            for row in rows.itertuples()
        ]
        x = rows.investment / size
        return Points(x, rows.net_present_value / size, name, colour, joined=not name, tips=tips, large=bool(name))

    best = "Best size" if sizes.net_present_value.max() > 0 else "Most for its costs"
    series = [points(sizes, "", GREY)]
    if (sizes.is_proposal & sizes.is_best).any():
        series.append(points(sizes[sizes.is_proposal], f"{proposal}: {best.lower()}", ORANGE))
    else:
        series += [points(sizes[sizes.is_proposal], proposal, ORANGE), points(sizes[sizes.is_best], best, BLUE)]
    value = Axis(f"Net present value ({unit})", from_zero=True, thresholds=[Threshold(0, "break-even")])
    return Chart(Axis(f"Investment ({unit})", from_zero=True), value, series)

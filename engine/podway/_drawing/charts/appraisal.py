"""Charts of an appraisal."""

from podway._appraisal import Appraisal
from podway._base import money_unit
from podway._drawing.charts.chart import Axis, Bars, Chart, Points, Threshold
from podway._drawing.view import BLUE, ORANGE, PLUM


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
    series = [
        Bars(range(len(table)), amounts / size, name, colour, base=result.net_present_value / size, horizontal=True)
        for amounts, name, colour in ((table.npv_low, "If lower", ORANGE), (table.npv_high, "If higher", BLUE))
    ]
    value = Axis(f"Net present value ({unit})", thresholds=[Threshold(0, "break-even")])
    return Chart(value, Axis("", categories=list(table.assumption + ", " + table["range"])), series)

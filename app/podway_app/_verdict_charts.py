"""Plotly charts of an appraisal."""

from html import escape

import plotly.graph_objects as go

from podway import Appraisal
from podway._base import money_unit
from podway._drawing import BLUE, GREY, ORANGE, PLUM
from podway_app._charts import blank

_HEIGHT = 350


def years_chart(result: Appraisal) -> go.Figure:
    """Return each year's benefits and costs as bars, and the net present value so far as a line."""
    years = result.years
    size, unit = money_unit(years[["benefits", "costs", "net_present_value"]].abs().max().max(), result.currency)
    figure = blank("Years from the start of building", escape(unit, quote=False))
    figure.add_bar(x=years.year, y=years.benefits / size, name="Benefits", marker_color=BLUE)
    figure.add_bar(x=years.year, y=-years.costs / size, name="Costs", marker_color=ORANGE)
    so_far = years.net_present_value / size
    figure.add_scatter(x=years.year, y=so_far, name="Net present value so far", mode="lines", line_color=PLUM)
    figure.update_layout(barmode="relative", hovermode="x unified", yaxis_hoverformat=",.1f")
    return figure.update_layout(height=_HEIGHT, dragmode=False)


def sensitivity_chart(result: Appraisal) -> go.Figure:
    """Return, for each assumption, bars from the net present value to what it is with a lower and a higher one."""
    table = result.sensitivity
    value = result.net_present_value
    size, unit = money_unit(table[["npv_low", "npv_high"]].abs().max().max(), result.currency)
    figure = blank(f"Net present value ({escape(unit, quote=False)})", "")
    for amounts, name, colour in ((table.npv_low, "If lower", ORANGE), (table.npv_high, "If higher", BLUE)):
        figure.add_bar(
            y=table.assumption + ", " + table["range"],
            x=(amounts - value) / size,
            base=value / size,
            orientation="h",
            name=name,
            marker_color=colour,
            customdata=amounts / size,
            hovertemplate="%{customdata:,.1f}",
        )
    figure.add_vline(
        0, line={"color": GREY, "dash": "dot"}, annotation_text="break-even", annotation_position="bottom right"
    )
    figure.update_yaxes(autorange="reversed", dtick=1)
    return figure.update_layout(barmode="overlay", height=_HEIGHT, dragmode=False)

"""The verdict's small tables: PRT beside the bus, who pays, and what would turn the result."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from podway import Appraisal, Riders
from podway._appraisal import Bus
from podway._base import money
from podway_app._components import widgets


def beside_the_bus(result: Appraisal, bus: Bus, riders: Riders) -> None:
    amount = partial(money, currency=result.currency)
    # A guide's form of the ratio does not fit a bus, so both have the plain one here.
    ratio = result.present_benefits / result.present_costs if result.present_costs > 0 else None
    rows: list[tuple[str, float | None, float | None, Callable[[float], str]]] = [
        ("Riders a weekday", riders.riders_per_day * result.flows.carried_share, bus.riders_per_day, "{:,.0f}".format),
        ("Minutes that a rider gains", riders.minutes_gained_per_rider, bus.minutes_gained_per_rider, "{:.1f}".format),
        ("Investment", result.investment, bus.investment, amount),
        ("Net present value", result.net_present_value, bus.net_present_value, amount),
        ("Benefits over all costs", ratio, bus.benefit_cost_ratio, "{:.2f}".format),
    ]
    widgets.table(
        ["PRT beside a bus", "PRT", "The bus"],
        [(label, *("\N{EN DASH}" if each is None else text(each) for each in pair)) for label, *pair, text in rows],
    )


def who_pays(result: Appraisal) -> None:
    subsidy = result.subsidy_per_year
    transit = result.transit_fares_per_year
    share = f" ({result.fares_per_year / result.operation_per_year:.0%} of it)" if result.operation_per_year else ""
    rows = [
        ("PRT's operation", result.operation_per_year),
        (f"Fares{share}", result.fares_per_year),
        ("Subsidy" if subsidy >= 0 else "Surplus", abs(subsidy)),
    ]
    if transit:
        rows.append((f"Fares that today's transit {'gains' if transit > 0 else 'loses'}", abs(transit)))
    widgets.table(
        ["Who pays, besides the investment", "A year"],
        [(label, money(amount, result.currency)) for label, amount in rows],
    )


def turns(result: Appraisal) -> None:
    title = f"What would make PRT {'stop paying' if result.worth_building else 'pay'}"
    found = result.sensitivity.query("turn != ''")
    if found.empty:
        st.markdown(f"**{title}**")
        st.caption("No change of one assumption alone would.")
    else:
        widgets.table([title, "Each alone"], zip(found.assumption, found.turn, strict=True))

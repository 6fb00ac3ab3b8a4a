"""The verdict page: whether the network is worth building, whether a bus does better, and how sure that is."""

import streamlit as st

from podway import Appraisal
from podway._analysis import Indicator
from podway._appraisal import FINDINGS, appraisal_indicators, appraisal_sources, grounds_of
from podway._base import NoteCode, Severity, money
from podway._drawing import bus_view, range_chart, sensitivity_chart, years_chart
from podway._economics import ratio_form
from podway._model import demand_label, is_prt, prices_of
from podway._writing import csv_bytes
from podway_app._components import widgets
from podway_app._components.charts import show_chart
from podway_app._components.faults import messages
from podway_app._components.map import show_map
from podway_app._components.progress import current_flows
from podway_app._components.settings import sidebar_settings
from podway_app._components.text import plain
from podway_app._pages.verdict import assumptions, sizes, tables
from podway_app._state.names import file_stem
from podway_app._state.session import session

_COLOURS = {"promising": "green", "too_close": "orange", "unlikely": "red", "bus_is_better": "blue"}
_CHART_PX = 380
_ERRORS = "Given the usual errors in forecasts of riders and in estimates of costs."


def show() -> None:
    own = session()
    scenario = own.scenario
    sidebar_settings(with_prices=is_prt(scenario))
    messages()
    if not is_prt(scenario):
        widgets.title(scenario)
        st.info("A verdict is for PRT. Choose it as the congestion model, under Advanced in the sidebar.")
        return
    widgets.title(scenario, f"In prices of {prices_of(scenario).price_year}")
    with st.container():
        flows = current_flows()
        if flows is not None:
            _verdict(own.appraised(flows))
    with st.expander("Change the guide and the assumptions"):
        assumptions.show(scenario)


def _verdict(result: Appraisal) -> None:
    # Whatever comes and goes has a container of its own, so that the charts and the map keep their places.
    with st.container(), st.spinner("Planning a bus to compare with…"):
        notes = result.notes
    of_flows = result.flows.notes
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.markdown(f"### :{_COLOURS[result.finding]}[{FINDINGS[result.finding]}]", anchors=False)
        doubts = [note for note in notes if note.code is NoteCode.NOT_PROMISING]
        st.markdown(plain(" ".join([grounds_of(result), *doubts])))
        best_size = st.container()
    with right:
        if (chart := range_chart(result)) is not None:
            show_chart(chart, "verdict-range", height=170)
        else:
            st.caption("The ratio has no range: in some outcomes, the costs that it divides by are not above zero.")
    widgets.metrics(_figures(result))
    horizon = result.scenario.horizon
    ratio = "The ratio" if horizon.guide is None else "The guide's ratio"
    st.caption(
        f"{ratio} is {ratio_form(horizon)}. "
        f"The range and the chance centre on {horizon.riders_median:.0%} of the forecast's riders."
    )
    with st.container():
        widgets.notes(note for note in of_flows if note.severity is Severity.ERROR)
    _bus_and_payers(result)
    with st.container():
        for note in notes:
            if note.severity is Severity.WARNING and note not in doubts:
                st.caption(f":material/warning: {plain(note)}")

    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.markdown("**Which assumptions matter**", help="Each is moved alone, on the same network.")
        show_chart(sensitivity_chart(result), "verdict-sensitivity", height=_CHART_PX)
    with right:
        tables.turns(result)
    left, right = st.columns([3, 2], gap="medium")
    with right:
        _sources(result)
    with left:
        sizes.show(result, best_size)
        for note in notes:
            if note.severity in (Severity.INFO, Severity.DETAIL):
                st.caption(plain(note))
    with (section := st.expander("Year by year, and item by item", key="verdict-ledger", on_change="rerun")):
        if section.open:
            _ledger(result)


def _figures(result: Appraisal) -> list[Indicator]:
    """Return the figures that answer the page's question."""
    known = {each.label: each for each in appraisal_indicators(result)}
    figures = [known[label] for label in ("Benefit-cost ratio", "Net present value", "Investment") if label in known]
    return [*figures, Indicator("Chance that it pays", 100 * result.chance_above_one, "%", 0, _ERRORS)]


def _bus_and_payers(result: Appraisal) -> None:
    left, right = st.columns(2, gap="medium")
    if result.bus is None:
        with left:
            tables.who_pays(result)
        return
    with left:
        tables.beside_the_bus(result, result.bus, session().riders(result.scenario))
        tables.who_pays(result)
    with right:
        show_map(bus_view(result.scenario, result.bus), "bus-map", reserve_px=None)


def _sources(result: Appraisal) -> None:
    lines = [
        f"{name} {widgets.badge(source.label)} :gray[:small[{plain(source.text)}]]"
        for name, source in appraisal_sources(result).items()
    ]
    st.markdown("  \n".join(["**What it rests on**", *lines]))


def _ledger(result: Appraisal) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show_chart(years_chart(result), "verdict-years", height=_CHART_PX)
        widgets.metrics(each for each in appraisal_indicators(result) if each.label in ("Driving saved", "CO2 saved"))
    with right:
        items = result.items
        signed = items.present_value.where(items.side == "benefit", -items.present_value)
        amounts = [money(amount, result.currency) for amount in signed]
        widgets.table(["Costs and losses are below zero", "Present value"], zip(items["item"], amounts, strict=True))
        file = f"{file_stem(session().scenario)}-appraisal-{demand_label(result.scenario)}.csv"
        st.download_button(
            "Download the years as CSV", lambda: csv_bytes(result.years), file, "text/csv", on_click="ignore"
        )

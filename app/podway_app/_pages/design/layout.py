"""Laying out a network: for one investment, for a range of budgets, or in stages."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

import streamlit as st

from podway import Economics, InputError, Layout, Scenario
from podway._base import money, parse_amount, split_values
from podway._design import bound_text
from podway._drawing import View, layout_view, network_view
from podway._model import Standing, design_standing, is_all_corridors, is_edited, prices_of
from podway_app._components import widgets
from podway_app._components.faults import attempt
from podway_app._components.map import show_map
from podway_app._components.progress import current_flows
from podway_app._components.searches import SearchSlot
from podway_app._components.text import plain
from podway_app._components.typed import investment_and_effort
from podway_app._components.widgets import remembered
from podway_app._pages.design import checks, rules
from podway_app._pages.design.result import pick_point, pick_stage, show_result
from podway_app._state.notations import read_limit
from podway_app._state.page_state import PageState
from podway_app._state.searches.request import Kind
from podway_app._state.session import session

_SEARCH = SearchSlot[Layout | list[Layout]](Kind.LAYOUT)  # one layout, a frontier or stages


class Panel(StrEnum):
    RESULT = "Result"
    CHECKS = "Weak spots"
    RULES = "Building rules"


@dataclass
class LayoutState(PageState):
    investment: str = ""
    effort: str = "normal"
    choose_stations: bool = False
    seconds: int = 15  # for several networks
    stage_budgets: str = ""
    panel: Panel = Panel.RESULT
    searches: int = 0


def show() -> None:
    scenario = session().scenario
    state = session().state(LayoutState)
    currency = (scenario.economics or Economics()).currency
    _controls(state, currency)
    search = _SEARCH.search
    has_given_stations = search is not None and search.request.options.get("choose_stations") is False
    outcome = _SEARCH.outcome(partial(_yearly, currency=currency), with_gap=has_given_stations)
    left, right = st.columns([5, 3])
    with right:
        # A new search gets a new switch. The progress bar's first poll may still carry the old one's choice, which
        # would pass for a click, and turn the panel back.
        widgets.switch("Panel", state, "panel", Panel, key=f"panel-{state.searches}")
        if state.panel == Panel.RULES:
            view = rules.show()
        elif outcome is None or (state.panel == Panel.CHECKS and not outcome.fresh):
            view = _present(state.panel)
        else:
            in_stages = search is not None and search.request.kind is Kind.STAGES
            view = _found(outcome.result, state, in_stages=in_stages, fresh=outcome.fresh)
    with left:
        show_map(view, "layout-map", rules.clicked if view.data.get("picking") else None, reserve_px=230)


def _yearly(objective: float, currency: str) -> str:
    """Describe a search's objective. Where stations are chosen, that is the net benefit with its sign turned."""
    if objective < 0:
        return f"a gain of {money(-objective, currency)} a year"
    return f"a cost of {money(objective, currency)} a year"


def _controls(state: LayoutState, currency: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        investment_and_effort(state, currency, "Locked links are paid for already.", "layout")
        with st.container(width="content", gap=None):
            meaning = "Build only the stations that give the highest net present value. Locked ones stay."
            remembered(st.checkbox, "Choose stations", state, "choose_stations", help=meaning)
            widgets.setting(
                st.checkbox,
                "Survive any closure",
                session().scenario.building.survive_closures,
                rules.edit("survive_closures"),
                help="Keep every station joined to every other when any one link is closed.",
            )
        _button("Lay out", _lay_out, type="primary", help="Choose for each corridor: unbuilt, one-way or two-way.")
        with st.popover("Several networks"):
            _several(state, currency)


def _several(state: LayoutState, currency: str) -> None:
    st.caption(
        "These go by capital budgets and by seconds, not by the investment and the effort. Capital is guideway, "
        "junctions, stations, berths and vehicles, without the other works and contingency."
    )
    remembered(st.number_input, "Search for (seconds)", state, "seconds", min_value=1, max_value=3600, step=5)
    label = "Compare capital budgets" if state.choose_stations else "Cheapest to fastest"
    _button(label, _frontier, help="Lay out a range of networks to pick from.")
    if state.choose_stations:
        label = f"Capital budgets of stages ({plain(currency)})"
        meaning = "Such as 20M; 40M; 80M. Each stage works alone, and contains the one before, with its capital."
        remembered(st.text_input, label, state, "stage_budgets", key="stage-budgets", help=meaning)
        _button("Plan stages", _stages)


def _button(label: str, search: Callable[[LayoutState], None], **options: str) -> None:
    def start() -> None:
        state = session().state(LayoutState)
        search(state)
        state.panel = Panel.RESULT
        state.searches += 1

    st.button(label, on_click=attempt, args=(start,), **options)  # type: ignore[arg-type]


def _lay_out(state: LayoutState) -> None:
    investment = read_limit(state.investment, prices_of(session().scenario).currency)
    _SEARCH.start(investment=investment, choose_stations=state.choose_stations, effort=state.effort)


def _frontier(state: LayoutState) -> None:
    _SEARCH.start(Kind.FRONTIER, choose_stations=state.choose_stations, time_limit=state.seconds)


def _stages(state: LayoutState) -> None:
    currency = prices_of(session().scenario).currency
    try:
        budgets = [parse_amount(word, currency) for word in split_values(state.stage_budgets)]
    except InputError as error:
        raise InputError(f"{error} Give the stages' budgets such as 20M; 40M; 80.5M.") from None
    _SEARCH.start(Kind.STAGES, budgets=budgets, time_limit=state.seconds)


def _present(panel: Panel) -> View:
    """Fill the panel for the present network, and return its map."""
    view = network_view(session().scenario)
    view.add_stations()
    if panel == Panel.RESULT:
        _standing(session().scenario)
        st.caption(
            "Podway weighs guideway against travel time at the prices in the sidebar. Every station is built, unless "
            "you tick **Choose stations**: then you get the network with the highest net present value for the money. "
            "To keep or rule out a corridor, lock or forbid it under Edit."
        )
    elif (flows := current_flows()) is not None and not session().is_stale(flows):
        st.caption("Of the present network.")
        checks.show(flows, view)
    return view


def _standing(scenario: Scenario) -> None:
    if is_all_corridors(scenario):
        st.info("These are the corridors that guideway may follow. Press **Lay out** to choose among them.")
    elif is_edited(scenario):
        st.markdown("This network was designed, and has been edited since.")
    elif design_standing(scenario) is Standing.OUT_OF_DATE:
        st.warning("Demand, prices or the vehicle have changed since this network was designed.")
    elif scenario.record.designed_for:
        st.markdown(plain(f"This network is designed. {bound_text(scenario) or ''}"))


def _found(result: Layout | list[Layout], state: LayoutState, *, in_stages: bool, fresh: bool) -> View:
    """Fill the panel for a search's result, and return its map."""
    if isinstance(result, list):
        result = pick_stage(result) if in_stages else pick_point(result)
    view = layout_view(result)
    if state.panel == Panel.RESULT:
        show_result(result, fresh=fresh)
    else:
        st.caption("Of the network that was found.")
        checks.show(result.flows, view)
    return view

"""The guide, the price year and the appraisal's assumptions, each with where its value comes from."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

import podway
from podway import Scenario
from podway._economics import GUIDES, ratio_form
from podway._model import HORIZON_LABELS, HORIZON_TOPICS, prices_of
from podway_app._components import widgets
from podway_app._components.settings import assumption
from podway_app._components.text import plain
from podway_app._state.page_state import PageState
from podway_app._state.session import session

_NO_GUIDE = "none"
_GUIDE_NAMES = {_NO_GUIDE: "None", "eu": "EU", "germany": "Germany", "uk": "UK", "us": "USA"}
_LABELS = HORIZON_LABELS | {"ratio_form": "The form of the ratio", "price_year": "The guide's price year"}
_HELP = {"trip_worth": "For given trips, fare included. Riders who choose a mode do not use it."}


@dataclass
class AssumptionsState(PageState):
    topic: str = ""


def show(scenario: Scenario) -> None:
    _guide(scenario)
    topic = widgets.switch("Topic", session().state(AssumptionsState), "topic", HORIZON_TOPICS)
    with st.container(horizontal=True):
        for field, label in HORIZON_TOPICS[topic].items():
            assumption(
                scenario,
                field,
                label,
                getattr(scenario.horizon, field),
                partial(_with_value, field),
                width=320,
                key=f"horizon-{field}",
                help=_HELP.get(field),
            )
    st.caption("Prices, the value of time and the discount rate are in the sidebar.")


def _with_value(field: str, scenario: Scenario, value: float) -> Scenario:
    return scenario.replace(horizon=scenario.horizon.replace(**{field: value}))


def _guide(scenario: Scenario) -> None:
    name = scenario.horizon.guide
    with st.container(horizontal=True):
        widgets.setting(
            st.selectbox,
            "Guide",
            name or _NO_GUIDE,
            lambda old, chosen: podway.with_guide(old, None if chosen == _NO_GUIDE else chosen),
            options=[_NO_GUIDE, *GUIDES],
            format_func=lambda each: _GUIDE_NAMES.get(each, each),
            help="Sets the guide's main values and its form of the ratio. No rider changes.",
            width=160,
        )
        widgets.setting(
            st.number_input,
            "Price year",
            prices_of(scenario).price_year,
            with_price_year,
            step=1,
            help="The year whose prices you enter. A guide's amounts are brought to it; no other price changes.",
            width=160,
        )
    text = f"The ratio is {ratio_form(scenario.horizon)}."
    if name is not None:
        guide = GUIDES[name]
        text = (
            f"The main values follow {guide.edition}, as other documents cite it. That does not make this a study by "
            f"that guide. {text}"
        )
        if guide.unchecked:
            text += (
                f" Unchecked: {'; '.join(_LABELS[each][0].lower() + _LABELS[each][1:] for each in guide.unchecked)}."
            )
    st.caption(plain(text))


def with_price_year(scenario: Scenario, year: int) -> Scenario:
    """Return the scenario in another price year. The values that are its guide's follow, and the planner's stay."""
    moved = scenario.replace(economics=prices_of(scenario).replace(price_year=year))
    guide = scenario.horizon.guide
    if guide is None:
        return moved
    before = podway.with_guide(scenario, guide)
    after = podway.with_guide(moved, guide)
    parts = {}
    for part in ("economics", "horizon"):
        own, old, new = (getattr(each, part) for each in (moved, before, after))
        parts[part] = own.replace(
            **{name: value for name, value in new if value != getattr(old, name) == getattr(own, name)}
        )
    return moved.replace(**parts)

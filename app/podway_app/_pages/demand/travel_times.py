"""Journeys before and after: one click shows what is within reach, and a second one the journey between the two."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

import podway
from podway import Isochrones, JourneyComparison, Riders
from podway._analysis import BY_PRT, TODAY
from podway._drawing import MODE_LABELS, View, guideway_view, isochrones_view, journey_view
from podway._model import Point, prices_of
from podway_app._components import widgets
from podway_app._components.map import Click
from podway_app._components.text import plain
from podway_app._state.page_state import PageState
from podway_app._state.session import session

_WAYS = {TODAY: "Today", BY_PRT: "By PRT"}


@dataclass
class Clicked(PageState):
    """The journey's start, and perhaps its end."""

    points: tuple[Point, ...] = ()

    def leave_scenario(self) -> None:
        self.points = ()


def clicked(click: Click) -> None:
    """Take a click as the end of the journey or, once it has both, as a new start, unless it is refused."""
    own = session()
    state = own.state(Clicked)
    points = (*state.points[: len(state.points) % 2], (click.x, click.y))
    _found(own.riders(own.scenario), points)
    state.points = points


def show(result: Riders) -> View:
    """Show the panel, and return the map that goes with it."""
    state = session().state(Clicked)
    view = guideway_view(result.scenario)
    if not state.points:
        st.markdown("**Click a place on the map** to see what lies within 10, 20 and 30 minutes of it.")
        st.markdown("**Then click a second place** to compare that journey today and by PRT.")
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            hint = "Click where the journey ends." if len(state.points) == 1 else "Click a place to start another."
            st.markdown(f"**{hint}**", width="stretch")
            st.button("Clear", on_click=state.leave_scenario)
        found = _found(result, state.points)
        view = _reach(found) if isinstance(found, Isochrones) else _journey(found)
    st.caption(
        "These are estimated times on foot and by transit, between the nearest places that the model has. "
        + ("" if result.scenario.transit else "Without a timetable, today's buses are assumed.")
    )
    view.data["picking"] = True
    return view


def _found(result: Riders, points: tuple[Point, ...]) -> Isochrones | JourneyComparison:
    return podway.isochrones(result, points[0]) if len(points) == 1 else podway.compare_journey(result, *points)


def _reach(found: Isochrones) -> View:
    for name in ("residents", "jobs") if found.scenario.places is not None else ():
        rows = zip(found.totals.minutes, found.totals[f"{name}_today"], found.totals[f"{name}_gained"], strict=True)
        widgets.table(
            [f"{name.capitalize()} within", "Today", "With PRT"],
            [(f"{minutes:g} min", f"{today:,.0f}", f"+{gained:,.0f}") for minutes, today, gained in rows],
        )
    return isochrones_view(found)


def _journey(found: JourneyComparison) -> View:
    currency = prices_of(found.scenario).currency
    for way, total in found.totals.iterrows():
        legs = found.legs[found.legs.way == way]
        head = [f"{_WAYS[way]}, for {total.fare:,.2f} {currency}", f"{total.minutes:.1f} min"]
        widgets.table(head, _leg_rows(legs))
    st.markdown(plain(_outcome(found)))
    return journey_view(found)


def _leg_rows(legs: pd.DataFrame) -> list[tuple[str, str]]:
    rows = []
    for leg in legs.itertuples():
        goal = f" to {leg.end or 'the destination'}" if leg.geometry is not None else ""
        rows.append((MODE_LABELS[leg.mode] + goal, f"{leg.minutes:.1f}"))
    return rows


def _outcome(found: JourneyComparison) -> str:
    if BY_PRT not in found.totals.index:
        return "The stations offer no way for this journey."
    saved = found.totals.minutes[TODAY] - found.totals.minutes[BY_PRT]
    clock = f"PRT is {abs(saved):.1f} min {'quicker' if saved > 0 else 'slower'}"
    if found.prt_wins == (saved > 0):
        return f"{clock}, and wins {'riders' if found.prt_wins else 'nobody'} here."
    wins = "riders" if found.prt_wins else "nobody"
    return f"{clock}, but wins {wins} here, as travellers also weigh fares, walks, waits and changes."

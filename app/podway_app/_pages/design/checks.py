"""A network's weak spots: the closures that hurt most, the turns that are too tight, and what lacks room."""

from typing import Any

import pandas as pd
import streamlit as st

import podway
from podway import Assignment, Scenario
from podway._base import derived
from podway._drawing import View, link_title, mark_fit, mark_turns
from podway._model import fingerprint

_MOST_CLOSURES = 50
_ROW_PX = 28
_ROWS_SHOWN = 6
_closures = derived(podway.closures)
_fit = derived(podway.street_fit)


def show(flows: Assignment, view: View) -> None:
    """List them, and mark them on a map."""
    _show_closures(flows, view)
    _show_turns(flows, view)
    _show_fit(flows.scenario, view)


def _show_closures(flows: Assignment, view: View) -> None:
    meaning = (
        "A stretch between stations or junctions is closed in both directions. The hours are those that the other "
        "riders of one hour lose together, on the fastest routes without traffic."
    )
    st.markdown("**Closures that hurt most**", help=meaning)
    with st.spinner("Closing each stretch…"):
        worst = _closures(flows.scenario)[:_MOST_CLOSURES]
    if worst.empty:
        st.caption("No closure cuts off or delays a trip.")
        return
    shown = {
        "Stretch": [link_title(row.link_ids[0], row.name) for row in worst.itertuples()],
        "Trips cut off": worst.share_cut_off.map("{:.0%}".format),
        "Hours added": worst.hours_added.round(1),
    }
    picked = st.dataframe(
        pd.DataFrame(shown),
        hide_index=True,
        row_height=_ROW_PX,
        height=_height(len(worst)),
        column_config={"Stretch": st.column_config.TextColumn(width=150)},
        key=f"closures-{fingerprint(flows.scenario)}",
        on_select="rerun",
        selection_mode="single-row",
    )
    view.highlight(worst.link_ids[next(iter(picked["selection"]["rows"]), 0)])
    st.caption("The map marks the worst, or the one that you tick.")


def _show_turns(flows: Assignment, view: View) -> None:
    least = flows.scenario.building.least_radius_m
    turns = podway.tight_turns(flows)
    st.markdown("**Turns that are too tight**")
    if not least:
        st.caption("Set a least radius under Building rules to check them.")
    elif turns.empty:
        st.caption(f"No vehicle takes a turn with a radius under {least:g} m.")
    else:
        mark_turns(view, turns)
        shown = {
            "Turn": [link_title(row.link_id, row.name) for row in turns.itertuples()],
            "Radius (m)": turns.radius_m.round(1),
            "Vehicles an hour": turns.flow.round(),
        }
        _table(shown)


def _show_fit(scenario: Scenario, view: View) -> None:
    fit = _fit(scenario)
    stretches = fit.stretches
    meaning = "The clear width is measured between building faces. Set its limits under Building rules."
    st.markdown("**Does it fit?**", help=meaning)
    mark_fit(view, fit)
    if len(stretches):
        rows = list(stretches.itertuples())
        shown = {
            "Stretch": [link_title(row.link_id, row.name) for row in rows],
            "Clear width": [
                f"{row.width_m:.1f} m, {row.finding}" if row.width_m else "Through a building" for row in rows
            ],
            "For (m)": stretches.length_m,
        }
        _table(shown, column_config={"Stretch": st.column_config.TextColumn(width=160)})
    if len(fit.stations):
        _table({"Station without room for its siding": fit.stations.name, "Clear (m)": fit.stations.width_m})
    st.caption(" ".join(fit.notes))


def _table(columns: dict[str, Any], **options: Any) -> None:
    table = pd.DataFrame(columns)
    st.dataframe(table, hide_index=True, row_height=_ROW_PX, height=_height(len(table)), **options)


def _height(rows: int) -> int:
    return _ROW_PX * min(rows, _ROWS_SHOWN) + 38  # and the headings

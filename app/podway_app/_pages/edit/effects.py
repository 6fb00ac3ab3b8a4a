"""The network's figures, and what the last edits did to them."""

from dataclasses import replace

import streamlit as st

from podway._analysis import Indicator
from podway_app._components import widgets
from podway_app._components.progress import current_flows
from podway_app._components.text import plain
from podway_app._pages.edit import log
from podway_app._pages.edit.log import Effect
from podway_app._state.session import session

_LISTED = 5
_LEAST_MONEY = 1e-4  # a smaller share of a cost may be no more than the solver's gap
_MORE_IS_BETTER = ("Riders", "Trips carried", "Net present value")
_STYLE = """<style>
.st-key-edit-figures [data-testid="stMetricValue"] { font-size: 1.15rem; padding: 0; }
.st-key-edit-figures [data-testid="stMetricDelta"] { font-size: 0.8rem; }
</style>"""


def show() -> None:
    own = session()
    figures_box = st.container(key="edit-figures", gap="xsmall")
    result = current_flows(0.5)
    log.note_flows(own, result)
    effects = log.effects(own, _LISTED)
    st.html(_STYLE)
    with figures_box:
        if effects:
            st.markdown(f":gray[Last edit:] **{plain(effects[0].text)}**")
        _metrics(log.present_figures(own), effects[0].before if effects else [])
    with st.container():
        if result is not None and not own.is_stale(result) and result.status == "over_capacity":
            widgets.notes(result.notes)
    if len(effects) > 1:
        with st.container(key="earlier-edits", gap="xsmall"):
            st.markdown("**Earlier edits**")
            for effect in effects[1:]:
                st.caption(f"**{plain(effect.text)}**: {plain(_changes(effect))}")


def _change(figure: Indicator, before: list[Indicator]) -> str:
    """Return a figure's change with its sign, or nothing if it has none or has no match in label and unit."""
    old = next((each for each in before if (each.label, each.unit) == (figure.label, figure.unit)), None)
    if old is None:
        return ""
    if figure.decimals is None:  # money, whose last digits mean nothing
        change = figure.value - old.value
        if abs(change) <= _LEAST_MONEY * abs(old.value):
            return ""
        old = replace(old, value=0)
        figure = replace(figure, value=float(f"{change:.3g}"))
    return widgets.change_text(old, figure)


def _metrics(figures: list[Indicator], before: list[Indicator]) -> None:
    for first in range(0, len(figures), 2):
        for column, figure in zip(st.columns(2, gap="xsmall"), figures[first:], strict=False):
            # Streamlit takes only a hyphen for a minus.
            delta = _change(figure, before).replace("\N{MINUS SIGN}", "-") or None
            column.metric(
                figure.label,
                plain(figure.text),
                delta and delta[0] + plain(delta[1:]),
                "normal" if figure.label in _MORE_IS_BETTER else "inverse",
                help=figure.meaning,
            )


def _changes(effect: Effect) -> str:
    changes = [f"{each.label.lower()} {change}" for each in effect.after if (change := _change(each, effect.before))]
    if not effect.solved:
        changes.append("not solved on its own")
    return ", ".join(changes) or "no change in the figures"

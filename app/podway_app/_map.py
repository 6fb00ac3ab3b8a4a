"""The map as a Streamlit component. It stays mounted between runs, and so keeps its view."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Any

import streamlit as st

from podway._drawing import View, map_script, map_styles
from podway_app._faults import attempt

_MOUNT = """
export default function ({ parentElement, data, setTriggerValue }) {
  const box = parentElement.querySelector(".map-box");
  const view = JSON.parse(data.view);
  const [red, green, blue] = getComputedStyle(parentElement).color.match(/\\d+/g).map(Number);
  view.dark = red + green + blue > 400;
  view.stamp = `${data.stamp} ${view.dark}`;
  box.style.height = `max(420px, calc(100vh - ${data.reserve}px))`;
  drawMap(box, view, data.clickable ? (click) => setTriggerValue("click", click) : null);
}
"""


class Target(StrEnum):
    """What a click lands on, as the map's script names it."""

    STATION = "station"
    LINK = "link"
    GROUND = "ground"


@dataclass(frozen=True)
class Click:
    """Where the map was clicked, and on what. The ground has no id."""

    target: Target
    id: str | None
    x: float
    y: float


@cache
def _component() -> Callable[..., Any]:
    html = '<div class="map-box"></div>'
    return st.components.v2.component(
        "podway_map", html=html, css=map_styles(), js=map_script() + _MOUNT, isolate_styles=False
    )


def _click(sent: dict[str, Any]) -> Click:
    return Click(Target(sent["kind"]), sent.get("id"), float(sent["x"]), float(sent["y"]))


def show_map(view: View, key: str, on_click: Callable[[Click], object] | None = None, *, reserve_px: int = 270) -> None:
    """Draw a view that fills the window but for `reserve_px`."""

    def clicked() -> None:
        sent = st.session_state[key].get("click")
        if sent and on_click is not None:
            attempt(lambda: on_click(_click(sent)))

    text = json.dumps(view.data, separators=(",", ":"))
    data = {
        "view": text,
        "stamp": hashlib.blake2b(text.encode(), digest_size=8).hexdigest(),
        "reserve": reserve_px,
        "clickable": on_click is not None,
    }
    _component()(key=key, data=data, on_click_change=clicked)

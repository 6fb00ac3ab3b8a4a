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
from podway._model import Point
from podway_app._components.faults import attempt

_MOUNT = """
export default function ({ parentElement, data, setTriggerValue }) {
  const box = parentElement.querySelector(".map-box");
  const view = JSON.parse(data.view);
  const [red, green, blue] = getComputedStyle(parentElement).color.match(/\\d+/g).map(Number);
  view.dark = red + green + blue > 400;
  view.stamp = `${data.stamp} ${view.dark}`;
  box.style.height = data.reserve === null ? "420px" : `max(420px, calc(100vh - ${data.reserve}px))`;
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
    shift: bool = False


@dataclass(frozen=True)
class Drop:
    """Where a station was dragged to."""

    station_id: str
    x: float
    y: float


@dataclass(frozen=True)
class Box:
    """A rectangle that was dragged: west, south, east and north."""

    bounds: tuple[float, float, float, float]


@dataclass(frozen=True)
class Waypoints:
    """All the points of a route so far."""

    points: tuple[Point, ...]
    finished: bool


class Escape:
    """The key was pressed on the map."""


Gesture = Drop | Box | Waypoints | Escape


@cache
def _component() -> Callable[..., Any]:
    html = '<div class="map-box"></div>'
    return st.components.v2.component(
        "podway_map", html=html, css=map_styles(), js=map_script() + _MOUNT, isolate_styles=False
    )


def _action(sent: dict[str, Any]) -> Click | Gesture:
    match sent["kind"]:
        case "drop":
            return Drop(sent["id"], float(sent["x"]), float(sent["y"]))
        case "box":
            west, south, east, north = map(float, sent["bounds"])
            return Box((west, south, east, north))
        case "route":
            return Waypoints(tuple((float(x), float(y)) for x, y in sent["points"]), bool(sent["finished"]))
        case "escape":
            return Escape()
    return Click(Target(sent["kind"]), sent.get("id"), float(sent["x"]), float(sent["y"]), bool(sent.get("shift")))


def show_map(
    view: View,
    key: str,
    on_click: Callable[[Click], object] | None = None,
    *,
    on_gesture: Callable[[Gesture], object] | None = None,
    reserve_px: int | None = 270,
) -> None:
    """Draw a view that fills the window but for `reserve_px` or, with None, has the least height.

    Gestures come only if its data has ``editing``.
    """

    def hand_on(action: Click | Gesture) -> None:
        if isinstance(action, Click):
            if on_click is not None:
                on_click(action)
        elif on_gesture is not None:
            on_gesture(action)

    def clicked() -> None:
        if sent := st.session_state[key].get("click"):
            attempt(lambda: hand_on(_action(sent)))

    text = json.dumps(view.data, separators=(",", ":"))
    data = {
        "view": text,
        "stamp": hashlib.blake2b(text.encode(), digest_size=8).hexdigest(),
        "reserve": reserve_px,
        "clickable": on_click is not None or on_gesture is not None,
    }
    _component()(key=key, data=data, on_click_change=clicked)

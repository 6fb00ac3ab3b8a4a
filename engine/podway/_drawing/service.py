"""The map of a simulation: waits at the stations, and a playback."""

import math
from typing import Any

import numpy as np

from podway._drawing.playback import add_playback
from podway._drawing.view import GREY, ORANGE, PLUM, YELLOW, View, entry, link_title
from podway._simulation import Simulation

_SCALE = ("#fdf0b8", YELLOW, ORANGE, PLUM)
_STEPS = (0.25, 0.5, 1.0)  # of the target wait


def service_view(result: Simulation, playback_s: float = math.inf) -> View:
    """Return the stations, coloured by their mean wait, with at most so many seconds of playback."""
    scenario = result.flows.scenario
    stations = result.stations
    view = View(scenario)
    links = scenario.network.links
    built = np.flatnonzero(links.built & (links.tracks > 0))
    titles = [[link_title(link.link_id, link.name)] for link in links.iloc[built].itertuples()]
    view.add_lines(shape=built, colour=GREY, width=2, tip=titles)
    view.add_stations([_tip(station, result.stable) for station in stations.to_dict("records")])
    low, middle, high = steps = [share * scenario.service.target_wait_s for share in _STEPS]
    for point, wait in zip(view.data["points"], stations.mean_wait_s, strict=True):
        point["colour"] = GREY if math.isnan(wait) else _SCALE[np.digitize(wait, steps)]
        point["radius"] *= 1.4
    labels = [f"Under {low:g} s", f"{low:g} to {middle:g} s", f"{middle:g} to {high:g} s", f"{high:g} s or more"]
    entries = [entry(label, colour, dot=True) for label, colour in zip(labels, _SCALE, strict=True)]
    if stations.mean_wait_s.isna().any():
        entries.append(entry("Nobody boards", GREY, dot=True))
    view.add_legend("Mean wait at a station" if result.stable else "Mean wait, still growing", entries)
    add_playback(view, result, playback_s)
    return view


def _tip(station: dict[Any, Any], stable: bool) -> list[str]:
    lines = [f"{station['parties_per_hour']:,.0f} parties an hour"]
    if stable and not math.isnan(station["mean_wait_s"]):
        lines.append(f"Mean wait {station['mean_wait_s']:,.0f} s, nine in ten within {station['p90_wait_s']:,.0f} s")
    if not math.isnan(station["berths"]):
        lines.append(f"Berths: {station['berths']:,.0f}, in use {station['berth_use']:.0%} of the time")
    return lines

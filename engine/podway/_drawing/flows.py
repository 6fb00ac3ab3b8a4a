"""The directional bandwidth map of an assignment."""

import numpy as np
import pandas as pd

from podway._assignment import Assignment, workings
from podway._drawing.close_up import add_close_up
from podway._drawing.view import BLUE, ORANGE, PLUM, SKY, WHITE, YELLOW, View, entry, link_title

COLOURINGS = ("Load", "Speed", "Empty share")
_SCALE = (SKY, BLUE, YELLOW, ORANGE, PLUM)


def flow_view(result: Assignment, colouring: str = "Load") -> View:
    """Return a band for each direction that has flow: as wide as the flow, and on its right-hand side."""
    arcs = workings(result).setup.arcs
    used = result.links.flow.to_numpy() > 1e-6
    links = result.links[used]
    order = arcs.link_order[used]
    view = View(result.scenario, fitted_to=arcs.link[order])
    title, labels, grade = _grades(links, colouring)
    view.add_legend(title, [entry(label, colour) for label, colour in zip(labels, _SCALE, strict=True)])
    view.add_lines(
        shape=arcs.link[order],
        back=arcs.backward[order],
        id=links.link_id,
        colour=np.array(_SCALE)[grade],
        width=view.widths(links.flow.to_numpy(), "Vehicles an hour, each way"),
        tip=[_tip(link) for link in links.to_dict("records")],
        side=True,
        arrow=True,
    )
    view.data["legend"][-1]["entries"].append(entry("Station", WHITE, dot=True))
    view.add_stations()
    add_close_up(view, result)
    return view


def _grades(links: pd.DataFrame, colouring: str) -> tuple[str, list[str], np.ndarray]:
    """Return the legend's title and labels, and each link's place among them."""
    if colouring == "Speed":
        share = 1 - links.delay_s / links.time_s.where(links.time_s > 0, 1.0)
        labels = ["Full line speed", "90% or more", "75 to 90%", "50 to 75%", "Under 50%"]
        return "Speed", labels, np.digitize(share, [0.99, 0.9, 0.75, 0.5])
    if colouring == "Empty share" and "empty" in links:
        labels = ["Under 10%", "10 to 25%", "25 to 50%", "50 to 75%", "75% or more"]
        return (
            "Vehicles running empty",
            labels,
            np.digitize(links["empty"] / links.flow, [0.1, 0.25, 0.5, 0.75]),
        )
    if "free_flow_limit" not in links:
        labels = ["Under 50%", "50 to 80%", "80 to 100%", "100 to 125%", "Over 125%"]
        return "Flow against capacity", labels, np.digitize(links.load, [0.5, 0.8, 0.999, 1.25])
    busy = np.digitize(links.flow / links.free_flow_limit, [0.5, 0.98]) + links.congested
    labels = ["Light", "Busy", "At the limit for line speed", "Congested", "Full"]
    return "Load", labels, np.where(links.load > 0.98, 4, busy)


def _tip(link: dict[str, float]) -> list[str]:
    title = link_title(str(link["link_id"]), str(link["name"]))
    if "empty" not in link:
        return [
            title,
            f"{link['flow']:,.0f} vehicles an hour, {link['load']:.0%} of capacity",
            f"Time {link['time']:.3g}",
        ]
    return [
        title,
        f"{link['flow']:,.0f} vehicles an hour, {link['empty']:,.0f} of them empty",
        f"{link['load']:.0%} of capacity, {link['speed_kph']:.0f} km/h, {link['length_m']:,.0f} m",
    ]

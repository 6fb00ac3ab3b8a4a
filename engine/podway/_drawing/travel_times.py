"""Maps of journeys before and after."""

import numpy as np
import shapely

from podway._analysis import BY_PRT, TODAY, Isochrones, JourneyComparison
from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY, YELLOW, View, entry
from podway._model import Point, Scenario

MODE_LABELS = {
    "walk": "Walk",
    "wait": "Wait",
    "stairs": "Stairs or lift",
    "prt": "PRT",
    "rail": "Train",
    "subway": "Metro",
    "tram": "Tram",
    "bus": "Bus",
    "assumed bus": "Assumed bus",
}
# From the nearest ring outwards.
_TODAY_COLOURS = ("#17507f", BLUE, SKY)
_GAINED_COLOURS = (PLUM, ORANGE, YELLOW)


def guideway_view(scenario: Scenario) -> View:
    """Return the built guideway in grey, and the stations, to draw journeys over."""
    view = View(scenario)
    links = scenario.network.links
    if not links.built.all():
        view.add_lines(shape=np.flatnonzero(links.built), colour=GREY, width=2.5)
    view.add_stations()
    return view


def journey_view(journey: JourneyComparison) -> View:
    """Return both ways of a journey, each on its own side of the street. Walks are dashed."""
    view = guideway_view(journey.scenario)
    entries = []
    for way, label, colour in ((TODAY, "Today", BLUE), (BY_PRT, "By PRT", ORANGE)):
        legs = journey.legs[(journey.legs.way == way) & journey.legs.geometry.notna()]
        if len(legs):
            on_foot = (legs["mode"] == "walk").to_numpy()
            view.add_lines(
                shape=view.add_shapes(legs.geometry.to_numpy()),
                colour=colour,
                width=np.where(on_foot, 3.5, 5.5),
                dashed=on_foot,
                side=way == TODAY,
                tip=[[f"{label}: {MODE_LABELS[leg.mode]}", f"{leg.minutes:.1f} min"] for leg in legs.itertuples()],
            )
            view.keep_in_view(shapely.get_coordinates(legs.geometry.to_numpy()))
            entries.append(entry(label, colour))
    view.add_legend("The journey", [*entries, entry("On foot", GREY, 3, dashed=True)])
    _mark(view, journey.origin, "From")
    _mark(view, journey.destination, "To")
    return view


def isochrones_view(found: Isochrones) -> View:
    """Return what is within reach today in blues, and what PRT brings nearer in warm colours."""
    view = guideway_view(found.scenario)
    limits = found.totals.minutes.tolist()
    for gained, title, colours in ((False, "Today, within", _TODAY_COLOURS), (True, "Newly within", _GAINED_COLOURS)):
        entries = []
        for area in found.areas[found.areas.gained == gained].itertuples():
            colour = colours[limits.index(area.minutes) % len(colours)]
            view.add_area(area.geometry, colour, opacity=0.45)
            entries.append(entry(f"{area.minutes:g} min", colour, 9))
        if entries:
            view.add_legend(title, entries)
    view.keep_in_view(shapely.get_coordinates(found.areas.geometry.to_numpy()))
    _mark(view, found.origin, "From")
    return view


def _mark(view: View, point: Point, label: str) -> None:
    view.add_mark(*point, YELLOW, label=label, radius=8)

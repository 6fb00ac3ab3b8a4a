"""Maps of where people are, where they travel, and who would ride."""

import math
from typing import Any

import numpy as np
import pandas as pd

from podway._demand import Riders
from podway._drawing.charts.demand import count_tips
from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY, YELLOW, View, entry
from podway._model import Scenario, points_in

_WALKS = ((300, "Under 300 m", BLUE), (500, "300 to 500 m", SKY), (math.inf, "Further, within reach", YELLOW))
_SHARES = ((0.02, "Under 2%", GREY), (0.1, "2 to 10%", SKY), (0.2, "10 to 20%", BLUE), (math.inf, "20% or more", PLUM))
_GAINS = ((4, "Under 4", SKY), (8, "4 to 8", BLUE), (12, "8 to 12", ORANGE), (math.inf, "12 or more", PLUM))
_FITS = ((0.5, "Under half", ORANGE), (2.0, "Half to twice", BLUE), (math.inf, "Over twice", PLUM))


def demand_layers(result: Riders) -> list[str]:
    """Return the layers that `demand_view` can draw of a result."""
    people = [] if result.scenario.places is None else ["Residents", "Jobs"]
    counts = [] if result.counts is None or result.counts.empty else ["Counts"]
    gains = [] if result.minutes_gained_per_rider is None else ["Gains"]
    return ["Riders", *gains, "Journeys", *people, "Walks", *counts]


def demand_view(result: Riders, layer: str = "Riders") -> View:
    """Return one of `demand_layers` as discs, under the built guideway and the stations."""
    scenario = result.scenario
    ends = result.places
    view = View(scenario)
    if layer in ("Residents", "Jobs"):
        _add_people(view, scenario, layer)
    elif layer == "Counts" and result.counts is not None:
        _add_counts(view, result.counts)
    elif layer == "Gains":
        _add_gains(view, ends)
    else:
        title, scale, grade = _grades(ends, layer)
        tips = [_tip(end) for end in ends.itertuples()]
        view.add_dots(points_in(ends), ends.journeys.to_numpy(), [scale[at][1] for at in grade], tips)
        view.add_legend(title, [entry(label, colour, dot=True) for label, colour in scale])
        view.add_legend("A disc's area: journeys", [])
    links = scenario.network.links
    if not links.built.all():
        built = np.flatnonzero(links.built)
        view.add_lines(shape=built, id=links.link_id.iloc[built], colour=GREY, width=2.5)
    view.add_stations(
        [
            [f"{row.boardings:,.0f} board and {row.alightings:,.0f} alight an hour"]
            for row in result.stations.itertuples()
        ]
    )
    return view


def places_view(scenario: Scenario) -> View:
    """Return a scenario's residents and its stations."""
    view = View(scenario)
    if scenario.places is not None:
        _add_people(view, scenario, "Residents")
    view.add_stations()
    return view


def _add_people(view: View, scenario: Scenario, layer: str) -> None:
    if scenario.places is None:
        return
    places = scenario.places.table
    source = scenario.places.residents_source if layer == "Residents" else scenario.places.jobs_source
    colour = ORANGE if layer == "Residents" else PLUM
    values = places[layer.lower()].to_numpy()
    tips = [[f"{row.residents:,.0f} residents", f"{row.jobs:,.0f} jobs"] for row in places.itertuples()]
    view.add_dots(points_in(places), values, [colour] * len(places), tips)
    view.add_legend(
        f"{layer} ({source.label})", [entry(f"{values.sum():,.0f} in all, by a disc's area", colour, dot=True)]
    )


def _add_gains(view: View, ends: pd.DataFrame) -> None:
    each = (ends.minutes_gained / ends.riders).fillna(0)
    grade = np.digitize(each, [limit for limit, _, _ in _GAINS])
    tips = [
        [f"Each rider gains {gain:.1f} weighted minutes", f"{riders:,.1f} riders an hour start or end here"]
        for gain, riders in zip(each, ends.riders, strict=True)
    ]
    view.add_dots(points_in(ends), ends.minutes_gained.to_numpy(), [_GAINS[at][2] for at in grade], tips)
    view.add_legend("Minutes that a rider gains", [entry(label, colour, dot=True) for _, label, colour in _GAINS])
    view.add_legend("A disc's area: all riders' gain", [])


def _add_counts(view: View, counts: pd.DataFrame) -> None:
    grade = np.digitize((counts.modelled / counts.counted).fillna(1), [limit for limit, _, _ in _FITS[:-1]])
    larger = np.maximum(counts.counted, counts.modelled).to_numpy()
    view.add_dots(points_in(counts), larger, [_FITS[at][2] for at in grade], count_tips(counts))
    view.add_legend("Modelled over counted", [entry(label, colour, dot=True) for _, label, colour in _FITS])
    view.add_legend("A disc's area: the larger of the two", [])


def _grades(ends: pd.DataFrame, layer: str) -> tuple[str, list[tuple[str, str]], np.ndarray]:
    """Return the legend's title, its labels with their colours, and each end's place among them."""
    if layer == "Journeys":
        return "Journeys by any mode", [("Start or end here", BLUE)], np.zeros(len(ends), int)
    if layer == "Walks":
        scale = [(label, colour) for _, label, colour in _WALKS] + [("Beyond a walk", GREY)]
        return "Walk to a station", scale, np.digitize(ends.walk_m, [limit for limit, _, _ in _WALKS])
    share = (ends.riders / ends.journeys).fillna(0)
    return (
        "Share that rides",
        [(label, colour) for _, label, colour in _SHARES],
        np.digitize(share, [limit for limit, _, _ in _SHARES]),
    )


def _tip(end: Any) -> list[str]:
    walk = f"{end.walk_m:,.0f} m to a station" if math.isfinite(end.walk_m) else "Beyond a walk"
    return [f"{end.riders:,.0f} of {end.journeys:,.0f} journeys an hour ride", walk]

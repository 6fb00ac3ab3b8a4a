"""Maps of what is built, and of what a design would build."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY, WHITE, YELLOW, View, entry, link_title
from podway._model import Scenario


@dataclass(frozen=True)
class Kind:
    """One kind of link on a map."""

    label: str
    colour: str
    width: float
    dashed: bool = False


def kinds_view(scenario: Scenario, kinds: list[tuple[Kind, pd.Series]]) -> View:
    """Draw each link as the first kind that it is, with arrows on built one-way track."""
    view, links = View(scenario), scenario.network.links
    which = np.select([np.asarray(chosen) for _, chosen in kinds], np.arange(len(kinds)), -1)
    rows = np.flatnonzero(which >= 0)
    styles = [kinds[at][0] for at in which[rows]]
    links, thin = links.iloc[rows], 0.6 if len(rows) > 1500 else 1.0
    view.add_lines(
        shape=rows,
        id=links.link_id,
        colour=[kind.colour for kind in styles],
        width=[kind.width * thin for kind in styles],
        dashed=[kind.dashed for kind in styles],
        arrow=~links.two_way & (links.built | (links.plan == "candidate")),
        tip=[
            [
                link_title(link.link_id, link.name),
                kind.label,
                f"{link.length_m:,.0f} m, {link.speed_kph:.0f} km/h, tracks each way: {link.tracks}",
            ]
            for link, kind in zip(links.itertuples(), styles, strict=True)
        ],
    )
    shown = [kinds[at][0] for at in np.unique(which[rows])]
    entries = [entry(kind.label, kind.colour, kind.width, dashed=kind.dashed) for kind in shown]
    view.add_legend("Guideway", [*entries, entry("Station", WHITE, dot=True)])
    return view


def network_view(scenario: Scenario) -> View:
    """Return the links by their state, without stations."""
    links = scenario.network.links
    built = links.built & (links.tracks > 0)
    return kinds_view(
        scenario,
        [
            (Kind("Candidate", YELLOW, 4, dashed=True), (links.plan == "candidate") & ~built),
            (Kind("Candidate, built", YELLOW, 4), links.plan == "candidate"),
            (Kind("Forbidden", ORANGE, 2, dashed=True), (links.plan == "forbidden") & ~built),
            (Kind("Not built", GREY, 1.5, dashed=True), ~built),
            (Kind("Existing (locked)", PLUM, 4), links.plan == "locked"),
            (Kind("Two-way", BLUE, 4), links.two_way),
            (Kind("One-way", SKY, 3), built),
        ],
    )


def design_view(scenario: Scenario) -> View:
    """Return the candidates of a designed scenario, over the links that exist anyway."""
    links = scenario.network.links
    candidate = links.plan == "candidate"
    view = kinds_view(
        scenario,
        [
            (Kind("Build", ORANGE, 6), candidate & links.built),
            (Kind("Do not build", GREY, 3, dashed=True), candidate),
            (Kind("Existing", BLUE, 2.5), links.built & (links.tracks > 0)),
        ],
    )
    view.add_stations()
    return view


def tracks_view(scenario: Scenario, widened: Iterable[str]) -> View:
    """Return the built links by their number of tracks, with the `widened` ones picked out."""
    links = scenario.network.links
    new = links.link_id.isin(list(widened))
    view = kinds_view(
        scenario,
        [
            (Kind("Widened to 3 tracks or more", PLUM, 9), new & (links.tracks > 2)),
            (Kind("Widened to 2 tracks", ORANGE, 6), new & (links.tracks == 2)),
            (Kind("A first track", YELLOW, 4), new),
            (Kind("Several tracks already", BLUE, 6), links.built & (links.tracks > 1)),
            (Kind("One track", SKY, 2.5), links.built & (links.tracks == 1)),
        ],
    )
    view.add_stations()
    return view

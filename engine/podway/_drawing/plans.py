"""Maps of what is built, and of what a design would build."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from podway._analysis import StreetFit
from podway._assignment import tight_turns
from podway._design import Layout
from podway._drawing.close_up import add_close_up
from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY, WHITE, YELLOW, View, entry, link_title
from podway._model import FORBIDDEN, Scenario, forbidden_links, is_prt


@dataclass(frozen=True)
class LinkStyle:
    """One kind of link on a map."""

    label: str
    colour: str
    width: float
    dashed: bool = False


def kinds_view(scenario: Scenario, kinds: list[tuple[LinkStyle, pd.Series]]) -> View:
    """Draw each link as the first kind that it is, with arrows on built one-way track."""
    view = View(scenario)
    links = scenario.network.links
    which = np.select([np.asarray(chosen) for _, chosen in kinds], np.arange(len(kinds)), -1)
    rows = np.flatnonzero(which >= 0)
    styles = [kinds[at][0] for at in which[rows]]
    links = links.iloc[rows]
    thin = 0.6 if len(rows) > 1500 else 1.0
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
    view.add_legend("Guideway" if is_prt(scenario) else "Roads", [*entries, entry("Station", WHITE, dot=True)])
    return view


def network_view(scenario: Scenario) -> View:
    """Return the links by their state and the planner's areas, without stations."""
    links = scenario.network.links
    built = links.built & (links.tracks > 0)
    view = kinds_view(
        scenario,
        [
            (LinkStyle("Candidate", YELLOW, 4, dashed=True), (links.plan == "candidate") & ~built),
            (LinkStyle("Candidate, built", YELLOW, 4), links.plan == "candidate"),
            (LinkStyle("Forbidden", ORANGE, 2, dashed=True), ~built & forbidden_links(scenario)),
            (LinkStyle("Not built", GREY, 1.5, dashed=True), ~built),
            (LinkStyle("Existing (locked)", PLUM, 4), links.plan == "locked"),
            (LinkStyle("Two-way", BLUE, 4), links.two_way),
            (LinkStyle("One-way", SKY, 3), built),
        ],
    )
    _add_areas(view, scenario)
    return view


def _add_areas(view: View, scenario: Scenario) -> None:
    entries = {}
    for area in scenario.building.areas:
        colour = ORANGE if area.factor == FORBIDDEN else YELLOW
        view.add_area(shapely.from_wkt(area.outline), colour)
        entries[colour] = entry("Forbidden" if colour == ORANGE else "Another price", colour, 1)
    if entries:
        view.add_legend("Areas", list(entries.values()))


def layout_view(layout: Layout) -> View:
    """Return a layout with its stations, those that it leaves out, and its tight turns."""
    view = network_view(layout.scenario)
    left_out = layout.left_out
    for station in left_out.itertuples():
        view.add_mark(station.x, station.y, GREY, tip=[station.name, "Left out"])
    if len(left_out):
        view.data["legend"][0]["entries"].append(entry("Station left out", GREY, dot=True))
    view.add_stations()
    mark_turns(view, tight_turns(layout.flows))
    add_close_up(view, layout.flows)
    return view


def mark_turns(view: View, turns: pd.DataFrame) -> None:
    """Mark the rows of `tight_turns`, unless a view has its marks already."""
    legend = entry("Turn that is too tight", PLUM, dot=True)
    if turns.empty or legend in view.data["legend"][0]["entries"]:
        return
    view.data["legend"][0]["entries"].append(legend)
    for turn in turns.itertuples():
        radius = f"A turn of {turn.radius_m:.1f} m, at {turn.speed_kph:.0f} km/h"
        view.add_mark(turn.x, turn.y, PLUM, tip=[link_title(turn.link_id, turn.name), radius])


def mark_fit(view: View, fit: StreetFit) -> None:
    """Mark the narrowest point of each tight stretch, and the stations without room."""
    for row in fit.stretches.itertuples():
        tip = [link_title(row.link_id, row.name), f"{row.finding.capitalize()}: {row.width_m:.1f} m clear"]
        view.add_mark(row.x, row.y, ORANGE, tip=tip)
    for row in fit.stations.itertuples():
        view.add_mark(row.x, row.y, ORANGE, tip=[row.name, f"No room for its siding: {row.width_m:.1f} m clear"])
    if len(fit.stretches) or len(fit.stations):
        view.data["legend"][0]["entries"].append(entry("Short of room", ORANGE, dot=True))


def mark_corners(view: View, corners: Sequence[tuple[float, float]]) -> None:
    """Show an area that is being drawn."""
    for x, y in corners:
        view.add_mark(x, y, YELLOW)
    if len(corners) > 1:
        view.add_area(shapely.LineString(corners), ORANGE)


def design_view(scenario: Scenario) -> View:
    """Return the candidates of a designed scenario, over the links that exist anyway."""
    links = scenario.network.links
    candidate = links.plan == "candidate"
    view = kinds_view(
        scenario,
        [
            (LinkStyle("Build", ORANGE, 6), candidate & links.built),
            (LinkStyle("Do not build", GREY, 3, dashed=True), candidate),
            (LinkStyle("Existing", BLUE, 2.5), links.built & (links.tracks > 0)),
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
            (LinkStyle("Widened to 3 tracks or more", PLUM, 9), new & (links.tracks > 2)),
            (LinkStyle("Widened to 2 tracks", ORANGE, 6), new & (links.tracks == 2)),
            (LinkStyle("A first track", YELLOW, 4), new),
            (LinkStyle("Several tracks already", BLUE, 6), links.built & (links.tracks > 1)),
            (LinkStyle("One track", SKY, 2.5), links.built & (links.tracks == 1)),
        ],
    )
    view.add_stations()
    return view

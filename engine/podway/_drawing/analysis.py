"""Maps for analysis: differences, select link, desire lines and catchments."""

import numpy as np
import pandas as pd
import shapely

from podway._analysis import Comparison, LinkUsers, matched_links
from podway._assignment import Assignment, workings
from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY, View, entry, link_title
from podway._model import Scenario, station_points

_NOTICEABLE = 0.5  # vehicles an hour


def compared_lines(before: Assignment, after: Assignment, comparison: Comparison) -> pd.DataFrame:
    """Return a comparison's links, with their ``name`` and ``geometry``."""
    return comparison.links.join(matched_links(before, after)[["name", "geometry"]])


def difference_view(before: Assignment, after: Assignment, comparison: Comparison) -> View:
    """Return bands as wide as the change in flow, and every link that only one side has."""
    view = View(after.scenario)
    links = compared_lines(before, after, comparison)
    links = links[(links.change.abs() > _NOTICEABLE) | (links.present != "both")]
    kinds = [
        ("Only in this scenario", PLUM),
        ("Only in the other", GREY),
        ("More vehicles", ORANGE),
        ("Fewer vehicles", BLUE),
    ]
    kind = np.select([links.present == "after", links.present == "before", links.change > 0], [0, 1, 2], 3)
    view.add_legend("Change in flow", [entry(*each, dashed=at == 1) for at, each in enumerate(kinds)])
    view.keep_in_view(shapely.get_coordinates(links.geometry.to_numpy()))
    view.add_lines(
        shape=view.add_shapes(links.geometry.to_numpy()),
        colour=[kinds[at][1] for at in kind],
        width=view.widths(links.change.abs().to_numpy(), "Vehicles an hour, each way"),
        dashed=kind == 1,
        tip=[
            [link_title(link.link_id, link.name), kinds[at][0], f"From {link.before:,.0f} to {link.after:,.0f} an hour"]
            for link, at in zip(links.itertuples(), kind, strict=True)
        ],
        side=True,
        arrow=True,
    )
    view.add_stations()
    return view


def users_view(result: Assignment, link_id: str | None, users: LinkUsers | None) -> View:
    """Return the built links, to click on, and the flows of the selected link's trips."""
    view = View(result.scenario)
    arcs = workings(result).setup.arcs
    rows = np.unique(arcs.link)
    links = result.scenario.network.links.iloc[rows]
    tips = [[link_title(*link)] for link in zip(links.link_id, links.name, strict=True)]
    view.add_lines(shape=rows, id=links.link_id, colour=SKY, width=2, tip=tips)
    if link_id is not None and users is not None:
        used = (users.links.flow > 1e-6).to_numpy()
        links = users.links[used]
        order = arcs.link_order[used]
        view.add_lines(
            shape=arcs.link[order],
            back=arcs.backward[order],
            id=links.link_id,
            colour=ORANGE,
            width=view.widths(links.flow.to_numpy(), "Its trips' vehicles an hour", ORANGE),
            tip=[[link_title(link.link_id, link.name), f"{link.flow:,.0f} an hour"] for link in links.itertuples()],
            side=True,
            arrow=True,
        )
        view.highlight([link_id])
    view.add_stations()
    return view


def desire_view(scenario: Scenario, lines: pd.DataFrame) -> View:
    """Return straight lines between stations, as wide as their trips."""
    view = View(scenario)
    stations = scenario.stations
    ends = np.column_stack(
        [pd.Index(stations.station_id).get_indexer(lines[end]) for end in ("station_a", "station_b")]
    )
    names = stations.name.to_numpy()[ends]
    view.add_lines(
        shape=view.add_shapes(shapely.linestrings(station_points(scenario)[ends])),
        colour=f"{BLUE}b0",
        width=view.widths(lines.trips.to_numpy(), "Trips an hour, both ways", BLUE),
        tip=[[f"{a} and {b}", f"{trips:,.0f} trips an hour"] for (a, b), trips in zip(names, lines.trips, strict=True)],
    )
    view.add_stations()
    return view


def catchment_view(scenario: Scenario, areas: pd.DataFrame) -> View:
    """Return each station's catchment."""
    view = View(scenario)
    view.keep_in_view(shapely.get_coordinates(areas.geometry.to_numpy()))
    view.add_area(areas.geometry.to_numpy(), BLUE)
    view.add_stations([[f"{area:.2f} km² within a walk"] for area in areas.area_km2])
    return view

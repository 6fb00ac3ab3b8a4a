"""Putting together what a GMNS writer took apart: a link's directions, its halves, and Podway's own ids."""

import numpy as np
import pandas as pd
import shapely

from podway._model import DemandCase, Network, Scenario
from podway._reading.gmns.tables import without_point_zero
from podway._reading.tables.table import Table

MIDPOINT = "midpoint"  # the node_type of a node that only parts a link in two
BY_LENGTH = ["length_m", "build_cost", "track_cost", "free_time", "extra_cost"]
_ENDS = ["from_node_id", "to_node_id"]


def joined_directions(links: pd.DataFrame, table: Table, notes: list[str]) -> pd.DataFrame:
    """Return links with unique ids. Opposite rows under one id become a two-way link, if they are alike."""
    again = links.link_id.duplicated()
    back = links[again]
    forth = links[~again].reset_index(names="row").set_index("link_id").loc[back.link_id].set_axis(back.index)
    opposite = (forth[_ENDS].to_numpy() == back[_ENDS[::-1]].to_numpy()).all(axis=1) & ~back.link_id.duplicated()
    table.refuse(np.isin(np.arange(len(table)), back.index[~opposite]), "link_id", "which an earlier row has too")

    values = links.columns.difference(["link_id", *_ENDS, "two_way", "geometry"])
    alike = ((forth[values] == back[values]) | (forth[values].isna() & back[values].isna())).all(axis=1)
    links = links.copy()
    links.loc[forth.row, "two_way"] = alike.to_numpy()
    unlike = back.index[~alike]
    links.loc[unlike, "two_way"] = False
    links.loc[unlike, "link_id"] += " back"
    links = links.drop(back.index[alike])
    if alike.any() and "podway_link_id" not in table:
        notes.append(f"{alike.sum():,} links have a row for each direction under one link_id, and are read as two-way.")
    if len(unlike):
        notes.append(f"{len(unlike):,} links differ by direction. Each is two one-way links; one id ends in ' back'.")
    return links.assign(shared=links.shared & links.two_way).reset_index(drop=True)


def joined_halves(nodes: pd.DataFrame, links: pd.DataFrame, table: Table) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Undo the parting of links at midpoints, and drop lines that only run straight from node to node."""
    midpoints = nodes.node_id[(table.text("node_type") == MIDPOINT) & (table.text("podway_node_id") == "")]
    following = links.shift(-1)
    first = (
        links.to_node_id.isin(midpoints)
        & (following.from_node_id == links.to_node_id)
        & (following.link_id == links.link_id)
    ).to_numpy()
    second = np.roll(first, 1)
    links, lines = links.copy(), links.geometry.to_numpy(dtype=object, copy=True)
    for row in np.flatnonzero(first & ~pd.isna(lines) & np.roll(~pd.isna(lines), -1)):
        lines[row] = shapely.LineString([*lines[row].coords, *lines[row + 1].coords[1:]])
    points = nodes.set_index("node_id")[["x", "y"]]
    links.loc[first, BY_LENGTH] += links.loc[second, BY_LENGTH].to_numpy()
    links.loc[first, "to_node_id"] = links.to_node_id[second].to_numpy()
    straight = shapely.linestrings(np.stack([points.loc[links[end]].to_numpy() for end in _ENDS], 1))
    links["geometry"] = np.where(shapely.equals_exact(lines, straight, 1e-9), None, lines)
    links = links[~second]
    return nodes[~nodes.node_id.isin(midpoints) | nodes.node_id.isin(links[_ENDS].stack())], links


def with_own_ids(scenario: Scenario, table: Table) -> Scenario:
    """Return the scenario under the ids that Podway's export keeps beside the whole numbers."""

    def renamed(frame: pd.DataFrame, kind: str, *columns: str) -> pd.DataFrame:
        own = table.text(f"podway_{kind}").set_axis(without_point_zero(table.text(kind)))
        own = own[(own != "") & ~own.index.duplicated()]
        return frame.assign(**{name: frame[name].map(own).fillna(frame[name]).astype("str") for name in columns})

    def trips(frame: pd.DataFrame) -> pd.DataFrame:
        return renamed(frame, "zone_id", "origin", "destination")

    network = scenario.network
    return scenario.replace(
        network=Network(
            renamed(network.nodes, "node_id", "node_id"),
            renamed(network.links, "node_id", *_ENDS),
            geographic=network.geographic,
        ),
        stations=renamed(renamed(scenario.stations, "node_id", "node_id"), "zone_id", "station_id"),
        demand=scenario.demand.replace(trips=trips(scenario.demand.trips)),
        cases=[DemandCase(case.name, case.probability, trips(case.trips)) for case in scenario.cases],
    )

"""A planner's edits to links. Each returns a new scenario."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from podway._base import Floats, InputError, Ints
from podway._model.city.streets import Point
from podway._model.columns import Column, conform, positions, require_unique, with_rows
from podway._model.edits.placing import SNAP_M, Plane, fresh_ids, nearest_links, place_nodes, point_of
from podway._model.geometry import distance_m, line_lengths_m
from podway._model.network import Network, link_lines, node_points
from podway._model.scenario import Scenario

_CANDIDATE_COLUMNS = {"link_id": Column("id"), "build_cost": Column("number", None, least=0)}


def with_links(scenario: Scenario, links: pd.DataFrame) -> Scenario:
    """Return the scenario with another table of links.

    A column that the table lacks is kept, for the links that were there before. So is a link's geometry, unless its
    ends have changed.
    """
    old = scenario.network.links
    missing = old.columns.difference(links.columns)
    if len(missing) and "link_id" in links:
        links = links.reset_index(drop=True)
        before = old.set_index("link_id").reindex(links.link_id.astype("str")).reset_index(drop=True)
        links = links.join(before[missing])
        if "geometry" in missing:
            ends = ["from_node_id", "to_node_id"]
            unmoved = (links[ends].astype("str") == before[ends]).all(axis=1)
            links["geometry"] = np.where(unmoved, links.geometry, None)
    return scenario.replace(network=scenario.network.replace(links=links))


def change_link(scenario: Scenario, link_id: str | Iterable[str], **values: Any) -> Scenario:
    """Change some columns of a link, or of several; ``built=False`` closes it.

    A new ``plan`` builds or closes it as it implies.
    """
    if values.get("plan", "free") != "free":
        values.setdefault("built", values["plan"] == "locked")
    rows = _rows(scenario, link_id)
    links = with_rows(scenario.network.links, "link", rows, values)
    if "built" in values:
        contrary_plan = "forbidden" if values["built"] else "locked"
        links.loc[links.index.isin(rows) & (links.plan == contrary_plan), "plan"] = "free"
    return with_links(scenario, links)


def reverse_link(scenario: Scenario, link_id: str | Iterable[str]) -> Scenario:
    """Turn a link round, or several, so that a one-way link runs the other way."""
    links = scenario.network.links
    turned = links.index.isin(_rows(scenario, link_id))
    reversed_links = links.assign(
        from_node_id=links.from_node_id.mask(turned, links.to_node_id),
        to_node_id=links.to_node_id.mask(turned, links.from_node_id),
        geometry=np.where(turned, shapely.reverse(links.geometry.to_numpy()), links.geometry),
    )
    return with_links(scenario, reversed_links)


def _rows(scenario: Scenario, link_id: str | Iterable[str]) -> Ints:
    several = isinstance(link_id, Iterable) and not isinstance(link_id, str)
    keys = pd.Series([str(each) for each in link_id] if several else [str(link_id)], dtype="str")
    return positions(scenario.network.links.link_id, keys, "There is no such link")


def draw_link(scenario: Scenario, start: Point, end: Point, *, reach_m: float = SNAP_M) -> Scenario:
    """Add a straight two-way link, as the last in the table.

    An end within `reach_m` of a link joins it; any other is a new node off the streets.
    """
    network = scenario.network
    ends = []
    for place in (start, end):
        network, node = _node_at(network, point_of(place, network), reach_m)
        ends.append(node)
    if ends[0] == ends[1]:
        raise InputError("A link needs two different ends. Click further apart.")
    links = network.links
    points = node_points(network)[positions(network.nodes.node_id, pd.Series(ends), "")]
    length = float(distance_m(points[0], points[1], geographic=network.geographic))
    if not network.geographic and len(links):  # a plane has no unit of its own
        length *= links.length_m.sum() / (line_lengths_m(link_lines(network), geographic=False).sum() or 1.0)
    added = {
        "link_id": next(fresh_ids(links.link_id)),
        "from_node_id": ends[0],
        "to_node_id": ends[1],
        "length_m": round(length, 1),
        "speed_kph": links.speed_kph.mode().iloc[0] if len(links) else None,
        "two_way": True,
    }
    return scenario.replace(network=network.replace(links=pd.concat([links, pd.DataFrame([added])])))


def with_candidates(scenario: Scenario, table: pd.DataFrame) -> Scenario:
    """Return the scenario with the links in a table of ``link_id`` and ``build_cost`` as its only candidates."""
    table = conform(table, _CANDIDATE_COLUMNS, "candidate")
    links = scenario.network.links
    require_unique(table.link_id, "candidate")
    rows = positions(links.link_id, table.link_id, "Candidates name links that the network lacks")
    links["plan"] = links.plan.replace("candidate", "free")
    links.loc[rows, "plan"] = "candidate"
    links.loc[rows, "build_cost"] = table.build_cost.to_numpy()
    return scenario.replace(network=scenario.network.replace(links=links))


def _node_at(network: Network, place: Floats, reach_m: float) -> tuple[Network, str]:
    plane = Plane(network)
    nodes = network.nodes
    away = np.linalg.norm(plane.metres(node_points(network)) - plane.metres(place), axis=1)
    if away.min() <= reach_m:
        return network, nodes.node_id.iloc[away.argmin()]
    if len(network.links) and nearest_links(network, place[None])[1][0] <= reach_m:
        network, (node,) = place_nodes(network, place[None])
        return network, node
    node = next(fresh_ids(nodes.node_id))
    added = pd.DataFrame([{"node_id": node, "x": place[0], "y": place[1]}])
    return network.replace(nodes=pd.concat([nodes, added])), node

"""Nodes and links."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._base import MAX_LINKS, Floats, InputError, Ints, derived, listing, require_at_most
from podway._model.columns import Column, conform, positions, require_unique

LINE_SPEED_KPH = 40.0
PLANS = ("free", "candidate", "locked", "forbidden")

NODE_COLUMNS = {
    "node_id": Column("id"),
    "x": Column("number"),
    "y": Column("number"),
    "through": Column("flag", True),
}
LINK_COLUMNS = {
    "link_id": Column("id"),
    "from_node_id": Column("id"),
    "to_node_id": Column("id"),
    "length_m": Column("number", least=0),
    "speed_kph": Column("number", LINE_SPEED_KPH, least=0.1),
    "tracks": Column("count", 1, least=0),
    "two_way": Column("flag", False),
    "built": Column("flag", True),
    "name": Column("text", ""),
    "plan": Column("text", "free", choices=PLANS),
    "build_cost": Column("number", None, least=0),
    "track_cost": Column("number", None, least=0),
    "shared": Column("flag", False),
    "free_time": Column("number", None, least=0),
    "capacity": Column("number", None, least=1e-9),
    "alpha": Column("number", 0.15, least=0),
    "power": Column("number", 4.0, least=0),
    "extra_cost": Column("number", 0.0, least=0),
    "geometry": Column("line", None),
}


class Network:
    """Guideway corridors, built or not. Immutable: `nodes` and `links` hand out copies.

    Parameters
    ----------
    nodes
        Columns ``node_id``, ``x`` and ``y``.
    links
        Columns ``link_id``, ``from_node_id``, ``to_node_id`` and ``length_m``. The optional ones, such as
        ``speed_kph``, ``tracks`` and ``two_way``, are listed in docs/reference/networks.md.
    geographic
        Whether x and y are longitude and latitude. If not, they lie on a plain plane.
    """

    def __init__(self, nodes: pd.DataFrame, links: pd.DataFrame, *, geographic: bool = True) -> None:
        require_at_most(len(links), MAX_LINKS, "links", "The network")
        self._nodes = conform(nodes, NODE_COLUMNS, "node")
        self._links = conform(links, LINK_COLUMNS, "link")
        self._geographic = geographic
        require_unique(self._nodes.node_id, "node")
        require_unique(self._links.link_id, "link")
        link_ends(self)
        outside = self._nodes[(self._nodes.x.abs() > 180) | (self._nodes.y.abs() > 90)]
        if geographic and len(outside):
            node = outside.iloc[0]
            raise InputError(f"Node {node.node_id} is at {node.x}, {node.y}: no longitude and latitude.")

    @property
    def nodes(self) -> pd.DataFrame:
        """One row a node."""
        return self._nodes.copy(deep=False)

    @property
    def links(self) -> pd.DataFrame:
        """One row a link. A two-way link is one row, with `tracks` tracks in each direction."""
        return self._links.copy(deep=False)

    @property
    def geographic(self) -> bool:
        """Whether coordinates are longitude and latitude."""
        return self._geographic

    def replace(self, *, nodes: pd.DataFrame | None = None, links: pd.DataFrame | None = None) -> "Network":
        """Return a checked copy with other nodes or links."""
        return Network(
            self._nodes if nodes is None else nodes,
            self._links if links is None else links,
            geographic=self._geographic,
        )

    def __repr__(self) -> str:
        return f"<Network: {len(self._nodes):,} nodes, {len(self._links):,} links>"


class LinkEnds(NamedTuple):
    """The row, among the nodes, of each link's from-node and to-node."""

    tail: Ints
    head: Ints


@derived
def link_ends(network: Network) -> LinkEnds:
    """Return where the links start and end, and refuse nodes that the network lacks."""
    node_ids = network.nodes.node_id
    links = network.links
    fault = "Links end at nodes that the network lacks"
    return LinkEnds(positions(node_ids, links.from_node_id, fault), positions(node_ids, links.to_node_id, fault))


@derived
def node_points(network: Network) -> Floats:
    """Return each node's x and y."""
    return network.nodes[["x", "y"]].to_numpy()


@derived
def link_lines(network: Network) -> np.ndarray:
    """Return each link's line: its own geometry, or straight from node to node."""
    lines = network.links.geometry.to_numpy(dtype=object, copy=True)
    straight = pd.isna(lines)
    if straight.any():
        points = node_points(network)
        ends = link_ends(network)
        lines[straight] = shapely.linestrings(np.stack([points[ends.tail[straight]], points[ends.head[straight]]], 1))
    return lines


def named_links(network: Network, link_ids: list[str]) -> str:
    """List some links for a message, each with its street."""
    names = network.links.set_index("link_id").name[link_ids]
    return listing((f"{link_id} ({name})" if name else link_id for link_id, name in names.items()), 6)

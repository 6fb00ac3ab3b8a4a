"""Routes: the shortest way along the corridors through a planner's points, and building it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from podway._base import Bools, InputError, Ints, require_at_most
from podway._model.city.streets import Point
from podway._model.edits.links import change_link, reverse_link
from podway._model.edits.placing import FARTHEST_M, nearest_links, place_nodes, point_of
from podway._model.ground import forbidden_links
from podway._model.network import link_ends, link_lines
from podway._model.scenario import Scenario

_MOST_POINTS = 500
_LEAST_LENGTH_M = 1e-6  # to SciPy, a length of nought is no link


class Route(NamedTuple):
    """A way through a scenario whose links are split at the way's points: their rows, in the order of travel."""

    scenario: Scenario
    rows: Ints
    backward: Bools

    @property
    def lines(self) -> np.ndarray:
        """Each link's line, drawn in the direction of travel."""
        lines = link_lines(self.scenario.network)[self.rows]
        return np.where(self.backward, shapely.reverse(lines), lines)

    @property
    def length_km(self) -> float:
        """The length of its links, each counted once."""
        return float(self.scenario.network.links.length_m[np.unique(self.rows)].sum()) / 1000


def build_route(scenario: Scenario, points: Sequence[Point], *, two_way: bool = True) -> Scenario:
    """Build the shortest way along the corridors through some points, each a longitude and a latitude.

    The way takes any link that is built or may be built, in either direction. A one-way route runs from the first
    point to the last. A route only adds: a built link keeps its direction, and turns two-way if it needs the other too.
    """
    if len(points) < 2:
        raise InputError("A route needs at least two points.")
    route = find_route(scenario, points)
    if not len(route.rows):
        raise InputError("The route's points are all at one place. Set them further apart.")
    links = route.scenario.network.links
    forward, backward = (np.isin(links.index, route.rows[route.backward == way]) for way in (False, True))
    on_route = forward | backward
    is_open = _open(links)
    if two_way:
        forward = backward = on_route
    runs_backward = is_open & links.two_way.to_numpy()
    changed = (forward & ~is_open) | (backward & ~runs_backward)
    if not changed.any():
        return scenario
    both_ways = (forward | is_open) & backward
    built = reverse_link(route.scenario, links.link_id[changed & backward & ~both_ways])
    built = change_link(built, links.link_id[changed & (links.tracks == 0)], tracks=1)
    built = change_link(built, links.link_id[changed & both_ways], built=True, two_way=True)
    return change_link(built, links.link_id[changed & ~both_ways], built=True, two_way=False)


def find_route(scenario: Scenario, points: Sequence[Point]) -> Route:
    """Return the way that `build_route` would build. Through a single point, it has no links."""
    require_at_most(len(points), _MOST_POINTS, "points", "The route")
    places = np.array([point_of(point, scenario.network) for point in points])
    usable = _usable(scenario)
    away = nearest_links(scenario.network, places, usable)[1]
    if away.max() > FARTHEST_M:
        raise InputError(
            f"Point {away.argmax() + 1} of the route is {away.max():,.0f} m from the nearest corridor that may be "
            "built. Draw a link there first."
        )
    network, node_ids = place_nodes(scenario.network, places, usable)
    scenario = scenario.replace(network=network)
    arcs = _arcs(scenario)
    stops = pd.Index(network.nodes.node_id).get_indexer(node_ids)
    steps = [
        step
        for number, (start, end) in enumerate(pairwise(stops), 1)
        for step in _shortest_way(arcs, network.nodes.through.to_numpy(), start, end, number)
    ]
    taken = arcs.set_index(["start", "end"]).loc[steps]
    return Route(scenario, taken.row.to_numpy(), taken.backward.to_numpy())


def _open(links: pd.DataFrame) -> Bools:
    return (links.built & (links.tracks > 0)).to_numpy()


def _usable(scenario: Scenario) -> Bools:
    return _open(scenario.network.links) | ~forbidden_links(scenario)


def _arcs(scenario: Scenario) -> pd.DataFrame:
    """Return the shortest usable link from each node to each neighbour. Of equals, one that runs that way is taken."""
    links = scenario.network.links
    ends = link_ends(scenario.network)
    length = links.length_m.clip(lower=_LEAST_LENGTH_M)
    forward = pd.DataFrame({"start": ends.tail, "end": ends.head, "row": links.index, "length": length})
    forward = forward.assign(backward=False, new=~_open(links))
    backward = forward.assign(start=ends.head, end=ends.tail, backward=True, new=forward.new | ~links.two_way)
    usable = _usable(scenario)
    arcs = pd.concat([forward[usable], backward[usable]]).sort_values(["length", "new", "backward"], kind="stable")
    return arcs.drop_duplicates(["start", "end"])


def _shortest_way(arcs: pd.DataFrame, through: Bools, start: int, end: int, number: int) -> list[tuple[int, int]]:
    """Return the steps, each from a node to the next, between the route's point of this `number` and the next."""
    arcs = arcs[through[arcs.start] | (arcs.start == start)]
    graph = csr_array((arcs.length, (arcs.start, arcs.end)), shape=(len(through), len(through)))
    lengths, before = dijkstra(graph, indices=start, return_predecessors=True)
    if np.isinf(lengths[end]):
        raise InputError(f"No corridor that may be built leads from point {number} of the route to point {number + 1}.")
    nodes = [end]
    while nodes[-1] != start:
        nodes.append(before[nodes[-1]])
    return list(pairwise(reversed(nodes)))

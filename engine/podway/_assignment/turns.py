"""The turns that vehicles take, within links and between them, and which of those are too tight."""

import numpy as np
import pandas as pd
from scipy import sparse

from podway._assignment.setup import Arcs, Setup
from podway._base import Note, NoteCode
from podway._model import Building, bend_speed_ms, bends_of, corner_radius_m, is_prt, node_points, turn_angle
from podway._routing import Routes

_COLUMNS = ["link_id", "other_link_id", "name", "radius_m", "speed_kph", "flow", "x", "y"]
_LEAST_VPH = 0.5  # a smaller flow on a turn is what a solver leaves over


def tight_turn_table(setup: Setup, routes: Routes) -> pd.DataFrame:
    scenario = setup.scenario
    arcs = setup.arcs
    least = scenario.building.least_radius_m
    if not least or not is_prt(scenario) or not routes.flow.any():
        return pd.DataFrame(columns=_COLUMNS)
    turns = pd.concat([_within_links(arcs, routes), _between_links(arcs, routes)], ignore_index=True)
    turns = turns[(turns.radius_m < least) & (turns.flow >= _LEAST_VPH)].sort_values("radius_m", kind="stable")
    ids = arcs.network.links.link_id.to_numpy()
    names = arcs.network.links.name.to_numpy()
    named = turns.assign(
        link_id=ids[turns.link],
        other_link_id=np.where(turns.other < 0, "", ids[turns.other]),
        name=names[turns.link],
        speed_kph=3.6 * bend_speed_ms(turns.radius_m.to_numpy(), scenario.service.lateral_ms2),
    )
    return named[_COLUMNS].reset_index(drop=True)


def turn_notes(turns: pd.DataFrame, rules: Building) -> list[Note]:
    if not len(turns):
        return []
    tightest = turns.iloc[0]
    count = "One turn is" if len(turns) == 1 else f"{len(turns):,} turns are"
    street = f" ({tightest['name']})" if tightest["name"] else ""
    return [
        NoteCode.TIGHT_TURNS.detail(
            f"{count} tighter than the least radius of {rules.least_radius_m:g} m, "
            f"down to {tightest.radius_m:.1f} m at link {tightest.link_id}{street}."
        )
    ]


def _within_links(arcs: Arcs, routes: Routes) -> pd.DataFrame:
    bends = bends_of(arcs.network)
    flow = np.bincount(arcs.link, routes.flow, len(arcs.network.links))
    x, y = bends.points.T
    return pd.DataFrame(
        {"link": bends.link, "other": -1, "radius_m": bends.radius_m, "flow": flow[bends.link], "x": x, "y": y}
    )


def _between_links(arcs: Arcs, routes: Routes) -> pd.DataFrame:
    """Return a row for two links and the node between them. Turning round at a station is no turn of the guideway."""
    turning = _turning_flows(arcs, routes)
    into = turning.row
    onto = turning.col
    start, end = arcs.headings()
    x, y = node_points(arcs.network)[arcs.graph.head[into]].T
    turns = pd.DataFrame(
        {
            "link": np.minimum(arcs.link[into], arcs.link[onto]),
            "other": np.maximum(arcs.link[into], arcs.link[onto]),
            "x": x,
            "y": y,
            "radius_m": corner_radius_m(turn_angle(end[into], start[onto])),
            "flow": turning.data,
        }
    )
    same_turn = turns[turns.link != turns.other].groupby(["link", "other", "x", "y"], as_index=False)
    return same_turn.agg(radius_m=("radius_m", "min"), flow=("flow", "sum"))


def _turning_flows(arcs: Arcs, routes: Routes) -> sparse.coo_array:
    """Return the vehicles an hour from each arc onto each other.

    Empty vehicles have no routes of their own, so those that reach a node are taken to leave it in proportion.
    """
    graph = arcs.graph
    paths = routes.paths
    path = np.repeat(np.arange(len(paths.flow)), np.diff(paths.first_arc))
    steps = paths.arcs[: len(path)]  # each path's, from its end to its start
    goes_on = path[:-1] == path[1:]
    shape = (graph.arc_count, graph.arc_count)
    occupied = sparse.csr_array((paths.flow[path[1:][goes_on]], (steps[1:][goes_on], steps[:-1][goes_on])), shape)

    every = np.arange(graph.arc_count)
    by_node = (graph.arc_count, graph.node_count)
    through = np.maximum(*(np.bincount(end, routes.empty, graph.node_count) for end in (graph.tail, graph.head)))
    arriving = sparse.csr_array((routes.empty / np.maximum(through[graph.head], 1e-9), (every, graph.head)), by_node)
    leaving = sparse.csr_array((routes.empty, (every, graph.tail)), by_node)
    return (occupied + arriving @ leaving.T).tocoo()

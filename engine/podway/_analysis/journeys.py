"""Who travels where: select link, station-to-station matrices, and desire lines."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from podway._assignment import Assignment, workings
from podway._base import Floats, InputError, Ints, summary_html
from podway._model import Scenario, station_nodes, trip_ends
from podway._routing import grow_tree, kernel


@dataclass(frozen=True)
class LinkUsers:
    """The trips that use one link. Returned by `select_link`.

    Attributes
    ----------
    trips
        ``origin``, ``destination``, the ``trips`` an hour that use the link, and their ``share`` of the pair's.
    links
        The ``flow`` of those trips' vehicles on every link, in the rows of ``Assignment.links``.
    result, link_id
        What was asked about.
    """

    trips: pd.DataFrame
    links: pd.DataFrame
    result: Assignment | None = field(default=None, repr=False)
    link_id: str | None = None

    def _repr_html_(self) -> str:
        rows = [("Trips an hour", f"{self.trips.trips.sum():,.0f}"), ("Pairs of stations", f"{len(self.trips):,}")]
        return summary_html(f"Users of link {self.link_id}", rows)


def select_link(result: Assignment, link_id: str) -> LinkUsers:
    """Find the trips that use a link, in either direction. Empty vehicles are no trips.

    Link flows are unique, or nearly; how pairs share routes of equal cost is not.
    """
    setup, routes = workings(result).setup, workings(result).solution.routes
    chosen = (setup.arcs.network.links.link_id == str(link_id)).to_numpy()[setup.arcs.link]
    if not chosen.any():
        raise InputError(f"There is no built link '{link_id}'.")
    incidence = routes.incidence()
    flow = routes.paths.flow * (incidence @ chosen.astype(float) > 0)
    vehicles = np.bincount(routes.pair_of_path, flow, len(setup.pair_rows))
    trips = result.scenario.demand.trips.iloc[setup.pair_rows].assign(
        trips=vehicles * result.scenario.demand.riders_per_vehicle,
        share=vehicles / (setup.problem.pairs.volume * result.carried_share),
    )
    trips = trips[trips.share > 1e-9].sort_values("trips", ascending=False, kind="stable")
    return LinkUsers(trips.reset_index(drop=True), setup.arcs.table(flow=flow @ incidence), result, str(link_id))


def skims(result: Assignment) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the minutes and the kilometres from each station (rows) to each other (columns).

    A pair with trips has the mean over its routes. Any other has the route that a first trip would be given,
    or NaN if there is none.
    """
    setup, routes, scenario = workings(result).setup, workings(result).solution.routes, result.scenario
    graph, nodes, ids = setup.arcs.graph, station_nodes(scenario).astype(np.int32), scenario.stations.station_id
    minutes = workings(result).arc_time * setup.problem.cost.seconds_per_unit / 60
    measures = np.array([minutes, setup.arcs.values("length_m") / 1000])
    price = np.maximum(workings(result).solution.price, 0.0)
    tables = _along_trees(graph.first_out, graph.tail, graph.head, price, measures, nodes, setup.arcs.arrival[nodes])
    tables[:, nodes[:, None] == nodes] = 0.0
    pairs = trip_ends(scenario).origins[setup.pair_rows], trip_ends(scenario).destinations[setup.pair_rows]
    incidence, flow = routes.incidence(), routes.paths.flow
    for table, measure in zip(tables, measures, strict=True):
        table[pairs] = np.bincount(routes.pair_of_path, flow * (incidence @ measure)) / np.bincount(
            routes.pair_of_path, flow
        )
    time, distance = (pd.DataFrame(table, ids.rename("origin"), ids.rename("destination")) for table in tables)
    return time, distance


@kernel
def _along_trees(
    first_out: Ints, tail: Ints, head: Ints, price: Floats, measures: Floats, sources: Ints, targets: Ints
) -> Floats:
    """Add up each row of `measures` along the cheapest ways."""
    count = len(first_out) - 1
    distance, via, order = np.empty(count), np.empty(count, np.int32), np.empty(count, np.int32)
    tables, sums = np.empty((len(measures), len(sources), len(targets))), np.empty(count)
    for row in range(len(sources)):
        settled = grow_tree(first_out, head, price, sources[row], targets, distance, via, order)
        for measure in range(len(measures)):
            sums[:] = np.nan
            sums[sources[row]] = 0.0
            for node in order[1:settled]:
                sums[node] = sums[tail[via[node]]] + measures[measure, via[node]]
            for column in range(len(targets)):
                tables[measure, row, column] = sums[targets[column]]
    return tables


def desire_lines(scenario: Scenario) -> pd.DataFrame:
    """Return the trips an hour between each two stations, both ways together, the most first."""
    first, second = np.sort([trip_ends(scenario).origins, trip_ends(scenario).destinations], axis=0)
    trips = scenario.demand.trips.trips.to_numpy() * scenario.demand.scale
    table = pd.DataFrame({"first": first, "second": second, "trips": trips})[(first != second) & (trips > 0)]
    table = (
        table.groupby(["first", "second"], as_index=False).sum().sort_values("trips", ascending=False, kind="stable")
    )
    ids = scenario.stations.station_id.array
    return pd.DataFrame(
        {"station_a": ids.take(table["first"]), "station_b": ids.take(table["second"]), "trips": table.trips.to_numpy()}
    )

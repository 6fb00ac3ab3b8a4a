"""Station-to-station times and distances under a result's flows."""

import numpy as np
import pandas as pd

from podway._assignment.result import Assignment, workings
from podway._base import Floats, Ints, kernel
from podway._model import refuse_commodities, station_nodes, trip_ends
from podway._routing import grow_tree


def skims(result: Assignment) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the minutes and the kilometres from each station (rows) to each other (columns).

    A pair with trips has the mean over its routes. Any other has the route that a first trip would be given,
    or NaN if there is none.
    """
    refuse_commodities(result.scenario)
    setup = workings(result).setup
    routes = workings(result).solution.routes
    scenario = result.scenario
    graph = setup.arcs.graph
    nodes = station_nodes(scenario).astype(np.int32)
    ids = scenario.stations.station_id
    minutes = workings(result).arc_time * setup.problem.cost.seconds_per_unit / 60
    measures = np.array([minutes, setup.arcs.values("length_m") / 1000])
    price = np.maximum(workings(result).solution.price, 0.0)
    tables = _along_trees(graph.first_out, graph.tail, graph.head, price, measures, nodes, setup.arcs.arrival[nodes])
    tables[:, nodes[:, None] == nodes] = 0.0
    pairs = trip_ends(scenario).origins[setup.pair_rows], trip_ends(scenario).destinations[setup.pair_rows]
    incidence = routes.incidence()
    flow = routes.paths.flow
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
    distance = np.empty(count)
    via = np.empty(count, np.int32)
    order = np.empty(count, np.int32)
    tables = np.empty((len(measures), len(sources), len(targets)))
    sums = np.empty(count)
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

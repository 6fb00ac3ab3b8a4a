"""Who travels where: select link and desire lines."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from podway._assignment import Assignment, workings
from podway._base import InputError, summary_html
from podway._model import Scenario, refuse_commodities, trip_ends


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
    refuse_commodities(result.scenario)
    setup = workings(result).setup
    routes = workings(result).solution.routes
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

"""The result of assigning commodities."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from podway._assignment.commodities.problem import Lanes, without_paths
from podway._assignment.problem import Solution
from podway._assignment.result import Assignment
from podway._assignment.setup import Setup
from podway._base import InputError, Note, NoteCode
from podway._model import Scenario, named_links
from podway._solving import Run


class CommodityAssignment(Assignment):
    """An `Assignment` whose trips are the units supplied, and whose times are the commodities' costs."""

    def __init__(self, scenario: Scenario, lanes: Lanes, solution: Solution, method: str, run: Run) -> None:
        self._lanes = lanes
        self._by_lane = solution
        links = scenario.network.links.assign(free_time=0.0, capacity=1.0)  # no trips run on them
        bare = scenario.replace(commodities=None, network=scenario.network.replace(links=links))
        setup = replace(Setup.of(bare), scenario=scenario)
        flow = np.bincount(lanes.link, solution.routes.flow[: lanes.count], len(links))[setup.arcs.link]
        by_link = replace(solution, routes=without_paths(flow.astype(float)), price=np.zeros(len(flow)))
        super().__init__(setup, by_link, method, run)

    @property
    def bottlenecks(self) -> list[str]:
        """Ids of the full links that limit `carried_share`, the tightest first."""
        return self.scenario.network.links.link_id.iloc[self._lanes.link[self._by_lane.binding]].unique().tolist()

    @property
    def total_travel_time(self) -> float:
        """Flow x cost over all links and commodities."""
        return self.objective

    @property
    def mean_trip_minutes(self) -> float:
        """The mean cost of a unit."""
        return self.objective / (self._vehicle_trips or 1.0)

    @property
    def fleet(self) -> float:
        """Units under way, if costs are minutes and supplies hourly."""
        return self.objective / 60

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        if self.status != "over_capacity":
            return (
                super().notes
                if self.carried_share
                else [NoteCode.PARTLY_ASSIGNED.error("Stopped before any flows were found that fit.")]
            )
        if not self.carried_share:
            return [
                NoteCode.OVER_CAPACITY.error(
                    "Nothing is carried: some commodity has no way from its sources to its sinks."
                )
            ]
        return [
            NoteCode.OVER_CAPACITY.error(
                f"Supply exceeds capacity: {self.carried_share:.2%} of it fits, and the figures are for that share. "
                f"The links that bind: {named_links(self.scenario.network, self.bottlenecks)}."
            )
        ]

    @property
    def by_commodity(self) -> pd.DataFrame:
        """The table of `commodity_flows`."""
        commodities = self.scenario.commodities
        lanes = self._lanes
        assert commodities is not None
        arcs = commodities.arcs
        shared = commodities.shared.set_index("shared_id").capacity
        flow = np.zeros(lanes.count)
        flow[lanes.row] = self._by_lane.routes.flow[: lanes.count]
        tolls = pd.Series(self._by_lane.price[lanes.count :], shared.index[lanes.shared_row])
        return arcs.assign(
            shared_capacity=shared.reindex(arcs.shared_id).to_numpy(),
            toll=tolls.reindex(arcs.shared_id, fill_value=0.0).to_numpy(),
            flow=flow,
        )

    @property
    def _vehicle_trips(self) -> float:
        return float(np.maximum(self._lanes.supply, 0).sum()) * self.carried_share

    @cached_property
    def _links(self) -> pd.DataFrame:
        lanes = self.by_commodity
        arcs = self._setup.arcs
        load = lanes.flow.groupby(lanes.shared_id).transform("sum") / lanes.shared_capacity
        by_link = lanes.assign(load=load.fillna(0.0), paid=lanes.flow * lanes.cost).groupby("link_id")
        table = by_link.agg(
            flow=("flow", "sum"),
            total_cost=("paid", "sum"),
            capacity=("shared_capacity", "min"),
            load=("load", "max"),
            toll=("toll", "max"),
        ).reindex(arcs.network.links.link_id.iloc[arcs.link])
        table = table.fillna({name: 0.0 for name in table if name != "capacity"})
        return arcs.table(
            **{str(name): column.to_numpy() for name, column in table.items()},
            congested=table.load.to_numpy() > 0.999,
            tracks=arcs.values("tracks").astype(int),
            length_m=arcs.values("length_m"),
        )


def commodity_flows(result: Assignment) -> pd.DataFrame:
    """Return the arcs of a scenario's `Commodities`, each with its ``flow``.

    A row also has its ``shared_capacity``, and that capacity's ``toll`` among the prices that prove the bound.
    """
    if not isinstance(result, CommodityAssignment):
        raise InputError("This result is of trips, not of commodities. Its flows are in its links.")
    return result.by_commodity

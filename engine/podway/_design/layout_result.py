"""The result of a layout."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from podway._assignment import Assignment, leaving_out, workings
from podway._base import Note, NoteCode, listing
from podway._design.guideway.survival import stations_at_risk
from podway._economics import Costs, costs, prices_are_default
from podway._model import Economics, Scenario, as_designed, station_points
from podway._solving import Result, Run, RunSettings, relative_gap


class LayoutSettings(RunSettings):
    budget: float | None = Field(default=None, ge=0)
    thrift: float = Field(default=1.0, gt=0)


class Benefit(NamedTuple):
    """What a choice of stations brings in a year, the `most` that any can, and the scenario that it was made from."""

    gross: float
    net: float
    most: float
    riders_follow: bool
    offered: Scenario


class Layout(Result):
    """A network, with a proven bound on the best one. Returned by `layout`.

    The objective is the cost a year, with travel time valued. On a `frontier`, capital counts `thrift` times.
    Where stations are chosen, it is the net benefit with its sign turned, and `gap` is a share of the gross benefit.

    Attributes
    ----------
    scenario
        The scenario with this layout built, ready to assign and edit.
    flows, costs
        Its flows, and what it costs.
    gross_benefit, net_benefit
        Where stations are chosen: what riders bring in a year, and that less the operator's costs.
    closure_price
        Where any closure is survived: how much worse the objective is than that of the best layout found without.
    """

    def __init__(
        self,
        flows: Assignment,
        bound: float | None,
        thrift: float,
        method: str,
        run: Run,
        benefit: Benefit | None = None,
    ) -> None:
        self.flows = flows
        self.costs: Costs = costs(flows)
        self.thrift = thrift
        self.gross_benefit: float | None = benefit.gross if benefit else None
        self.net_benefit: float | None = benefit.net if benefit else None
        self.closure_price: float | None = None
        self._benefit = benefit
        annuity = (flows.scenario.economics or Economics()).annuity
        objective = self.costs.yearly_with_time + (thrift - 1) * annuity * self.costs.capital
        super().__init__(-benefit.net if benefit else objective, 0.0 if bound is None else bound, method, run)
        self.scenario: Scenario = as_designed(flows.scenario, self.budget, self.gap)

    @property
    def gap(self) -> float:
        """How far the objective can be from the best, as a share of it or of the gross benefit."""
        return relative_gap(self.objective, self.lower_bound, abs(self._benefit.gross) if self._benefit else None)

    @property
    def budget(self) -> float | None:
        """The most capital that was allowed."""
        return self.settings.get("budget")

    @property
    def riders_per_hour(self) -> float:
        """The trips that are carried."""
        return self.flows.trips_carried

    @property
    def stations(self) -> list[str]:
        """The ids of the stations that are built."""
        return self.scenario.stations.station_id.tolist()

    @property
    def left_out(self) -> pd.DataFrame:
        """One row for each station that is not built: ``station_id``, ``name``, ``x`` and ``y``."""
        offered = self._benefit.offered if self._benefit else self.scenario
        points = station_points(offered)
        table = offered.stations[["station_id", "name"]].assign(x=points[:, 0], y=points[:, 1])
        return table[~table.station_id.isin(self.stations)].reset_index(drop=True)

    @property
    def status(self) -> str:
        """``optimal`` (gap reached), ``stopped`` (the best so far) or ``over_capacity`` (all is built)."""
        return "over_capacity" if self.flows.status == "over_capacity" else super().status

    @property
    def corridors(self) -> pd.DataFrame:
        """One row a link, with its ``guideway``: ``unbuilt``, ``one-way`` (from node to node) or ``two-way``."""
        links = self.scenario.network.links
        guideway = np.select([~links.built, links.two_way], ["unbuilt", "two-way"], "one-way")
        return links[["link_id", "from_node_id", "to_node_id", "name", "length_m"]].assign(guideway=guideway)

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        notes = leaving_out(workings(self.flows).setup)
        building = self.scenario.building
        currency = self.costs.currency
        if self.status == "over_capacity":
            share = f"{self.flows.carried_share:.2%}"
            with_all = f"No layout carries the demand: with every corridor two-way, {share} of the trips fit."
            text = f"No network found carries its trips: {share} of them fit." if self._benefit else with_all
            notes.insert(0, NoteCode.OVER_CAPACITY.error(text))
        if self._benefit:
            notes += self._benefit_notes(self._benefit)
        if self.closure_price is not None:
            notes.append(
                NoteCode.CLOSURE_PRICE.info(
                    f"Surviving any one closure costs {self.closure_price:,.0f} {currency} a year, as far as found."
                )
            )
        if building.survive_closures and (apart := stations_at_risk(self.scenario)):
            text = "The corridors offer no second way for these stations, so one closure cuts them off"
            notes.append(NoteCode.NO_SECOND_WAY.warning(f"{text}: {listing(apart)}."))
        if building.switch or building.interchange or building.survive_closures:
            notes.append(
                NoteCode.LOOSE_BOUND.detail("The bound counts junctions and second ways as free, which widens the gap.")
            )
        if prices_are_default(self.scenario.economics):
            notes.append(NoteCode.DEFAULT_PRICES.detail("The prices are Podway's default assumptions."))
        return notes

    def _benefit_notes(self, benefit: Benefit) -> list[Note]:
        currency = self.costs.currency
        notes = []
        if benefit.net < 0:
            notes.append(
                NoteCode.DOES_NOT_PAY.warning(
                    f"This network does not pay: it costs {-benefit.net:,.0f} {currency} a year more than it brings. "
                    "It is the one found that loses the least."
                )
            )
        if benefit.riders_follow:
            covered = "this network's riders, and those that each station left out would add to it, fixed in number"
        else:
            covered = f"the scenario's trips, each assumed to be worth {self.scenario.horizon.trip_worth:g} {currency}"
        within = "" if self.budget is None else " within the budget"
        most = f"{max(benefit.most, benefit.net):,.0f} {currency}"
        bound = f"No network{within} has a net benefit above {most} a year. That holds for {covered}."
        return [*notes, NoteCode.BENEFIT_BOUND.detail(bound)]

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them."""
        km = self.corridors.groupby("guideway").length_m.sum() / 1000
        return {
            **self.flows.summary(),
            **super().summary(),
            "currency": self.costs.currency,
            "capital": self.costs.capital,
            "yearly_cost": self.costs.yearly,
            "cost_per_trip": self.costs.per_trip,
            "budget": self.budget,
            "stations": self.stations,
            "riders_per_hour": self.riders_per_hour,
            "gross_benefit": self.gross_benefit,
            "net_benefit": self.net_benefit,
            "closure_price": self.closure_price,
            "one_way_km": float(km.get("one-way", 0.0)),
            "two_way_km": float(km.get("two-way", 0.0)),
            "notes": [*self.scenario.notes, *self.notes],
        }

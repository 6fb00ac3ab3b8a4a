"""The result of a layout."""

from typing import Any

import numpy as np
import pandas as pd

from podway._assignment import Assignment, leaving_out, workings
from podway._design import Costs, costs
from podway._model import Economics, Scenario, prices_are_default
from podway._solving import Result, Run


class Layout(Result):
    """A network, with a proven bound on the best one. Returned by `layout`.

    The objective is the cost a year, with travel time valued. On a `frontier`, capital counts `thrift` times.

    Attributes
    ----------
    scenario
        The scenario with this layout built, ready to assign and edit.
    flows, costs
        Its flows, and what it costs.
    """

    def __init__(self, flows: Assignment, bound: float | None, thrift: float, method: str, run: Run) -> None:
        self.scenario: Scenario = flows.scenario
        self.flows = flows
        self.costs: Costs = costs(flows)
        self.thrift = thrift
        annuity = (self.scenario.economics or Economics()).annuity
        objective = self.costs.yearly_with_time + (thrift - 1) * annuity * self.costs.capital
        super().__init__(objective, 0.0 if bound is None else bound, method, run)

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
    def notes(self) -> list[str]:
        """What a reader of the figures should know, in sentences."""
        notes = leaving_out(workings(self.flows).setup)
        if self.status == "over_capacity":
            share = f"{self.flows.carried_share:.2%}"
            notes.insert(0, f"No layout carries the demand: with every corridor two-way, {share} of the trips fit.")
        if prices_are_default(self.scenario.economics):
            notes.append("The prices are Podway's default assumptions.")
        return notes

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
            "one_way_km": float(km.get("one-way", 0.0)),
            "two_way_km": float(km.get("two-way", 0.0)),
            "notes": [*self.scenario.notes, *self.notes],
        }

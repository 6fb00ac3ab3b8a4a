"""From a scenario's candidate links to the arrays that design methods see."""

import math
from dataclasses import dataclass, replace

import numpy as np

from podway._assignment import Arcs, Setup
from podway._base import Bools, InputError, Ints, listing
from podway._design.candidates.choices import LinkChoices
from podway._economics import guideway_prices
from podway._model import Scenario, forbidden_links, in_case, is_prt, link_speeds_kph, require_fixed_demand


def usual_flow_weight(scenario: Scenario) -> float:
    """Return what one unit of flow cost is worth in build cost: by the economics, or else 1.

    A PRT vehicle's km are charged by its hours, at the mean speed of the links that are built or may be.
    """
    prices = scenario.economics
    if prices is None:
        return 1.0
    weight = prices.flow_weight(scenario.demand.riders_per_vehicle)
    if not is_prt(scenario):
        return (weight - prices.vehicle) / 60  # roads: minutes, and no fleet to buy
    links = scenario.network.links
    length_m = links.length_m.to_numpy() * (links.built | (links.plan == "candidate")).to_numpy()
    speed_kph = length_m.sum() / max((length_m / link_speeds_kph(scenario)).sum(), 1e-12)
    return float(weight + prices.operating_per_vehicle_km * speed_kph * prices.hours_per_year / prices.annuity)


@dataclass(frozen=True, eq=False)
class Candidates:
    """A scenario's choices, with the way back to its tables. `rows` are the candidates' links."""

    scenario: Scenario
    rows: Ints
    setups: list[Setup]
    choices: LinkChoices

    @classmethod
    def of(cls, scenario: Scenario, flow_weight: float, budget: float | None) -> "Candidates":
        require_fixed_demand(scenario)
        links = scenario.network.links
        optional = (links.plan == "candidate").to_numpy()
        if not optional.any():
            raise InputError("There are no candidate links. Give a table of them (--candidates), or mark some.")
        if (barred := optional & forbidden_links(scenario)).any():
            optional = optional & ~barred
            if not optional.any():
                raise InputError("Every candidate link runs where the building rules forbid guideway.")
            scenario = scenario.replace(
                network=scenario.network.replace(links=links.assign(built=links.built & ~barred))
            )
        unpriced = links.link_id[optional & links.build_cost.isna()]
        if len(unpriced) and scenario.economics is None:
            raise InputError(f"These candidates have no build_cost, and there are no economics: {listing(unpriced)}.")
        rows = np.flatnonzero(optional)
        arcs = Arcs.built(scenario, also=optional)
        one_way, two_way = guideway_prices(scenario)
        cost = np.where(links.build_cost.isna(), np.where(links.two_way, two_way, one_way), links.build_cost)[rows]
        demands = [in_case(scenario, case) for case in scenario.cases] or [scenario]
        setups = [Setup.of(each, arcs) for each in demands]
        choices = LinkChoices(
            problems=[setup.problem for setup in setups],
            weight=flow_weight * np.array([case.probability for case in scenario.cases] or [1.0]),
            candidate=np.where(optional, np.cumsum(optional) - 1, -1)[arcs.link],
            cost=cost,
            budget=math.inf if budget is None else budget,
        )
        return cls(scenario, rows, setups, choices)

    def for_demand_of(self, scenario: Scenario) -> LinkChoices:
        """Return the same choices for the one demand of a scenario on this network."""
        problem = Setup.of(scenario, self.setups[0].arcs).problem
        return replace(self.choices, problems=[problem], weight=self.choices.weight.sum(keepdims=True))

    def designed(self, built: Bools) -> Scenario:
        """Return the scenario with just these of its candidates built."""
        links = self.scenario.network.links
        links.loc[self.rows, "built"] = built
        links.loc[self.rows[built], "tracks"] = np.maximum(links.tracks.to_numpy()[self.rows[built]], 1)
        return self.scenario.replace(network=self.scenario.network.replace(links=links))

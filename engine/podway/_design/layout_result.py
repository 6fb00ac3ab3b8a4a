"""The result of a layout."""

from functools import cached_property
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from podway._assignment import Assignment, leaving_out, workings
from podway._base import InputError, Note, NoteCode, listing, money
from podway._design.guideway.survival import stations_at_risk
from podway._economics import (
    NO_LIMIT,
    Costs,
    Ledger,
    Limit,
    costs,
    implausible_values,
    ledger_of,
    prices_are_default,
    scheme_of,
    solved,
)
from podway._model import Scenario, as_designed, prices_of, station_points
from podway._solving import Result, Run, SearchSettings, relative_gap

METHOD = "annealing"


class LayoutSettings(SearchSettings):
    """`for_benefits` asks a choice of stations for the most benefits within the limit, whether or not they pay."""

    budget: float | None = Field(default=None, ge=0)
    investment: float | None = Field(default=None, ge=0)
    capital_weight: float = Field(default=1.0, gt=0)
    for_benefits: bool = False

    @property
    def limit(self) -> Limit:
        if self.budget is not None and self.investment is not None:
            raise InputError(
                "Give a budget or an investment, not both. The investment is all that is paid before the opening."
            )
        if self.investment is not None:
            return Limit(self.investment, is_investment=True)
        return NO_LIMIT if self.budget is None else Limit(self.budget, is_investment=False)


class StationChoice(NamedTuple):
    """What a choice of stations adds to its layout: its ledger, and the scenario that it was made from."""

    ledger: Ledger
    riders_follow: bool
    cut_short: bool
    benefit_weight: float
    offered: Scenario


class Layout(Result):
    """A network, with a proven bound on the best one. Returned by `layout`.

    The objective is the cost a year, with travel time valued. On a `frontier`, capital counts `thrift` times.
    Where stations are chosen, it is the `net_benefit` with its sign turned, and `gap` is a share of the gross benefit.
    If the network is the one that brings the most for the money, costs count for next to nothing in it.

    Attributes
    ----------
    scenario
        The scenario with this layout built, ready to assign and edit.
    flows, costs
        Its flows, and what it costs.
    gross_benefit, net_benefit
        Where stations are chosen: the present benefits and the net present value, as even amounts a year of service.
    closure_price
        Where any closure is survived: how much worse the objective is than that of the best layout found without.
    """

    def __init__(
        self, flows: Assignment, objective: float, bound: float, run: Run, choice: StationChoice | None = None
    ) -> None:
        settings = run.settings
        assert isinstance(settings, LayoutSettings)
        self.flows = flows
        self.costs: Costs = costs(flows)
        self.thrift = settings.capital_weight
        self.gross_benefit: float | None = (
            choice.ledger.present_benefits / choice.ledger.present_years if choice else None
        )
        self.net_benefit: float | None = (
            choice.ledger.net_present_value / choice.ledger.present_years if choice else None
        )
        self.closure_price: float | None = None
        self._choice = choice
        super().__init__(objective, bound, METHOD, run)
        self.scenario: Scenario = as_designed(
            flows.scenario,
            budget=settings.budget,
            investment=settings.investment,
            design_gap=self.gap,
            design_margin=(self.objective - self.lower_bound) * choice.ledger.present_years if choice else None,
            designed_for_benefits=settings.for_benefits,
            design_cost_weight=1 / choice.benefit_weight if choice else 1.0,
            cut_short=choice is not None and choice.cut_short,
            effort=settings.effort,
            design_seed=settings.seed,
            version=metadata.version("podway"),
        )

    @property
    def gap(self) -> float:
        """How far the objective can be from the best, as a share of it or of the gross benefit."""
        return relative_gap(
            self.objective, self.lower_bound, None if self.gross_benefit is None else abs(self.gross_benefit)
        )

    @property
    def net_present_value(self) -> float:
        """As `appraise` has it for the `scenario`."""
        return self._ledger.net_present_value

    @property
    def investment(self) -> float:
        """All that is paid before the opening."""
        return self._ledger.investment

    @cached_property
    def _ledger(self) -> Ledger:
        return self._choice.ledger if self._choice else ledger_of(scheme_of(*solved(self.scenario, start=self.flows)))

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
        offered = self._choice.offered if self._choice else self.scenario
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
            text = f"No network found carries its trips: {share} of them fit." if self._choice else with_all
            notes.insert(0, NoteCode.OVER_CAPACITY.error(text))
        if self._choice:
            notes += self._choice_notes(self._choice)
        if self.closure_price is not None:
            notes.append(
                NoteCode.CLOSURE_PRICE.info(
                    f"Surviving any one closure costs {self.closure_price:,.0f} {currency} a year, as far as found."
                )
            )
        if building.survive_closures and (apart := stations_at_risk(self.scenario)):
            text = "The corridors offer no second way for these stations, so one closure cuts them off"
            notes.append(NoteCode.NO_SECOND_WAY.warning(f"{text}: {listing(apart)}."))
        if building.survive_closures:
            notes.append(NoteCode.LOOSE_BOUND.detail("The bound counts second ways as free, which widens the gap."))
        notes += implausible_values(self.scenario)
        if prices_are_default(self.scenario):
            notes.append(NoteCode.DEFAULT_PRICES.detail("The prices are Podway's default assumptions."))
        return notes

    def _choice_notes(self, choice: StationChoice) -> list[Note]:
        currency = self.costs.currency
        record = self.scenario.record
        notes = []
        if record.cut_short:
            notes.append(NoteCode.CUT_SHORT.warning("The search was cut short, so a much better network may exist."))
        if self.net_present_value < 0:
            aim = "brings the most for the money" if record.designed_for_benefits else "loses the least"
            text = f"This network does not pay: its net present value is {money(self.net_present_value, currency)}."
            notes.append(NoteCode.DOES_NOT_PAY.warning(f"{text} Of those found, it {aim}."))
        if (bound := bound_text(self.scenario)) is not None:
            covered = "this network's riders, and those that each station left out would add to it, fixed in number"
            if not choice.riders_follow:
                covered = (
                    f"the scenario's trips, each assumed to be worth {self.scenario.horizon.trip_worth:g} {currency}"
                )
            notes.append(NoteCode.BENEFIT_BOUND.detail(f"{bound} That is proven for {covered}."))
        else:
            text = "Nothing is proven of other networks: the bound needs fixed riders who are all carried."
            notes.append(NoteCode.BENEFIT_BOUND.detail(text))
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
            "budget": self.budget,
            "investment": self.investment,
            "net_present_value": self.net_present_value,
            "effort": self.settings["effort"],
            "stations": self.stations,
            "riders_per_hour": self.riders_per_hour,
            "gross_benefit": self.gross_benefit,
            "net_benefit": self.net_benefit,
            "closure_price": self.closure_price,
            "one_way_km": float(km.get("one-way", 0.0)),
            "two_way_km": float(km.get("two-way", 0.0)),
            "notes": [*self.scenario.notes, *self.notes],
        }


def bound_text(design: Scenario) -> str | None:
    """Say in money by how much another choice of stations could be better, in the figure that was maximised."""
    record = design.record
    if record.design_margin is None:
        return None
    within = (
        " within the investment"
        if record.investment is not None
        else " within the budget" * (record.budget is not None)
    )
    figure = "net present value"
    if record.designed_for_benefits:
        figure = f"present benefits less {100 * record.design_cost_weight:g}% of the costs"
    margin = money(record.design_margin, prices_of(design).currency)
    return f"No network{within} beats this one's {figure} by more than {margin}."

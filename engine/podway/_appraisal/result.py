"""The result of an appraisal."""

from functools import cached_property
from typing import Any

import pandas as pd

from podway._analysis import Indicator
from podway._appraisal.ledger import ledger_of
from podway._appraisal.scheme import scheme_of
from podway._appraisal.sensitivity import sensitivity_of
from podway._assignment import Assignment
from podway._base import Note, NoteCode, money, summary_html
from podway._demand import Riders, sources_of
from podway._economics import prices_are_default
from podway._model import Provenance, Scenario, demand_label

# A note tells if this share of the track has less than this flow.
_IDLE_VPH = 1.0
_IDLE_SHARE = 0.2
_ITEMS = {
    "construction": "Guideway, stations and depot",
    "vehicles": "Vehicles, with spares",
    "contingency": "Contingency",
    "renewal_and_growth": "Renewal and growth",
    "fixed_operation": "Fixed operation",
    "running_operation": "Running, with energy",
    "residual_value": "Residual value",
    "riders_benefit": "Riders' benefit, after the fare",
    "fares": "Fares",
    "transit_fares_lost": "Fares that transit loses",
    "less_driving": "Less driving",
    "co2": "CO2, net of PRT's energy",
}


class Appraisal:
    """Whether a network is worth building, against doing nothing. Returned by `appraise`.

    Attributes
    ----------
    scenario, flows
        What was appraised.
    present_benefits, present_costs, net_present_value
        Discounted to the first year of building. The costs are of building and operation, less the residual value.
    benefit_cost_ratio
        The present benefits over the present costs. None if nothing costs anything.
    fare_recovery
        The present value of PRT's fares over that of its operation. None if operation costs nothing.
    investment
        All that is paid before the opening: the capital of `costs`, spares, depot and contingency.
    energy_kwh, car_km_saved, co2_tonnes_saved
        In the first year of service. The last two are None unless riders choose among modes.
    """

    def __init__(self, flows: Assignment, riders: Riders | None, notes: list[Note]) -> None:
        self.scenario: Scenario = flows.scenario
        self.flows = flows
        self._riders = riders
        self._notes = notes
        self._scheme = scheme_of(flows, riders)
        self._ledger = ledger = ledger_of(self._scheme)
        self.currency = self._scheme.prices.currency
        self.present_benefits = ledger.present(*ledger.benefits.values())
        self.present_costs = ledger.present(*ledger.costs.values())
        self.net_present_value = ledger.net_present_value
        self.benefit_cost_ratio = self.present_benefits / self.present_costs if self.present_costs > 0 else None
        operation = ledger.present(ledger.costs["fixed_operation"], ledger.costs["running_operation"])
        self.fare_recovery = ledger.present(ledger.benefits["fares"]) / operation if operation else None
        opening = self.scenario.horizon.building_years
        self.investment = float(sum(amounts[:opening].sum() for amounts in ledger.costs.values()))
        first_year = {name: float(amounts[opening]) for name, amounts in ledger.quantities.items()}
        self.energy_kwh = first_year["energy_kwh"]
        self.car_km_saved = first_year["car_km_saved"] if riders else None
        self.co2_tonnes_saved = first_year["co2_tonnes_saved"] if riders else None

    @property
    def worth_building(self) -> bool:
        """Whether the benefits exceed the costs."""
        return self.net_present_value > 0

    @property
    def ratio_without_riders_benefit(self) -> float | None:
        """The benefit-cost ratio without its least certain part. None unless riders choose among modes."""
        if self._riders is None or self.present_costs <= 0:
            return None
        riders_benefit = self._ledger.present(self._ledger.benefits["riders_benefit"])
        return (self.present_benefits - riders_benefit) / self.present_costs

    @property
    def verdict(self) -> str:
        """The answer, in a sentence."""
        answer = "Worth building" if self.worth_building else "Not worth building"
        grounds = "these assumptions and synthetic demand" if self.scenario.demand.synthetic else "these assumptions"
        horizon = self.scenario.horizon
        benefits, costs = (money(each, self.currency) for each in (self.present_benefits, self.present_costs))
        return (
            f"{answer} on {grounds}: benefits of {benefits} against costs of {costs}, "
            f"in present values over a {horizon.operating_years}-year service."
        )

    @property
    def years(self) -> pd.DataFrame:
        """One row a ``year``, from 0: each item, ``costs``, ``benefits`` and quantities, none of them discounted.

        ``net_present_value`` is that of all years so far.
        """
        ledger = self._ledger
        costs = sum(ledger.costs.values())
        benefits = sum(ledger.benefits.values())
        table = pd.DataFrame({**ledger.costs, **ledger.benefits, "costs": costs, "benefits": benefits})
        table["discount_factor"] = ledger.discount
        table["net_present_value"] = ((table.benefits - table.costs) * ledger.discount).cumsum()
        return (table.assign(**ledger.quantities) + 0.0).reset_index(names="year")  # adding zero clears any -0

    @property
    def items(self) -> pd.DataFrame:
        """One row an ``item``: its ``side``, which is ``cost`` or ``benefit``, and its ``present_value``."""
        ledger = self._ledger
        rows = [
            (_ITEMS[name], side, ledger.present(amounts))
            for side, items in (("cost", ledger.costs), ("benefit", ledger.benefits))
            for name, amounts in items.items()
            if amounts.any()
        ]
        return pd.DataFrame(rows, columns=["item", "side", "present_value"])

    @property
    def sensitivity(self) -> pd.DataFrame:
        """One row an ``assumption``, the weightiest first, each moved alone from its ``value``.

        ``npv_low`` and ``npv_high`` are the net present values at ``low`` and ``high``. The verdict ``turns_at`` a
        value, which is NaN if none does. ``range`` and ``turn`` say the same in words.
        """
        return self._sensitivity.copy(deep=False)

    @cached_property
    def _sensitivity(self) -> pd.DataFrame:
        return sensitivity_of(self._scheme)

    @property
    def sources(self) -> dict[str, str]:
        """What the figures rest on, each labelled observed, estimated, assumed or synthetic."""
        scenario = self.scenario
        scheme = self._scheme
        sources = {}
        if self._riders is not None:
            sources["Riders"] = Provenance(label="estimated", text="by a choice of mode that no survey has calibrated")
            sources |= sources_of(scenario)
        else:
            sources["Trips"] = {
                "synthetic": Provenance(label="synthetic", text="generated, not counted"),
                "estimated": Provenance(label="estimated", text="worked out from journeys"),
                "supplied": Provenance(label="assumed", text="the planner's, taken as given"),
            }[demand_label(scenario)]
            worth = money(scheme.horizon.trip_worth, self.currency)
            sources["Worth of a trip"] = Provenance(label="assumed", text=f"{worth}, fare included, less time on board")
        fleet = "the minimum fleet"
        if scenario.service.fleet_factor is not None:
            fleet = "simulated" if scenario.service.simulated else "a set multiple of the minimum fleet"
        sources["Fleet"] = Provenance(label="estimated", text=f"{scheme.vehicles:,.0f} with spares, {fleet}")
        whose = "Podway's defaults" if prices_are_default(scheme.prices) else "entered by the planner"
        sources["Prices"] = Provenance(label="assumed", text=whose)
        return {name: str(source) for name, source in sources.items()}

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        scenario = self.scenario
        horizon = self.scenario.horizon
        notes = list(self._notes)
        if scenario.service.fleet_factor is None:
            notes.append(
                NoteCode.MINIMUM_FLEET.detail(
                    "This is only the minimum fleet, with spares. Short waits take more: simulate to find it."
                )
            )
        if self._riders is None:
            notes.append(
                NoteCode.TRIP_WORTH_ASSUMED.detail(
                    "Nothing tells how these trips are made today, so their worth is a setting, not a finding."
                )
            )
        if (1 + horizon.demand_growth) ** (horizon.operating_years - 1) > self._scheme.max_demand_factor:
            notes.append(
                NoteCode.GROWTH_CAPPED.detail(
                    f"Growth stops at {self._scheme.max_demand_factor - 1:+.0%}, when the busiest link is full."
                )
            )
        arcs = self.flows.links
        links = scenario.network.links
        idle_m = arcs.length_m[arcs.flow < _IDLE_VPH].sum()
        if idle_m > _IDLE_SHARE * arcs.length_m.sum():
            notes.append(
                NoteCode.IDLE_TRACK.info(
                    f"{idle_m / 1000:,.1f} km of track are paid for but hardly used. A layout may cost less."
                )
            )
        if (links.built & (links.plan == "locked")).any():
            notes.append(
                NoteCode.LOCKED_LINKS.detail(
                    "Locked links count as paid for, and free of upkeep, while the trips on them count in full."
                )
            )
        return notes + (self._riders or self.flows).notes

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them."""
        names = ["verdict", "worth_building", "benefit_cost_ratio", "net_present_value", "fare_recovery", "currency"]
        names += ["present_benefits", "present_costs", "investment", "energy_kwh", "car_km_saved", "co2_tonnes_saved"]
        table = self._sensitivity
        return {
            "status": self.flows.status,
            **{name: getattr(self, name) for name in names},
            "sensitivity": table.astype(object).where(table.notna(), None).to_dict("records"),
            "carried_share": self.flows.carried_share,
            "sources": self.sources,
            "synthetic_demand": self.scenario.demand.synthetic,
            "notes": [*self.scenario.notes, *self.notes],
        }

    def __repr__(self) -> str:
        return f"<Appraisal: {self.verdict}>"

    def _repr_html_(self) -> str:
        return summary_html(self.verdict, [(each.label, each.text) for each in appraisal_indicators(self)], self.notes)


def appraisal_indicators(result: Appraisal) -> list[Indicator]:
    """Return an appraisal's figures, the most telling first. Those that it cannot know are left out."""
    recovery = None if result.fare_recovery is None else 100 * result.fare_recovery
    figures = [
        ("Benefit-cost ratio", result.benefit_cost_ratio, "", 2, "Above 1, the benefits to society exceed the costs."),
        ("Net present value", result.net_present_value, result.currency, None, "Benefits less costs, discounted."),
        ("Fare recovery", recovery, "%", 0, "The share of operation that fares pay for. Capital is not in it."),
        ("Investment", result.investment, result.currency, None, "Capital with spares, depot and contingency."),
        ("Driving saved", result.car_km_saved, "km a year", 0, "In the first year of service."),
        ("CO2 saved", result.co2_tonnes_saved, "t a year", 0, "Net of PRT's electricity, but not of construction."),
    ]
    return [
        Indicator(label, value, unit, decimals, meaning)
        for label, value, unit, decimals, meaning in figures
        if value is not None
    ]

"""The result of an appraisal."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from podway._analysis import Indicator
from podway._appraisal.bus import Bus, best_bus
from podway._appraisal.finding import FINDINGS, finding_of
from podway._appraisal.risk import Draws, draws_of
from podway._appraisal.sensitivity import sensitivity_of
from podway._assignment import Assignment
from podway._base import Note, NoteCode, money, summary_html
from podway._demand import Riders, sources_of
from podway._economics import (
    GUIDES,
    OPERATION,
    Scheme,
    benefit_cost_ratio,
    choose_a_mode,
    implausible_values,
    ledger_of,
    prices_are_default,
    ratio_form,
    scheme_of,
    steady_ledger,
)
from podway._model import Provenance, Scenario, demand_label

# A note tells if this share of the track has less than this flow.
_IDLE_VPH = 1.0
_IDLE_SHARE = 0.2
_ITEMS = {
    "construction": "Guideway, stations and other works",
    "vehicles": "Vehicles, with spares",
    "contingency": "Contingency",
    "renewal_and_growth": "Renewal and growth",
    "fixed_operation": "Fixed operation",
    "running_operation": "Running, with energy",
    "residual_value": "Residual value",
    "riders_benefit": "Riders' benefit, after the fare",
    "bonus": "Riders' liking for PRT (the entered bonus)",
    "fares": "Fares",
    "transit_fares_lost": "Fares that transit loses or gains",
    "less_driving": "Less driving",
    "co2": "CO2, net of PRT's energy",
}


class Appraisal:
    """A network's benefits and costs, against doing nothing and against a bus. Returned by `appraise`.

    Attributes
    ----------
    scenario, flows
        What was appraised.
    present_benefits, present_costs, net_present_value
        Discounted to the first year of building. The costs are of building and operation, less the residual value.
    benefit_cost_ratio
        In the form of the scenario's guide, or else the benefits over the costs. None without a positive denominator.
    fare_recovery
        The present value of PRT's fares over that of its operation. None if operation costs nothing.
    investment
        All that is paid before the opening.
    operation_per_year, fares_per_year, subsidy_per_year
        In a year with the forecast's riders. The subsidy is the operation that the fares do not pay for.
    transit_fares_per_year
        What today's transit gains in such a year. A loss is negative.
    cost_per_trip
        As `costs` has it: the operation, and the investment spread over the years.
    energy_kwh, car_km_saved, co2_tonnes_saved
        In such a year. The last two are None unless riders choose among modes.
    """

    def __init__(self, flows: Assignment, riders: Riders | None, notes: list[Note]) -> None:
        self.scenario: Scenario = flows.scenario
        self.flows = flows
        self._riders = riders if choose_a_mode(riders) else None
        self._notes = notes
        self._scheme = scheme_of(flows, riders)
        self._ledger = ledger = ledger_of(self._scheme)
        self.currency = self._scheme.prices.currency
        self.present_benefits = ledger.present_benefits
        self.present_costs = ledger.present_costs
        self.net_present_value = ledger.net_present_value
        self.benefit_cost_ratio = benefit_cost_ratio(ledger, self.scenario.horizon)
        self.investment = ledger.investment
        operation = ledger.present_operation
        self.fare_recovery = ledger.present(ledger.benefits["fares"]) / operation if operation else None

        steady = steady_ledger(self._scheme)
        year = {
            name: float(each[steady.opening])
            for name, each in (steady.costs | steady.benefits | steady.quantities).items()
        }
        self.operation_per_year = sum(year[name] for name in OPERATION)
        self.fares_per_year = year["fares"]
        self.subsidy_per_year = self.operation_per_year - self.fares_per_year
        self.transit_fares_per_year = year["transit_fares_lost"]
        self.cost_per_trip = steady.present_costs / steady.present_years / year["trips"] if year["trips"] else 0.0
        self.energy_kwh = year["energy_kwh"]
        self.car_km_saved = year["car_km_saved"] if self._riders else None
        self.co2_tonnes_saved = year["co2_tonnes_saved"] if self._riders else None

    @property
    def worth_building(self) -> bool:
        """Whether the estimated benefits exceed the costs. The `finding` also weighs the bus and the range."""
        return self.net_present_value > 0

    @property
    def ratio_without_riders_benefit(self) -> float | None:
        """The benefit-cost ratio without what riders gain. None unless riders choose among modes."""
        others = {
            name: amounts * (name not in ("riders_benefit", "bonus")) for name, amounts in self._ledger.benefits.items()
        }
        return (
            benefit_cost_ratio(replace(self._ledger, benefits=others), self.scenario.horizon) if self._riders else None
        )

    @property
    def bus(self) -> Bus | None:
        """The best bus that was found for the same stations. None unless riders choose among modes."""
        return self._bus and self._bus[0]

    @property
    def ratio_range(self) -> list[float | None]:
        """The 10th, 50th and 90th percentile of the ratio, given the usual errors of forecasts and cost estimates."""
        return self._draws.ratio_percentiles((10, 50, 90))

    @property
    def chance_above_one(self) -> float:
        """The chance that the benefits exceed the costs, given those errors."""
        return float((self._draws.net_present_value > 0).mean())

    @cached_property
    def chance_best(self) -> float:
        """The chance that PRT does better than both doing nothing and the bus."""
        rival = np.maximum(draws_of(self._bus[1]).net_present_value, 0.0) if self._bus else 0.0
        return float((self._draws.net_present_value > rival).mean())

    @property
    def finding(self) -> str:
        """``promising``, ``too_close``, ``unlikely`` or ``bus_is_better``."""
        return self._finding[0]

    @property
    def verdict(self) -> str:
        """The finding and its grounds, in sentences."""
        return f"{FINDINGS[self.finding]}. {grounds_of(self)}"

    @cached_property
    def _bus(self) -> tuple[Bus, Scheme] | None:
        return best_bus(self.scenario) if self._riders else None

    @cached_property
    def _draws(self) -> Draws:
        return draws_of(self._scheme)

    @cached_property
    def _finding(self) -> tuple[str, str | None]:
        return finding_of(
            self.flows, self.chance_best, self.net_present_value, self.bus.net_present_value if self.bus else 0.0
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
        return sensitivity_of(self._scheme, self.scenario if self._riders else None)

    @property
    def sources(self) -> dict[str, str]:
        """What the figures rest on, each labelled observed, estimated, assumed or synthetic."""
        return {name: str(source) for name, source in self._sources.items()}

    @cached_property
    def _sources(self) -> dict[str, Provenance]:
        scenario = self.scenario
        scheme = self._scheme
        sources = {}
        if self._riders is not None:
            sources["Riders"] = Provenance(
                label="estimated", text="by a choice of mode that is estimated on London's travel survey"
            )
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
        sources["Prices"] = Provenance(
            label="assumed", text="Podway's defaults" if prices_are_default(scenario) else "partly the planner's"
        )
        if scenario.horizon.guide is not None:
            sources["Guide"] = Provenance(
                label="assumed", text=f"the main values of {GUIDES[scenario.horizon.guide].edition}"
            )
        return sources

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        scenario = self.scenario
        horizon = self.scenario.horizon
        notes = [*implausible_values(scenario), *self._notes]
        if (doubt := self._finding[1]) is not None:
            notes.append(NoteCode.NOT_PROMISING.warning(f"The finding says no more than that, because {doubt}."))
        if self.fare_recovery is not None and self.fare_recovery > 1:
            in_a_year = self.fares_per_year / self.operation_per_year
            notes.append(
                NoteCode.FARE_RECOVERY.warning(
                    f"Fares would pay for {self.fare_recovery:.0%} of the operation over all years, discounted and "
                    f"with the riders' ramp-up and growth, and for {in_a_year:.0%} in a year with the forecast's "
                    "riders. No people mover in the USA covers its own, so check the riders, the fare and the "
                    "operating costs."
                )
            )
        if scenario.service.fleet_factor is None:
            text = "This is only the minimum fleet, with spares. Short waits take more: simulate to find it."
            notes.append(NoteCode.MINIMUM_FLEET.warning(text))
        if self._riders is None:
            text = "Nothing tells how these trips are made today, so their worth is a setting, and no bus is compared."
            notes.append(NoteCode.TRIP_WORTH_ASSUMED.warning(text))
        elif scenario.transit is None:
            text = (
                "Without a timetable, today's buses are assumed. If good ones run already, PRT and the bus gain less."
            )
            notes.append(NoteCode.NO_TIMETABLE.warning(text))
        if horizon.guide is not None:
            text = f"Values follow {GUIDES[horizon.guide].edition}, which does not make this a study by that guide."
            notes.append(NoteCode.GUIDE.detail(f"{text} The ratio is {ratio_form(horizon)}."))
        if (1 + horizon.demand_growth) ** (horizon.operating_years - 1) > self._scheme.max_level:
            room = self._scheme.max_level - 1
            text = f"Growth stops at {room:+.0%}, when" if room >= 0.005 else "No growth is counted, as"
            notes.append(NoteCode.GROWTH_CAPPED.detail(f"{text} the busiest link is full."))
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
        names += ["finding", "chance_above_one", "chance_best", "ratio_range", "cost_per_trip"]
        names += ["operation_per_year", "fares_per_year", "transit_fares_per_year", "subsidy_per_year"]
        table = self._sensitivity
        return {
            "status": self.flows.status,
            **{name: getattr(self, name) for name in names},
            "vehicles_owned": self._scheme.vehicles,
            "guide": self.scenario.horizon.guide,
            "bus": self.bus and self.bus.summary(),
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


def chance_text(chance: float) -> str:
    """Return a chance in words that claim no certainty."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def grounds_of(result: Appraisal) -> str:
    """Return the sentences that explain a finding."""
    benefits, costs = (money(each, result.currency) for each in (result.present_benefits, result.present_costs))
    basis = "these assumptions and synthetic demand" if result.scenario.demand.synthetic else "these assumptions"
    text = (
        f"On {basis}, PRT brings {benefits} for costs of {costs}, in present values over "
        f"{result.scenario.horizon.operating_years} years of service. Given the usual errors of forecasts, "
        f"the chance that it pays is {chance_text(result.chance_above_one)}."
    )
    if result.bus is None:
        return text
    if result.bus.net_present_value <= 0:
        return f"{text} No bus that was found for the same stations pays."
    bus, own = (money(each, result.currency) for each in (result.bus.net_present_value, result.net_present_value))
    return (
        f"{text} A bus through the same stations has a net present value of {bus}, against PRT's {own}. "
        f"The chance that PRT both pays and beats it is {chance_text(result.chance_best)}."
    )


def appraisal_sources(result: Appraisal) -> dict[str, Provenance]:
    """Return `Appraisal.sources` with each label apart from its text."""
    return result._sources  # noqa: SLF001


def appraisal_indicators(result: Appraisal) -> list[Indicator]:
    """Return an appraisal's figures, the most telling first. Those that it cannot know are left out."""
    recovery = None if result.fare_recovery is None else 100 * result.fare_recovery
    figures = [
        ("Benefit-cost ratio", result.benefit_cost_ratio, "", 2, "Above 1, the benefits to society exceed the costs."),
        ("Net present value", result.net_present_value, result.currency, None, "Benefits less costs, discounted."),
        ("Investment", result.investment, result.currency, None, "All that is paid before the opening."),
        ("Subsidy a year", result.subsidy_per_year, result.currency, None, "The operation that fares do not pay for."),
        ("Fare recovery", recovery, "%", 0, "The share of operation that fares pay for. Capital is not in it."),
        ("Driving saved", result.car_km_saved, "km a year", 0, "With the forecast's riders."),
        ("CO2 saved", result.co2_tonnes_saved, "t a year", 0, "Net of PRT's electricity, but not of construction."),
    ]
    return [
        Indicator(label, value, unit, decimals, meaning)
        for label, value, unit, decimals, meaning in figures
        if value is not None
    ]

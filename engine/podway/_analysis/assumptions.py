"""What a result rests on, for readers of reports and workbooks."""

import math

import pandas as pd

from podway._assignment import Assignment
from podway._base import Settings
from podway._demand import TIME_COEFFICIENT, counts_factor, market_of, sources_of, year_is_modelled
from podway._economics import AMOUNTS, GUIDES, origin_of, ratio_form, units_to_the_euro
from podway._model import (
    HORIZON_LABELS,
    HORIZON_TOPICS,
    MODES,
    PRICE_LABELS,
    USUAL_BUILDING,
    VEHICLE_PRESETS,
    Economics,
    JourneyModel,
    Journeys,
    Scenario,
    clear_widths,
    demand_label,
    factor_text,
    is_prt,
    is_share,
    preset_of,
    prices_of,
    riders_predate_the_model,
    target_text,
    todays_shares,
    trips_are_riders,
)

Row = tuple[str, str, str]
_ASSUMED = "Assumed"
_DEFAULT = "Assumed: Podway's default"
_ENTERED = "Assumed: the planner's"
_USUAL_RIDERS_A_VEHICLE = (1.0, 1.5)  # for trips that are read in, and for generated ones
_MONEY = {name for names in AMOUNTS.values() for name in names}
_SLOWING = {
    "prt": "Vehicles keep a safe distance, and so slow down on a busy track",
    "prt-exact": "Vehicles keep a safe distance exactly, and so slow down on a busy track",
    "bpr": "Roads slow down by the curve of the US Bureau of Public Roads",
    "conical": "Roads slow down by the conical curve",
    "davidson": "Roads slow down by Davidson's curve",
    "kleinrock": "Links delay like queues, by Kleinrock's formula",
    "linear": "Links keep their times up to their capacity",
}
_ROUTING = {"system": "Chosen centrally, for the least time in all", "user": "Chosen by each driver"}
_TRIPS = {"synthetic": "Synthetic", "estimated": "Estimated", "supplied": "Supplied by the planner"}


def assumptions(result: Assignment) -> pd.DataFrame:
    """Return rows of ``assumption``, ``value`` and ``source``, as text."""
    scenario = result.scenario
    demand = result.scenario.demand
    model = "Parriani (2014), chapter 3" if is_prt(scenario) else _ASSUMED
    rows = [
        ("Flows", "Those of one steady hour", _ASSUMED),
        ("Congestion", _SLOWING.get(scenario.cost, scenario.cost), model),
        ("Routes", _ROUTING[scenario.objective], f"Proven to be within {max(100 * result.gap, 0.01):.2g}% of the best"),
        ("Demand", f"{demand.total:,.0f} trips an hour", _TRIPS[demand_label(scenario)]),
        (
            "Riders a vehicle",
            f"{demand.riders_per_vehicle:g}",
            _DEFAULT if demand.riders_per_vehicle in _USUAL_RIDERS_A_VEHICLE else _ENTERED,
        ),
    ]
    if trips_are_riders(scenario):
        rows += _riders_rows(scenario)
    if is_prt(scenario):
        rows += [*_vehicle_rows(scenario), *_price_rows(scenario), *_building_rows(scenario), *_service_rows(scenario)]
    return pd.DataFrame(rows, columns=["assumption", "value", "source"])


def _whose(scenario: Scenario, part: Settings, *fields: str, usual: Settings | None = None) -> str:
    """Say whether settings that no guide sets are all as Podway gives them, in euros or in the scenario's currency."""
    rate = units_to_the_euro(prices_of(scenario).currency) or 1.0
    usual = usual or type(part)()
    is_default = all(
        math.isclose(getattr(part, name), getattr(usual, name) * (rate if name in _MONEY else 1)) for name in fields
    )
    return _DEFAULT if is_default else _ENTERED


def _riders_rows(scenario: Scenario) -> list[Row]:
    shares = zip(MODES, todays_shares(scenario.choice), strict=True)
    values = {"Mode shares": "Today: " + ", ".join(f"{mode} {share:.0%}" for mode, share in shares)}
    if scenario.places is not None:
        values |= {name: f"{scenario.places.table[name.lower()].sum():,.0f}" for name in ("Residents", "Jobs")}
    if scenario.counts is not None:
        factor = counts_factor(scenario, market_of(scenario))
        values["Counts"] = "Not used" if factor is None else f"All journeys are scaled by {factor:.2f}"
    rows = [
        (name, values.get(name, ""), f"{origin.label.capitalize()}: {origin.text}")
        for name, origin in sources_of(scenario).items()
    ]
    if riders_predate_the_model(scenario):
        rows.append(("Riders model", "An earlier release's, which has been corrected since", "Estimated"))
    if isinstance(scenario.journeys, JourneyModel):
        rows += _journey_rows(scenario, scenario.journeys)
    else:
        rows.append(("A weekday", "A 320th of the peak hours a year", _ASSUMED))
    choice = scenario.choice
    if choice.riders_per_hour is not None:
        rows.append(("Fixed total", f"{choice.riders_per_hour:,.0f} riders an hour", _ENTERED))
    rows.append(("Longest walk to a station", f"{choice.walk_reach_m:g} m", _whose(scenario, choice, "walk_reach_m")))
    if isinstance(scenario.journeys, Journeys) and scenario.journeys.all_ride:
        return [*rows, ("Choice of mode", "None: all within a walk of stations ride", _ASSUMED)]
    return rows + _choice_rows(scenario)


def _journey_rows(scenario: Scenario, model: JourneyModel) -> list[Row]:
    def source(*fields: str) -> str:
        is_default = all(getattr(model, field) == getattr(JourneyModel(), field) for field in fields)
        return "Estimated from travel surveys in London and Germany" if is_default else _ENTERED

    return [
        ("Design hour", model.period.capitalize(), _DEFAULT if model.period == JourneyModel().period else _ENTERED),
        (
            "Journeys a day: of a resident, from a job",
            f"{model.per_resident:g}, {model.per_job:g}",
            source("per_resident", "per_job"),
        ),
        (
            "Share of the day: peak hour, off-peak hour",
            f"{model.peak_share:.1%}, {model.off_peak_share:.1%}",
            source("peak_share", "off_peak_share"),
        ),
        ("Median journey", f"{model.median_km:g} km in a straight line", source("median_km")),
        (
            "Density around the area",
            f"{model.surrounding_density:,.0f} residents a km²",
            _whose(scenario, model, "surrounding_density"),
        ),
    ]


def _choice_rows(scenario: Scenario) -> list[Row]:
    choice = scenario.choice
    currency = prices_of(scenario).currency

    def whose(*fields: str) -> str:
        return _whose(scenario, choice, *fields)

    def by_simulation(field: str) -> str:
        return "Estimated by simulation" if scenario.service.simulated else whose(field)

    last_s = scenario.record.mean_wait_s
    is_earlier = scenario.service.simulated and last_s is not None and round(last_s) != round(choice.wait_s)
    earlier = " of an earlier design, before the riders were forecast" if is_earlier else ""
    rows = [
        (
            "Choice of mode",
            f"By time, walk, wait and fare; a weighted minute counts {TIME_COEFFICIENT:g}",
            "Estimated on London's travel survey (Hillel, Elshafie and Jin 2018)",
        ),
        ("Ticket", "Joint with transit" if choice.joint_ticket else "Separate from transit's", whose("joint_ticket")),
        ("Fare of the joint ticket", f"{choice.transit_fare:g} {currency}", whose("transit_fare"))
        if choice.joint_ticket
        else (
            "Fare: PRT, transit",
            f"{choice.fare:g}, {choice.transit_fare:g} {currency}",
            whose("fare", "transit_fare"),
        ),
        ("Bonus for PRT", f"{choice.bonus_minutes:g} min", whose("bonus_minutes")),
        ("Stairs and lifts", f"{choice.stairs_s:g} s a ride", whose("stairs_s")),
        ("Wait that riders reckon with", f"{choice.wait_s:.0f} s", by_simulation("wait_s") + earlier),
        ("Time lost to acceleration, turns and merges", f"{choice.lost_s:.0f} s a ride", by_simulation("lost_s")),
        (
            "Bus where no line is known",
            f"{choice.transit_speed_kph:g} km/h, wait {choice.transit_wait_s:g} s",
            whose("transit_speed_kph", "transit_wait_s"),
        ),
    ]
    if choice.value_of_time is not None:
        hour = Economics(value_of_time=choice.value_of_time)
        rows.append(
            (
                "An hour, as travellers weigh fares",
                f"{choice.value_of_time:,.10g} {currency}",
                _whose(scenario, hour, "value_of_time"),
            )
        )
    return rows


def _vehicle_rows(scenario: Scenario) -> list[Row]:
    vehicle = scenario.vehicle
    preset = preset_of(scenario.vehicle)
    return [
        (
            "Vehicle",
            f"{vehicle.length_m:g} m, reacts in {vehicle.reaction_s:g} s, brakes at {vehicle.braking_ms2:g} m/s²",
            VEHICLE_PRESETS[preset].source if preset else _ENTERED,
        ),
        (
            "Boarding, alighting",
            f"{vehicle.boarding_s:g} s, {vehicle.alighting_s:g} s",
            _whose(scenario, vehicle, "boarding_s", "alighting_s"),
        ),
    ]


def _price_rows(scenario: Scenario) -> list[Row]:
    """Return the guide, and each field of `Economics` and `Horizon` that bears on the appraisal."""
    prices = prices_of(scenario)
    horizon = scenario.horizon
    all_ride = isinstance(scenario.journeys, Journeys) and scenario.journeys.all_ride
    unused = ["trip_worth"] if trips_are_riders(scenario) and not all_ride else list(HORIZON_TOPICS["The bus"])
    guide = "None" if horizon.guide is None else f"The main values of {GUIDES[horizon.guide].edition}"
    rows = [
        ("Currency, price year", f"{prices.currency}, {prices.price_year}", _origin(scenario, "price_year")),
        ("Appraisal guide", guide, _ASSUMED),
        ("Form of the benefit-cost ratio", ratio_form(horizon).capitalize(), _ratio_source(horizon.guide)),
    ]
    for part, labels in ((prices, PRICE_LABELS), (horizon, HORIZON_LABELS)):
        for name, label in labels.items():
            value = round(prices.hours_per_year) if name == "hours_per_year" else getattr(part, name)
            unit = f" {prices.currency}" if name in _MONEY else ""
            if name not in unused:
                rows.append(
                    (
                        label,
                        f"{100 * value:.10g}%" if is_share(name) else f"{value:,.10g}{unit}",
                        _origin(scenario, name),
                    )
                )
    return rows


def _origin(scenario: Scenario, name: str) -> str:
    if name == "hours_per_year" and trips_are_riders(scenario) and year_is_modelled(scenario):
        return "Estimated from the riders' purposes"
    origin = origin_of(scenario, name)
    return f"{origin.label.capitalize()}: {origin.text}"


def _ratio_source(guide: str | None) -> str:
    if guide is None:
        return _DEFAULT
    return f"Assumed: the guide's{', unchecked' * ('ratio_form' in GUIDES[guide].unchecked)}"


def _service_rows(scenario: Scenario) -> list[Row]:
    service = scenario.service
    spares = (
        "Spare vehicles",
        f"{service.spare_share:.0%} of those in service",
        _whose(scenario, service, "spare_share"),
    )
    if not service.simulated or service.fleet_factor is None:
        return [spares]
    return [
        (
            "Service target",
            target_text(service),
            _whose(scenario, service, "target_share", "target_wait_s"),
        ),
        ("Fleet in service", f"{service.fleet_factor:.2f} times the vehicles kept busy", "Estimated by simulation"),
        spares,
        (
            "Acceleration: ahead, sideways",
            f"{service.acceleration_ms2:g}, {service.lateral_ms2:g} m/s²",
            _whose(scenario, service, "acceleration_ms2", "lateral_ms2"),
        ),
        (
            "Parties that may share a vehicle",
            f"{service.parties_a_vehicle}",
            _whose(scenario, service, "parties_a_vehicle"),
        ),
    ]


def _building_rows(scenario: Scenario) -> list[Row]:
    """Return a row for each building rule that is on."""
    rules = scenario.building

    def whose(*fields: str) -> str:
        return _whose(scenario, rules, *fields, usual=USUAL_BUILDING)

    rows = []
    if rules.switch or rules.interchange:
        prices = f"{rules.switch:,.10g}, {rules.interchange:,.10g} {prices_of(scenario).currency}"
        rows.append(("Switch, interchange", prices, whose("switch", "interchange")))
    if rules.turning_loop:
        price = f"{rules.turning_loop:,.10g} {prices_of(scenario).currency}"
        rows.append(("Turning loop at a dead end", price, whose("turning_loop")))
    if rules.turns_take_time:
        rows.append(("Turns between links", "Cost time", whose("turns_take_time")))
    if rules.bends_limit_speed:
        rows.append(
            ("Bends", f"Limit speed, at {scenario.service.lateral_ms2:g} m/s² sideways", whose("bends_limit_speed"))
        )
    if rules.least_radius_m:
        kept = ", kept by layouts" if rules.avoid_tight_turns else ""
        rows.append(
            (
                "Least radius of a turn",
                f"{rules.least_radius_m:g} m{kept}",
                whose("least_radius_m", "avoid_tight_turns"),
            )
        )
    factors = [
        ("Guideway on bridges", rules.bridge_factor, whose("bridge_factor")),
        ("Guideway in tunnels", rules.tunnel_factor, whose("tunnel_factor")),
        *((f"Guideway in {area.name}", area.factor, _ENTERED) for area in rules.areas),
    ]
    rows += [(label, factor_text(factor).capitalize(), source) for label, factor, source in factors if factor != 1]
    widths = []
    if rules.least_width_m:
        widths.append(("Least clear width between buildings", f"{rules.least_width_m:g} m", whose("least_width_m")))
    if (tight_m := max(rules.least_width_m, rules.tight_width_m)) and rules.tight_factor != 1:
        price = factor_text(rules.tight_factor)
        widths.append(
            (f"Guideway with under {tight_m:g} m of clear width", price, whose("tight_width_m", "tight_factor"))
        )
    if rules.station_width_m:
        widths.append(("Clear width for a station", f"{rules.station_width_m:g} m", whose("station_width_m")))
    if widths and clear_widths(scenario.network, scenario.surroundings) is None:
        widths = [("Fit between buildings", "Unchecked, as the scenario has no buildings", _ASSUMED)]
    rows += widths
    if rules.survive_closures:
        rows.append(("Closures", "A layout keeps every station joined when any one link is closed", _ENTERED))
    return rows

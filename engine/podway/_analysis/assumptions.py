"""What a result rests on, for readers of reports and workbooks."""

import pandas as pd

from podway._assignment import Assignment
from podway._demand import TIME_COEFFICIENT, counts_factor, market_of, sources_of, year_is_modelled
from podway._economics import prices_are_default
from podway._model import (
    MODES,
    PRICE_LABELS,
    VEHICLE_PRESETS,
    Economics,
    JourneyModel,
    Journeys,
    Scenario,
    demand_label,
    factor_text,
    is_prt,
    preset_of,
    riders_predate_the_model,
    todays_shares,
    trips_are_riders,
)

Row = tuple[str, str, str]
_ASSUMED = "Assumed"
_ENTERED = "Assumed: entered by the planner"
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
        ("Riders a vehicle", f"{demand.riders_per_vehicle:g}", "Assumed. Vendors of PRT reckon with about 1.5."),
    ]
    if trips_are_riders(scenario):
        rows += _riders_rows(scenario)
    if is_prt(scenario):
        rows += [*_vehicle_rows(scenario), *_price_rows(scenario), *_building_rows(scenario), *_service_rows(scenario)]
    return pd.DataFrame(rows, columns=["assumption", "value", "source"])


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
        rows += _journey_rows(scenario.journeys)
    else:
        rows.append(("A weekday", "A 320th of the peak hours a year", _ASSUMED))
    choice = scenario.choice
    if choice.riders_per_hour is not None:
        rows.append(("Fixed total", f"{choice.riders_per_hour:,.0f} riders an hour", _ENTERED))
    rows.append(("Longest walk to a station", f"{choice.walk_reach_m:g} m", _ASSUMED))
    if isinstance(scenario.journeys, Journeys) and scenario.journeys.all_ride:
        return [*rows, ("Choice of mode", "None: all within a walk of stations ride", _ASSUMED)]
    return rows + _choice_rows(scenario)


def _journey_rows(model: JourneyModel) -> list[Row]:
    def source(*fields: str) -> str:
        is_default = all(getattr(model, field) == getattr(JourneyModel(), field) for field in fields)
        return "Estimated from travel surveys in London and Germany" if is_default else _ENTERED

    return [
        ("Design hour", model.period.capitalize(), _ASSUMED),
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
        ("Density around the area", f"{model.surrounding_density:,.0f} residents a km²", _ASSUMED),
    ]


def _choice_rows(scenario: Scenario) -> list[Row]:
    choice = scenario.choice
    currency = (scenario.economics or Economics()).currency
    by_simulation = "Estimated by simulation" if scenario.service.simulated else _ASSUMED
    rows = [
        (
            "Choice of mode",
            f"By time, walk, wait and fare; a weighted minute counts {TIME_COEFFICIENT:g}",
            "Estimated on London's travel survey (Hillel, Elshafie and Jin 2018)",
        ),
        ("Ticket", "Joint with transit" if choice.joint_ticket else "Separate from transit's", _ASSUMED),
        ("Fare of the joint ticket", f"{choice.transit_fare:g} {currency}", _ASSUMED)
        if choice.joint_ticket
        else ("Fare: PRT, transit", f"{choice.fare:g}, {choice.transit_fare:g} {currency}", _ASSUMED),
        ("Bonus for PRT", f"{choice.bonus_minutes:g} min", "Assumed: 0 is the default, and 5 the high case"),
        ("Stairs and lifts", f"{choice.stairs_s:g} s a ride", _ASSUMED),
        ("Wait that riders reckon with", f"{choice.wait_s:.0f} s", by_simulation),
        ("Time lost to acceleration, turns and merges", f"{choice.lost_s:.0f} s a ride", by_simulation),
        (
            "Bus where no line is known",
            f"{choice.transit_speed_kph:g} km/h, wait {choice.transit_wait_s:g} s",
            _ASSUMED,
        ),
    ]
    if choice.value_of_time is not None:
        rows.append(("An hour, as travellers weigh fares", f"{choice.value_of_time:,.10g} {currency}", _ENTERED))
    return rows


def _vehicle_rows(scenario: Scenario) -> list[Row]:
    vehicle = scenario.vehicle
    preset = preset_of(scenario.vehicle)
    return [
        (
            "Vehicle",
            f"{vehicle.length_m:g} m, reacts in {vehicle.reaction_s:g} s, brakes at {vehicle.braking_ms2:g} m/s²",
            VEHICLE_PRESETS[preset].source if preset else "Entered by the planner",
        ),
        ("Boarding, alighting", f"{vehicle.boarding_s:g} s, {vehicle.alighting_s:g} s", _ASSUMED),
    ]


def _price_rows(scenario: Scenario) -> list[Row]:
    prices = scenario.economics or Economics()
    whose = "Assumed: Podway's default" if prices_are_default(scenario) else "Assumed: among the planner's prices"
    is_modelled = trips_are_riders(scenario) and year_is_modelled(scenario)
    year = "Estimated from the riders' purposes" if is_modelled else _ASSUMED
    rows = [("Currency", prices.currency, "")]
    for name, label in PRICE_LABELS.items():
        rows.append((label, f"{getattr(prices, name):,.10g}", year if name == "hours_per_year" else whose))
    return rows


def _service_rows(scenario: Scenario) -> list[Row]:
    service = scenario.service
    if not service.simulated or service.fleet_factor is None:
        return []
    return [
        ("Service target", f"{100 * service.target_share:g}% of waits within {service.target_wait_s:g} s", _ASSUMED),
        ("Fleet in service", f"{service.fleet_factor:.2f} times the vehicles kept busy", "Estimated by simulation"),
        ("Spare vehicles", f"{service.spare_share:.0%} of those in service", _ASSUMED),
        ("Acceleration: ahead, sideways", f"{service.acceleration_ms2:g}, {service.lateral_ms2:g} m/s²", _ASSUMED),
        ("Parties that may share a vehicle", f"{service.parties_a_vehicle}", _ASSUMED),
    ]


def _building_rows(scenario: Scenario) -> list[Row]:
    """Return a row for each building rule that is on."""
    rules = scenario.building
    rows = []
    if rules.switch or rules.interchange:
        rows.append(("Switch, interchange", f"{rules.switch:,.10g}, {rules.interchange:,.10g}"))
    if rules.bends_limit_speed:
        rows.append(("Bends", f"Limit speed, at {scenario.service.lateral_ms2:g} m/s² sideways"))
    if rules.least_radius_m:
        rows.append(("Least radius of a turn", f"{rules.least_radius_m:g} m"))
    factors = [("Guideway on bridges", rules.bridge_factor), ("Guideway in tunnels", rules.tunnel_factor)]
    factors += [(f"Guideway in {area.name}", area.factor) for area in rules.areas]
    rows += [(label, factor_text(factor).capitalize()) for label, factor in factors if factor != 1]
    if rules.survive_closures:
        rows.append(("Closures", "A layout keeps every station joined when any one link is closed"))
    return [(label, value, _ASSUMED) for label, value in rows]

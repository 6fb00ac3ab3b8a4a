"""What a result rests on, for readers of reports and workbooks."""

import pandas as pd

from podway._assignment import Assignment
from podway._model import (
    MODES,
    PRICE_LABELS,
    Economics,
    Scenario,
    demand_label,
    factor_text,
    is_prt,
    prices_are_default,
    todays_shares,
)
from podway._riders import sources_of


def assumptions(result: Assignment) -> pd.DataFrame:
    """Return rows of ``assumption`` and ``value``, as text."""
    scenario = result.scenario
    demand, vehicle = scenario.demand, scenario.vehicle
    source = demand_label(scenario).replace("supplied", "supplied by the planner")
    rows = [
        ("Model", "Static: one steady hour, with no queues and no waiting at stations"),
        ("Link cost, objective", f"{scenario.cost}, {scenario.objective}"),
        ("Solved", f"By {result.method}, to within {100 * result.gap:.2g}% of the optimum ({result.status})"),
        ("Demand", f"{demand.total:,.0f} trips an hour, {source}"),
        ("Riders a vehicle", f"{demand.riders_per_vehicle:g}"),
    ]
    if demand.basis:
        choice, shares = scenario.choice, zip(MODES, todays_shares(scenario.choice), strict=True)
        rows += [(name, str(origin)) for name, origin in sources_of(scenario).items()]
        rows += [
            ("Shares today", ", ".join(f"{mode} {share:.0%}" for mode, share in shares)),
            ("Fare: PRT, transit", f"{choice.fare:g}, {choice.transit_fare:g}"),
            ("Longest walk, wait", f"{choice.walk_reach_m:g} m, {choice.wait_s:g} s"),
        ]
    if is_prt(scenario):
        prices = scenario.economics or Economics()
        rows += [
            (
                "Vehicle",
                f"{vehicle.length_m:g} m, reacts in {vehicle.reaction_s:g} s, brakes at {vehicle.braking_ms2:g} m/s²",
            ),
            ("Boarding, alighting", f"{vehicle.boarding_s:g} s, {vehicle.alighting_s:g} s"),
            (
                "Prices",
                f"In {prices.currency}; "
                + ("Podway's default assumptions" if prices_are_default(prices) else "the planner's"),
            ),
            *((label, f"{getattr(prices, name):,.10g}") for name, label in PRICE_LABELS.items()),
            *_building_rows(scenario),
        ]
    if (service := scenario.service).simulated and service.fleet_factor is not None:
        rows += [
            ("Service target", f"{100 * service.target_share:g}% of waits within {service.target_wait_s:g} s"),
            ("Fleet in service", f"{service.fleet_factor:.2f} times the static fleet, from a simulation"),
            ("Spare vehicles", f"{service.spare_share:.0%} of those in service"),
            ("Acceleration: ahead, sideways", f"{service.acceleration_ms2:g}, {service.lateral_ms2:g} m/s²"),
            ("Parties that may share a vehicle", f"{service.parties_a_vehicle}"),
        ]
    return pd.DataFrame(rows, columns=["assumption", "value"])


def _building_rows(scenario: Scenario) -> list[tuple[str, str]]:
    """Return a row for each building rule that is on."""
    rules, rows = scenario.building, []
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
    return rows

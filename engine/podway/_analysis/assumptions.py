"""What a result rests on, for readers of reports and workbooks."""

import pandas as pd

from podway._assignment import Assignment
from podway._model import MODES, PRICE_LABELS, Economics, demand_label, is_prt, prices_are_default, todays_shares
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

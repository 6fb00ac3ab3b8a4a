"""What a network costs, by a scenario's economics."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from podway._assignment import Assignment
from podway._base import Floats, InputError
from podway._economics.junctions import new_junctions
from podway._model import Economics, Scenario, is_prt, price_factors, vehicles_bought


def guideway_prices(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return what each link costs to build one-way and two-way. Locked links are paid for already.

    Bridges, tunnels and areas put a factor on the price a km. A link's own ``build_cost`` is its whole price as it is
    drawn; the other form keeps the usual proportion.
    """
    links = scenario.network.links
    prices = scenario.economics or Economics()
    km = (links.length_m / 1000 * np.maximum(links.tracks, 1)).to_numpy() * price_factors(scenario)
    one_way = km * prices.one_way_per_km
    two_way = km * prices.two_way_per_km
    ratio = prices.two_way_per_km / prices.one_way_per_km if prices.one_way_per_km * prices.two_way_per_km else 1.0
    own = links.build_cost.to_numpy() / np.where(links.two_way, ratio, 1.0)
    due = (links.plan != "locked").to_numpy()
    return np.where(np.isnan(own), one_way, own) * due, np.where(np.isnan(own), two_way, own * ratio) * due


@dataclass(frozen=True)
class Costs:
    """What a network costs. Returned by `costs`.

    Attributes
    ----------
    table
        One row an item, with its ``capital`` and its cost ``a_year``.
    capital
        Guideway, stations, berths, vehicles and any junctions.
    yearly
        The operator's cost a year: capital spread over its lifetime, and operation.
    yearly_with_time
        That, and the value of travel time. `layout` minimises this.
    per_trip
        The operator's cost for one passenger trip.
    """

    table: pd.DataFrame
    currency: str
    capital: float
    yearly: float
    yearly_with_time: float
    per_trip: float


def costs(result: Assignment) -> Costs:
    """Price a solved PRT scenario by its economics, or by the default assumptions if it has none."""
    scenario = result.scenario
    if not is_prt(scenario):
        raise InputError("Costs are worked out for PRT only.")
    prices = scenario.economics or Economics()
    links = scenario.network.links
    one_way, two_way = guideway_prices(scenario)
    built = links.built & (links.tracks > 0)
    hour = prices.hours_per_year * prices.value_of_time * scenario.demand.riders_per_vehicle
    riding = float(result.links.occupied @ result.links.time_s) / 3600
    capital = {
        "Guideway": float(np.where(links.two_way, two_way, one_way) @ built),
        "Stations": prices.station * len(scenario.stations),
        "Berths": prices.berth * float(result.stations.berths.sum()),
        "Vehicles": prices.vehicle * vehicles_bought(scenario.service) * (result.fleet + result.fleet_at_stations),
    }
    if scenario.building.switch or scenario.building.interchange:
        switches, interchanges = new_junctions(scenario.network)
        capital["Junctions"] = scenario.building.switch * switches + scenario.building.interchange * interchanges
    running = {"Operation": prices.operating_per_vehicle_hour * prices.hours_per_year * result.fleet}
    time = {"Riders' time": hour * riding, "Empties' time": hour * (result.fleet - riding)}
    rows = [(item, value, value * prices.annuity) for item, value in capital.items()]
    rows += [(item, 0.0, value) for item, value in (running | time).items()]
    total = sum(capital.values())
    yearly = total * prices.annuity + sum(running.values())
    trips = result.trips_carried * prices.hours_per_year
    table = pd.DataFrame(rows, columns=["item", "capital", "a_year"])
    return Costs(
        table=table,
        currency=prices.currency,
        capital=total,
        yearly=yearly,
        yearly_with_time=yearly + sum(time.values()),
        per_trip=yearly / trips if trips else 0.0,
    )

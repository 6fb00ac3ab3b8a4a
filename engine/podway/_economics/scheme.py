"""The few quantities of a transport service that its costs and benefits rest on."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from podway._assignment import Assignment, assign
from podway._base import Floats, Ints
from podway._demand import Riders, in_busiest_hour, riders, totals_of
from podway._economics.junctions import junctions_price
from podway._model import (
    Economics,
    Horizon,
    Scenario,
    Standing,
    price_factors,
    prices_of,
    service_standing,
    trips_are_riders,
)


@dataclass(frozen=True)
class Scheme:
    """What is bought, and what happens in an hour. A year has ``prices.hours_per_year`` such hours.

    Attributes
    ----------
    guideway, junctions
        Their prices.
    stations, berths, vehicles, moving
        Their numbers. The vehicles are all that are bought, and `moving` those under way.
    given_trips
        The `trips` that have a set worth, as nobody chooses them.
    hours_gained, bonus_hours, money_gained
        What travellers gain: in time, by their liking for the service, and by paying less.
    fares, transit_fares
        The service's takings, and the change in those of today's transit.
    car_km
        The km that travellers no longer ride in cars.
    max_level
        The multiple of the trips at which the busiest link is full.
    occupancy
        For a service that runs to a timetable, whatever its riders: the share of its places that they take in the peak.
    level, works_factor, vehicle_factor, operation_factor
        Multiples of the trips and of prices, to ask what would be if they were otherwise.
    """

    prices: Economics
    horizon: Horizon
    guideway: float = 0.0
    junctions: float = 0.0
    stations: float = 0.0
    berths: float = 0.0
    vehicles: float = 0.0
    moving: float = 0.0
    vehicle_km: float = 0.0
    trips: float = 0.0
    given_trips: float = 0.0
    hours_gained: float = 0.0
    bonus_hours: float = 0.0
    money_gained: float = 0.0
    fares: float = 0.0
    transit_fares: float = 0.0
    car_km: float = 0.0
    max_level: float = math.inf
    occupancy: float | None = None
    level: float = 1.0
    works_factor: float = 1.0
    vehicle_factor: float = 1.0
    operation_factor: float = 1.0

    def with_riders(self, year: pd.Series) -> "Scheme":
        """Return the scheme with the trips and benefits of a year's riders, as `Choice.totals` has them."""
        hourly = year / self.prices.hours_per_year
        return replace(
            self,
            trips=hourly.riders,
            given_trips=0.0,
            hours_gained=hourly.time_gain / 60,
            bonus_hours=hourly.bonus_gain / 60,
            money_gained=hourly.fare_gain,
            fares=hourly.fares,
            transit_fares=hourly.transit_fares,
            car_km=hourly.car_km,
        )


def guideway_prices(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return what each link costs to build one-way and two-way. Locked links are paid for already.

    Bridges, tunnels and areas put a factor on the price a km. A link's own ``build_cost`` is its whole price as it is
    drawn; the other form keeps the usual proportion.
    """
    links = scenario.network.links
    prices = prices_of(scenario)
    km = (links.length_m / 1000 * np.maximum(links.tracks, 1)).to_numpy() * price_factors(scenario)
    one_way = km * prices.one_way_per_km
    two_way = km * prices.two_way_per_km
    ratio = prices.two_way_per_km / prices.one_way_per_km if prices.one_way_per_km * prices.two_way_per_km else 1.0
    own = links.build_cost.to_numpy() / np.where(links.two_way, ratio, 1.0)
    due = (links.plan != "locked").to_numpy()
    return np.where(np.isnan(own), one_way, own) * due, np.where(np.isnan(own), two_way, own * ratio) * due


def vehicles_owned(scenario: Scenario) -> float:
    """Return how many vehicles are owned for each one that the trips keep busy."""
    return (scenario.service.fleet_factor or 1.0) * (1 + scenario.service.spare_share)


def solved(
    scenario: Scenario, threads: int | None = None, start: Assignment | None = None
) -> tuple[Assignment, Riders | None]:
    """Return the flows that a scenario is valued by and, if its trips are riders, those riders worked out afresh."""
    if not trips_are_riders(scenario):
        return assign(scenario, threads=threads, start=start), None
    found = riders(in_busiest_hour(scenario), threads=threads, start=start)
    return found.flows, found


def choose_a_mode(found: Riders | None) -> bool:
    """Whether there are riders whose benefits follow from their choice."""
    return found is not None and "unknown" not in found.riders_from


def station_berths(flows: Assignment) -> Ints:
    """Return the berths that each station needs or, where the adopted simulation was given some, those."""
    stations = flows.stations
    given = flows.scenario.record.berths
    if given is None or service_standing(flows.scenario) is not Standing.DONE:
        return stations.berths.to_numpy(int)
    if isinstance(given, int):
        return np.full(len(stations), given)
    return stations.station_id.map(dict(given)).fillna(stations.berths).to_numpy(int)


def scheme_of(flows: Assignment, found: Riders | None = None) -> Scheme:
    """Return the quantities of some flows, and of any riders who chose to make them. Only carried trips count."""
    scenario = flows.scenario
    links = scenario.network.links
    one_way, two_way = guideway_prices(scenario)
    busiest = float(flows.links.load.max()) if flows.trips_carried else 0.0
    fares = flows.trips_carried * scenario.choice.fare
    scheme = Scheme(
        prices=prices_of(scenario),
        horizon=scenario.horizon,
        guideway=float(np.where(links.two_way, two_way, one_way) @ (links.built & (links.tracks > 0))),
        junctions=junctions_price(scenario),
        stations=len(scenario.stations),
        berths=float(station_berths(flows).sum()),
        vehicles=(flows.fleet + flows.fleet_at_stations) * vehicles_owned(scenario),
        moving=flows.fleet,
        vehicle_km=flows.vehicle_km,
        trips=flows.trips_carried,
        given_trips=flows.trips_carried,
        hours_gained=-flows.trips_carried * flows.mean_trip_minutes / 60,
        money_gained=-fares,
        fares=fares,
        max_level=max(1 / busiest, 1.0) if busiest > 0 else math.inf,
    )
    if found is None or not choose_a_mode(found):
        return scheme
    return scheme.with_riders(totals_of(found).year * flows.trips_carried / (found.riders_per_hour or 1.0))

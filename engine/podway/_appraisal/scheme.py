"""The few figures of a solved scenario that an appraisal rests on."""

from dataclasses import dataclass

from podway._assignment import Assignment
from podway._demand import Riders, totals_of
from podway._economics import costs
from podway._model import Economics, Horizon


@dataclass(frozen=True)
class Scheme:
    """What is bought, and what happens in the modelled hour of the opening year.

    Attributes
    ----------
    works
        The price of guideway, junctions, stations and berths.
    vehicles, moving
        Those bought, with spares; and those under way.
    hours_gained
        By riders who choose, after the fare. None where the trips have a set worth, less their `riding_hours`.
    max_demand_factor
        The multiple of the trips at which the busiest link is full.
    level, works_factor, vehicle_factor, operation_factor
        Multiples of the trips and of prices, to ask what would be if they were otherwise.
    """

    prices: Economics
    horizon: Horizon
    works: float
    vehicles: float
    moving: float
    vehicle_km: float
    trips: float
    riding_hours: float
    fares: float
    max_demand_factor: float
    hours_gained: float | None
    transit_fares_lost: float
    car_km: float
    level: float = 1.0
    works_factor: float = 1.0
    vehicle_factor: float = 1.0
    operation_factor: float = 1.0


def scheme_of(flows: Assignment, riders: Riders | None) -> Scheme:
    """Return the figures of some flows, and of the riders who chose to make them. Only carried trips count."""
    scenario = flows.scenario
    service = scenario.service
    choice = scenario.choice
    capital = costs(flows).table.set_index("item").capital
    in_service = (flows.fleet + flows.fleet_at_stations) * (service.fleet_factor or 1.0)
    hours_gained = None
    transit_fares_lost = 0.0
    car_km = 0.0
    if riders is not None:
        carried = flows.trips_carried / (riders.riders_per_hour or 1.0)
        hourly = carried * totals_of(riders).year / (scenario.economics or Economics()).hours_per_year
        hours_gained = hourly.gain / 60
        car_km = hourly.car_km
        transit_fares_lost = flows.trips_carried * choice.fare - hourly.fares - hourly.transit_fares
    busiest = float(flows.links.load.max()) if flows.trips_carried else 0.0
    return Scheme(
        prices=scenario.economics or Economics(),
        horizon=scenario.horizon,
        works=float(capital.drop("Vehicles").sum()),
        vehicles=in_service * (1 + service.spare_share),
        moving=flows.fleet,
        vehicle_km=flows.vehicle_km,
        trips=flows.trips_carried,
        riding_hours=flows.trips_carried * flows.mean_trip_minutes / 60,
        fares=flows.trips_carried * choice.fare,
        max_demand_factor=max(1 / busiest, 1.0) if busiest > 0 else float("inf"),
        hours_gained=hours_gained,
        transit_fares_lost=transit_fares_lost,
        car_km=car_km,
    )

"""A result's headline figures, in a planner's words."""

import math
from dataclasses import dataclass

import pandas as pd

from podway._assignment import Assignment
from podway._base import money
from podway._economics import Costs
from podway._model import is_prt
from podway._simulation import Simulation

# A simulation's figure, its label, a factor, its unit, its decimals and its meaning.
_SERVICE_FIGURES = [
    ("mean_wait", "Mean wait", 1, "s", 1, "From reaching the station until boarding starts."),
    ("p90_wait", "Nine in ten within", 1, "s", 0, "Only one party in ten waits longer."),
    ("worst_station_wait", "Worst station", 1, "s", 0, "The mean wait at {station}, where it is longest."),
    ("mean_ride", "Mean ride", 1, "s", 0, "Under way, with acceleration, turns and merges."),
    ("mean_door_to_door", "Door to door", 1 / 60, "min", 1, "With the walks to and from the nearest stations."),
    ("mean_station_to_station", "Station to station", 1 / 60, "min", 1, "Waiting, boarding, riding and alighting."),
    ("empty_share", "Empty running", 100, "%", 0, "The share of vehicle-km."),
    ("occupancy", "Riders a vehicle", 1, "", 2, "In occupied vehicles, where waiting parties may share."),
    ("mean_merge_delay", "Delay at merges", 1, "s", 1, "Over a whole ride."),
]


@dataclass(frozen=True)
class Indicator:
    label: str
    value: float
    unit: str
    decimals: int | None  # None for money
    meaning: str
    error: float = math.nan  # half of a confidence interval

    @property
    def text(self) -> str:
        if self.decimals is None:
            return money(self.value, self.unit)
        error = "" if math.isnan(self.error) else f" ± {self.error:,.{self.decimals}f}"
        return f"{self.value:,.{self.decimals}f}{error}{'' if self.unit == '%' else ' '}{self.unit}".strip()


def indicators(result: Assignment) -> list[Indicator]:
    """Return the figures that describe a result, the most telling first."""
    if result.scenario.commodities is not None:
        return [
            Indicator("Total cost", result.objective, "", 2, "Flow x cost, in the source's units."),
            Indicator("Units carried", result.trips_carried, "", 0, "The supplies of all commodities that fit."),
            Indicator("Links at capacity", int(result.links.congested.sum()), "", 0, "Their shared capacity is full."),
        ]
    if not is_prt(result.scenario):
        return [
            Indicator(
                "Total travel time", result.total_travel_time, "", 0, "Vehicles an hour x time, in the source's unit."
            ),
            Indicator("Mean trip", result.mean_trip_minutes, "min", 1, "If the source's times are minutes."),
            Indicator("Trips carried", result.trips_carried, "an hour", 0, "The trips that have a route, and fit."),
            Indicator("Links at capacity", int(result.links.congested.sum()), "", 0, "Or beyond it."),
        ]
    fleet = result.fleet + result.fleet_at_stations
    return [
        Indicator("Fleet", fleet, "", 0, "Vehicles needed, moving and at stations, without spares."),
        Indicator("Moving", result.fleet, "", 0, "Vehicles under way at any moment, occupied or empty."),
        Indicator("At stations", result.fleet_at_stations, "", 0, "Vehicles that riders are boarding or leaving."),
        Indicator("Mean trip", result.mean_trip_minutes, "min", 1, "Time under way, without waiting or boarding."),
        Indicator("Empty running", 100 * result.empty_share, "%", 0, "The share of vehicle-km that is run empty."),
        Indicator("Guideway", result.guideway_km, "km", 1, "Built track. A two-way link counts twice."),
        Indicator("Congested", result.congested_km, "km", 1, "Track on which vehicles run below line speed."),
        Indicator("Trips carried", result.trips_carried, "an hour", 0, "Passenger trips."),
        Indicator("Distance run", result.vehicle_km, "km an hour", 0, "By all vehicles, occupied or empty."),
    ]


def service_indicators(result: Simulation) -> list[Indicator]:
    """Return a simulation's figures, with their 95% intervals. Those that it cannot know are left out."""
    known = result.figures.set_index("figure")
    figures = [
        Indicator(
            "In service",
            result.vehicles,
            "",
            0,
            f"The fleet without its spares. The minimum fleet is {result.static_fleet:,.0f}.",
        )
    ]
    worst = result.flows.scenario.stations.set_index("station_id").name.get(result.worst_station)
    for name, label, factor, unit, decimals, wording in _SERVICE_FIGURES:
        if not math.isnan(known.value[name]):
            meaning = wording.format(station=worst)
            figures.append(
                Indicator(label, factor * known.value[name], unit, decimals, meaning, factor * known.error[name])
            )
    return figures


def cost_indicators(costs: Costs) -> list[Indicator]:
    """Return what a network costs."""
    figures = [
        (
            "Investment",
            costs.investment,
            "All that is paid before the opening, contingency included. Locked links are paid for already.",
        ),
        ("Cost a year", costs.yearly, "Operation, and the investment and its renewals spread over the years."),
        ("Cost a trip", costs.per_trip, "The cost a year, for one passenger trip."),
        (
            "With travel time",
            costs.yearly_with_time,
            "The cost a year plus the value of time: what a layout minimises.",
        ),
    ]
    return [Indicator(label, value, costs.currency, None, meaning) for label, value, meaning in figures]


def worst_links(result: Assignment, count: int = 15) -> pd.DataFrame:
    """Return the most loaded links. Of equally loaded ones, the longest come first."""
    links = result.links
    used = links[links.flow > 0].assign(rank=lambda table: table.load.round(3))
    return used.sort_values(["rank", "length_m"], ascending=False, kind="stable").head(count).drop(columns="rank")

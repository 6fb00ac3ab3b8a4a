"""A result's headline figures, in a planner's words."""

from dataclasses import dataclass

import pandas as pd

from podway._assignment.result import Assignment


@dataclass(frozen=True)
class Indicator:
    label: str
    value: float
    unit: str
    decimals: int
    meaning: str

    @property
    def text(self) -> str:
        return f"{self.value:,.{self.decimals}f}{'' if self.unit == '%' else ' '}{self.unit}".strip()


def indicators(result: Assignment) -> list[Indicator]:
    """Return the figures that describe a result, the most telling first."""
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


def worst_links(result: Assignment, count: int = 15) -> pd.DataFrame:
    """Return the most loaded links. Of equally loaded ones, the longest come first."""
    links = result.links
    used = links[links.flow > 0].assign(rank=lambda table: table.load.round(3))
    return used.sort_values(["rank", "length_m"], ascending=False, kind="stable").head(count).drop(columns="rank")

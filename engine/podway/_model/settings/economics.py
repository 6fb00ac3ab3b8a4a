"""What things cost."""

from typing import Any, Self

from pydantic import Field

from podway._base import Settings


class Economics(Settings):
    """Prices, in one currency. Every default is an assumption, to be replaced by local figures.

    Guideway prices are for the track alone: stations and vehicles are counted by themselves.

    Parameters
    ----------
    one_way_per_km, two_way_per_km
        Guideway with one track a direction. Each further track costs as much again.
    station, berth, vehicle
        The price of one.
    berth_vehicles_per_hour
        How many vehicles one berth loads or unloads.
    operating_per_vehicle_hour, operating_per_vehicle_km
        Running costs, for each hour that a vehicle moves and for each km. A new study pays by the km alone.
    price_year
        The year whose prices these are. A guide's values are brought to it.
    value_of_time
        What a rider's hour is worth to society.
    hours_per_year
        A year's travel, in multiples of the hour that the demand describes.
    year_from_riders
        Whether `riders` works that out from the journeys' purposes. Replacing `hours_per_year` turns this off.
    discount_rate, lifetime_years
        They spread capital over the years.
    """

    currency: str = Field(default="EUR", max_length=12)
    one_way_per_km: float = Field(default=5e6, ge=0, le=1e15)
    two_way_per_km: float = Field(default=8e6, ge=0, le=1e15)
    station: float = Field(default=5e5, ge=0, le=1e15)
    berth: float = Field(default=1e5, ge=0, le=1e15)
    vehicle: float = Field(default=7.5e4, ge=0, le=1e15)
    berth_vehicles_per_hour: float = Field(default=120.0, ge=1)
    operating_per_vehicle_hour: float = Field(default=4.0, ge=0, le=1e12)
    operating_per_vehicle_km: float = Field(default=0.0, ge=0, le=1e12)
    price_year: int = Field(default=2025, ge=1950, le=2200)
    value_of_time: float = Field(default=8.0, ge=0, le=1e12)
    hours_per_year: float = Field(default=2000.0, ge=1, le=1e6)
    year_from_riders: bool = False
    discount_rate: float = Field(default=0.04, ge=0, le=1)
    lifetime_years: float = Field(default=30.0, ge=1, le=500)

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some values changed."""
        if "hours_per_year" in changes:
            changes.setdefault("year_from_riders", False)
        return super().replace(**changes)

    @property
    def annuity(self) -> float:
        """The yearly payment on one unit of capital."""
        rate = self.discount_rate
        years = self.lifetime_years
        return rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else 1 / years

    def flow_weight(self, riders_per_vehicle: float) -> float:
        """Return the capital that one moving vehicle is worth: its price, and a lifetime's running and time.

        An empty vehicle's time is valued like an occupied one's, as riders wait for it.
        """
        hourly = self.operating_per_vehicle_hour + self.value_of_time * riders_per_vehicle
        return self.vehicle + hourly * self.hours_per_year / self.annuity


PRICE_LABELS = {
    "one_way_per_km": "One-way guideway, a km",
    "two_way_per_km": "Two-way guideway, a km",
    "station": "Station",
    "berth": "Berth",
    "vehicle": "Vehicle",
    "berth_vehicles_per_hour": "Vehicles an hour at one berth",
    "operating_per_vehicle_hour": "Operation, a vehicle-hour",
    "operating_per_vehicle_km": "Operation, a vehicle-km",
    "value_of_time": "A rider's hour",
    "hours_per_year": "Peak hours a year",
    "discount_rate": "Discount rate",
    "lifetime_years": "Lifetime (years)",
}

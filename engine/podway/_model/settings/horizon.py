"""What an appraisal assumes beyond prices."""

from pydantic import Field

from podway._base import Settings


class Horizon(Settings):
    """What `appraise` assumes beyond `Economics`, in its currency. Every default is an assumption.

    Parameters
    ----------
    trip_worth
        Where trips are given and are no riders: what one is worth to society, its fare included, before its time on
        board is counted.
    building_years, operating_years
        The years that are appraised: first of building, then of service.
    demand_growth
        A year, from the opening on, until the busiest link is full.
    vehicle_years
        A vehicle's lifetime. All else lasts ``Economics.lifetime_years``.
    contingency
        A share on top of all that is bought before the opening.
    depot_per_vehicle
        Workshop and stabling.
    fixed_per_year, upkeep_share
        Operation that does not depend on traffic: the control room and its staff; and a yearly share of the price of
        guideway, stations and depot.
    kwh_per_vehicle_km
        Traction, heating and losses. Its price is within ``Economics.operating_per_vehicle_hour``.
    co2_kg_per_kwh, co2_kg_per_car_km, co2_per_tonne
        What electricity and cars emit, and the harm of a tonne.
    harm_per_car_km
        What driving costs others besides CO2: crashes, noise, foul air and congestion.
    """

    trip_worth: float = Field(default=3.0, ge=0, le=1e12)
    building_years: int = Field(default=3, ge=1, le=30)
    operating_years: int = Field(default=30, ge=1, le=100)
    demand_growth: float = Field(default=0.01, ge=-0.2, le=0.2)
    vehicle_years: float = Field(default=12.0, ge=1, le=500)
    contingency: float = Field(default=0.5, ge=0, le=10)
    depot_per_vehicle: float = Field(default=2e4, ge=0, le=1e15)
    fixed_per_year: float = Field(default=1e6, ge=0, le=1e15)
    upkeep_share: float = Field(default=0.01, ge=0, le=1)
    kwh_per_vehicle_km: float = Field(default=0.1, ge=0, le=100)
    co2_kg_per_kwh: float = Field(default=0.3, ge=0, le=10)
    co2_kg_per_car_km: float = Field(default=0.15, ge=0, le=10)
    co2_per_tonne: float = Field(default=200.0, ge=0, le=1e12)
    harm_per_car_km: float = Field(default=0.15, ge=0, le=1e12)


HORIZON_LABELS = {
    "trip_worth": "Worth of a trip",
    "building_years": "Years of building",
    "operating_years": "Years of service",
    "demand_growth": "Growth a year (0.01 is 1%)",
    "vehicle_years": "A vehicle's lifetime (years)",
    "contingency": "Contingency (0.5 is 50%)",
    "depot_per_vehicle": "Depot, a vehicle",
    "fixed_per_year": "Control room and staff, a year",
    "upkeep_share": "Upkeep a year (0.01 is 1% of the works)",
    "kwh_per_vehicle_km": "Energy, a vehicle-km (kWh)",
    "co2_kg_per_kwh": "CO2 of a kWh (kg)",
    "co2_kg_per_car_km": "CO2 of a car-km (kg)",
    "co2_per_tonne": "Harm of a tonne of CO2",
    "harm_per_car_km": "Other harm of a car-km",
}

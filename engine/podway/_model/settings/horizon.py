"""What an appraisal assumes beyond prices."""

from typing import Literal

from pydantic import Field

from podway._base import Settings

GuideName = Literal["eu", "germany", "uk", "us"]


class Horizon(Settings):
    """What `appraise` assumes beyond `Economics`, in its currency. Every default is an assumption.

    Parameters
    ----------
    guide
        The appraisal guide whose form of the benefit-cost ratio is used. `with_guide` also brings its values.
    trip_worth
        Where trips are given and are no riders: what one is worth to society, its fare included, before its time on
        board is counted.
    building_years, operating_years
        The years that are appraised: first of building, then of service.
    first_year_share
        The share of the riders who have come in the first year. The rest halves in each of the next three.
    demand_growth
        A year, from the opening on, until the busiest link is full.
    later_discount_cut
        By how much the discount rate is lower after year 30.
    time_value_growth, co2_value_growth
        A year, beyond inflation. The second lasts for the first 20 years of service.
    vehicle_years
        A vehicle's lifetime. All else lasts ``Economics.lifetime_years``.
    lifts_per_station, siding_per_station, depot_per_vehicle, control_system
        Works beyond guideway and stations. The last includes the safety approval.
    utilities_share, design_share
        Moving pipes and cables, as a share of the guideway; and design and management, as a share of all works.
    contingency
        A share on top of all that is bought before the opening.
    fixed_per_year, staff_per_station, upkeep_per_vehicle, upkeep_share
        Operation a year that does not depend on traffic: the control room and its staff, further staff for each
        station, each vehicle that is owned, and a share of the price of the works.
    administration_share
        On top of all operation.
    kwh_per_vehicle_km
        Traction, heating and losses. Its price is within the running costs of `Economics`.
    co2_kg_per_kwh, co2_kg_per_car_km, co2_per_tonne
        What electricity and cars emit, and the harm of a tonne at the opening.
    harm_per_car_km
        What driving costs others besides CO2: crashes, noise, foul air and congestion.
    people_per_car
        How many travellers must leave the car for one car less.
    bus_per_km, bus_price, bus_stop
        For the bus that PRT is compared with: operation, one bus, and a pair of stops.
    riders_median, riders_spread, capital_spread, operation_spread
        For the range: true riders over the forecast, and true costs over their estimates, are log-normal. A spread is
        the standard deviation of the logarithm. The costs' median is 1.
    """

    guide: GuideName | None = None
    trip_worth: float = Field(default=3.0, ge=0, le=1e12)
    building_years: int = Field(default=3, ge=1, le=30)
    operating_years: int = Field(default=30, ge=1, le=100)
    first_year_share: float = Field(default=0.6, gt=0, le=1)
    demand_growth: float = Field(default=0.01, ge=-0.2, le=0.2)
    later_discount_cut: float = Field(default=0.0, ge=0, le=0.1)
    time_value_growth: float = Field(default=0.0, ge=-0.1, le=0.1)
    co2_value_growth: float = Field(default=0.0, ge=-0.2, le=0.2)
    vehicle_years: float = Field(default=12.0, ge=1, le=500)
    lifts_per_station: float = Field(default=3e5, ge=0, le=1e15)
    siding_per_station: float = Field(default=5e5, ge=0, le=1e15)
    depot_per_vehicle: float = Field(default=2e4, ge=0, le=1e15)
    control_system: float = Field(default=3e6, ge=0, le=1e15)
    utilities_share: float = Field(default=0.1, ge=0, le=10)
    design_share: float = Field(default=0.1, ge=0, le=10)
    contingency: float = Field(default=0.3, ge=0, le=10)
    fixed_per_year: float = Field(default=1.2e6, ge=0, le=1e15)
    staff_per_station: float = Field(default=6e4, ge=0, le=1e15)
    upkeep_per_vehicle: float = Field(default=8e3, ge=0, le=1e15)
    upkeep_share: float = Field(default=0.015, ge=0, le=1)
    administration_share: float = Field(default=0.2, ge=0, le=10)
    kwh_per_vehicle_km: float = Field(default=0.1, ge=0, le=100)
    co2_kg_per_kwh: float = Field(default=0.3, ge=0, le=10)
    co2_kg_per_car_km: float = Field(default=0.15, ge=0, le=10)
    co2_per_tonne: float = Field(default=200.0, ge=0, le=1e12)
    harm_per_car_km: float = Field(default=0.15, ge=0, le=1e12)
    people_per_car: float = Field(default=1.3, ge=1, le=10)
    bus_per_km: float = Field(default=3.94, ge=0, le=1e12)
    bus_price: float = Field(default=4e5, ge=0, le=1e15)
    bus_stop: float = Field(default=5e4, ge=0, le=1e15)
    riders_median: float = Field(default=0.7, gt=0, le=10)
    riders_spread: float = Field(default=0.5, ge=0, le=3)
    capital_spread: float = Field(default=0.26, ge=0, le=3)
    operation_spread: float = Field(default=0.4, ge=0, le=3)


# What leaves a scenario of format 1 or 2 without the costs and effects that it does not know.
HORIZON_BEFORE_FORMAT_3 = {
    "first_year_share": 1.0,
    "lifts_per_station": 0.0,
    "siding_per_station": 0.0,
    "control_system": 0.0,
    "utilities_share": 0.0,
    "design_share": 0.0,
    "contingency": 0.5,
    "fixed_per_year": 1e6,
    "staff_per_station": 0.0,
    "upkeep_per_vehicle": 0.0,
    "upkeep_share": 0.01,
    "administration_share": 0.0,
    "people_per_car": 1.0,
}

# The numbers' labels, by topic.
HORIZON_TOPICS = {
    "Years and riders": {
        "trip_worth": "Worth of a trip",
        "building_years": "Years of building",
        "operating_years": "Years of service",
        "first_year_share": "Riders in the first year",
        "demand_growth": "Growth a year",
        "later_discount_cut": "Cut in the discount rate after year 30",
    },
    "Investment": {
        "lifts_per_station": "Lifts, a station",
        "siding_per_station": "Siding, a station",
        "depot_per_vehicle": "Depot, a vehicle",
        "control_system": "Control system and approval",
        "utilities_share": "Moving utilities, as a share of the guideway",
        "design_share": "Design and management, as a share of the works",
        "contingency": "Contingency",
        "vehicle_years": "A vehicle's lifetime (years)",
    },
    "Operation": {
        "fixed_per_year": "Control room and staff, a year",
        "staff_per_station": "Staff for a station, a year",
        "upkeep_per_vehicle": "Upkeep of a vehicle, a year",
        "upkeep_share": "Upkeep a year, as a share of the works",
        "administration_share": "Administration, on top of operation",
        "kwh_per_vehicle_km": "Energy, a vehicle-km (kWh)",
    },
    "Benefits": {
        "time_value_growth": "Growth of the value of time, a year",
        "co2_kg_per_kwh": "CO2 of a kWh (kg)",
        "co2_kg_per_car_km": "CO2 of a car-km (kg)",
        "co2_per_tonne": "Harm of a tonne of CO2",
        "co2_value_growth": "Growth of that harm, a year",
        "harm_per_car_km": "Other harm of a car-km",
        "people_per_car": "People in a car",
    },
    "The bus": {"bus_per_km": "Operation, a bus-km", "bus_price": "A bus", "bus_stop": "A pair of bus stops"},
    "The range": {
        "riders_median": "True riders over the forecast, median",
        "riders_spread": "Spread of the riders",
        "capital_spread": "Spread of the capital costs",
        "operation_spread": "Spread of the operating costs",
    },
}
HORIZON_LABELS = {field: label for labels in HORIZON_TOPICS.values() for field, label in labels.items()}


def is_share(field: str) -> bool:
    """Whether a setting of `Economics` or `Horizon` is a share or a rate."""
    return field.endswith(("_share", "_rate", "_growth", "_cut", "contingency"))

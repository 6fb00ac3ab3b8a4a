"""From a city's streets to corridors, stations and demand."""

from podway._city.download import CITIES
from podway._city.new import RADIUS_KM, STATIONS, TRIPS_PER_STATION, new
from podway._city.samples import SAMPLES
from podway._city.stations import site_stations

__all__ = ["CITIES", "RADIUS_KM", "SAMPLES", "STATIONS", "TRIPS_PER_STATION", "new", "site_stations"]

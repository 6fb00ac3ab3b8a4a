"""From a city's streets to corridors, stations and demand."""

from podway._city.corridors import corridors
from podway._city.download import CITIES, Area, city_streets, download_streets, find_place
from podway._city.samples import SAMPLES
from podway._city.stations import site_stations
from podway._city.tunnels import in_tunnels

__all__ = [
    "CITIES",
    "SAMPLES",
    "Area",
    "city_streets",
    "corridors",
    "download_streets",
    "find_place",
    "in_tunnels",
    "site_stations",
]

"""Steps of a study that take several packages: a new scenario from a city, and adding data to one."""

from podway._study.add import add
from podway._study.new import RADIUS_KM, STATIONS, TRIPS_PER_STATION, new

__all__ = ["RADIUS_KM", "STATIONS", "TRIPS_PER_STATION", "add", "new"]

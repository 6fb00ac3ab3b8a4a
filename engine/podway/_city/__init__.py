"""From a city's streets to corridors, stations and demand."""

from podway._city.area import Area
from podway._city.country import country_of
from podway._city.downloads.maps import (
    CITIES,
    COUNTRIES,
    WIDEST_MAP_KM,
    city_extract,
    city_extracts,
    download_map,
    requests_needed,
)
from podway._city.downloads.nominatim import find_place
from podway._city.land import area_km2, land_of, with_land_use
from podway._city.road_choice import RoadChoice
from podway._city.samples import SAMPLES, sample_name
from podway._city.stations import site_stations
from podway._city.street_places import with_street_places

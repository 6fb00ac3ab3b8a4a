"""A city's streets, buildings and surroundings: from local extracts, from the cache, or from Overpass."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from podway._base import InputError, NoteCode, ServiceError
from podway._city.area import Area
from podway._city.downloads.layers import BUILDINGS, PATHS_AND_LAND, street_layer
from podway._city.downloads.overpass import MapDownload, tiles_to_ask_for
from podway._city.downloads.turns import OnProgress
from podway._city.road_choice import RoadChoice
from podway._model import MAIN_ROADS
from podway._reading import Extract, read_extracts

CITIES = {"cologne": (6.9530, 50.9375), "portland": (-122.6720, 45.5230), "berlin": (13.4010, 52.5130)}
COUNTRIES = {"cologne": "de", "portland": "us", "berlin": "de"}
_EXTRACT_NAME = re.compile(r"\.(osm|pbf|json|graphml|xml)(\.(gz|bz2|xz))?$", re.IGNORECASE)
WIDEST_MAP_KM = 4.0  # the reach up to which more than streets is asked for, to spare a public service


def city_extract(city: str, area: Area, choice: RoadChoice, *, refresh: bool, tell: OnProgress) -> Extract:
    """Return an area of a preset's map. Unless refreshing, files in PODWAY_EXTRACTS named after it come first."""
    if refresh or not (files := city_extracts(city)):
        return download_map(area, choice, refresh=refresh, tell=tell)
    whole = read_extracts(files)
    notes = [f"The streets are from {', '.join(path.name for path in files)}, and were not downloaded.", *whole.notes]
    if not (within := area.touching(whole.streets)):
        return replace(
            whole, notes=[*notes, f"None of them is within {area.radius_km:g} km of the centre, so all are used."]
        )
    bounds = area.overlaps(whole.bounds)
    return Extract(within, notes, whole.shapes, bounds, overstates_structures=whole.overstates_structures)


def city_extracts(city: str) -> list[Path]:
    """Return the street files in PODWAY_EXTRACTS that are named after a city."""
    folder = os.environ.get("PODWAY_EXTRACTS")
    paths = sorted(Path(folder).glob("*")) if folder else []
    return [path for path in paths if path.name.lower().startswith(city) and _EXTRACT_NAME.search(path.name)]


def download_map(area: Area, choice: RoadChoice, *, refresh: bool, tell: OnProgress) -> Extract:
    """Return an area's map. Only the streets have to come: for any other layer that fails, it has a warning."""
    download = MapDownload(area, refresh=refresh, tell=tell)
    download.add(street_layer(area, choice.roads or MAIN_ROADS))
    if download.cached_on is None:
        notes = [f"The streets were downloaded on {date.today()}."]
    else:
        notes = [f"The streets are a cached copy, downloaded on {download.cached_on}. Refresh them for newer ones."]
    if choice.roads:
        _require_streets(download)

    layers = [PATHS_AND_LAND, BUILDINGS]  # the first has the side streets
    if area.radius_km > WIDEST_MAP_KM:
        largest = f"a reach of up to {WIDEST_MAP_KM:g} km, or an area of {(2 * WIDEST_MAP_KM) ** 2:g} km²"
        notes.append(f"Buildings, paths and water are downloaded only for {largest}.")
        needs_side_streets = choice.needs_side_streets(download.extract().streets)
        layers = [street_layer(area, ["residential"], "residential streets")] if needs_side_streets else []
    for layer in layers:
        try:
            download.add(layer)
        except ServiceError as error:
            if not download.has_streets():
                raise
            cause = str(error).partition(". ")[0]
            lost = "them and the buildings" if layer is PATHS_AND_LAND else "them"
            text = f"The {layer.name} could not be downloaded: {cause}. Without {lost}, the riders may be far off."
            notes.append(NoteCode.MAP_INCOMPLETE.warning(f"{text} Load the city again to fetch what is missing."))
            break  # buildings say little without the land use, and the service needs a rest
        _require_streets(download)
    extract = download.extract()
    return replace(extract, notes=[*notes, *extract.notes])


def requests_needed(area: Area, roads: Sequence[str] | None, *, refresh: bool) -> int:
    """Return how many requests `download_map` sends if none has to be repeated, and the main roads are enough."""
    layers = [street_layer(area, roads or MAIN_ROADS), *[PATHS_AND_LAND, BUILDINGS] * (area.radius_km <= WIDEST_MAP_KM)]
    return sum(tiles_to_ask_for(layer, area, refresh=refresh) for layer in layers)


def _require_streets(download: MapDownload) -> None:
    if not download.has_streets():
        download.remove_from_cache()  # the server may hold only another region
        raise InputError("That area has no streets of the chosen classes. Widen it, or choose more classes.")

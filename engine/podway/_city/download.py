"""A city's streets, buildings and surroundings: from local extracts, from the cache, or from Overpass and Nominatim."""

import contextlib
import gzip
import hashlib
import json
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from podway._base import InputError, ServiceError, home, write_atomically
from podway._city import http
from podway._city.area import Area
from podway._city.paths import FOOTWAYS
from podway._city.turns import OnProgress
from podway._model import CLASS_OF, ROAD_CLASSES, Point, Street
from podway._reading import Extract, File, overpass_extract, read_extracts

CITIES = {"cologne": (6.9530, 50.9375), "portland": (-122.6720, 45.5230), "berlin": (13.4010, 52.5130)}
COUNTRIES = {"cologne": "de", "portland": "us", "berlin": "de"}
_OVERPASS = "https://overpass-api.de/api/interpreter"
_NOMINATIM = "https://nominatim.openstreetmap.org/search"
_EXTRACT_NAME = re.compile(r"\.(osm|pbf|json|graphml|xml)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_QUEUE_S = 15  # Overpass may queue a request this long before the query's own timeout starts
_TRANSFER_S = 5
WIDEST_MAP_KM = 4.0  # the reach up to which more than streets is asked for, to spare a public service
_MAP_WAIT_S = 90
_AREAS = (
    '["landuse"]',
    '["natural"~"^(water|wood)$"]',
    '["leisure"~"^(park|garden|nature_reserve|stadium)$"]',
    '["amenity"~"^(university|college|hospital|school)$"]',
    '["railway"="station"]',
)
_LINES = (
    f'["highway"~"^({"|".join([*CLASS_OF, *FOOTWAYS])})$"]',
    '["railway"~"^(rail|narrow_gauge|light_rail|subway|monorail|tram)$"]',
    '["waterway"~"^(river|canal|riverbank|dock)$"]',
    '["natural"="coastline"]',
)
_STOPS = ('["railway"~"^(station|halt|tram_stop)$"]', '["highway"="bus_stop"]')
_POINTS_OF_USE = tuple(f'["{key}"]["name"]' for key in ("amenity", "shop", "office", "craft", "healthcare", "tourism"))

Value = TypeVar("Value")


def city_extract(city: str, area: Area, roads: Sequence[str], *, refresh: bool, tell: OnProgress) -> Extract:
    """Return an area of a preset's map. Unless refreshing, files in PODWAY_EXTRACTS named after it come first."""
    if refresh or not (files := city_extracts(city)):
        return download_map(area, roads, refresh=refresh, tell=tell)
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


def download_map(area: Area, roads: Sequence[str], *, refresh: bool, tell: OnProgress) -> Extract:
    """Return an area's map, in three requests. Only the first, for the streets of these classes, has to succeed."""
    streets, notes = _download_streets(area, roads, refresh, tell)
    extract = Extract(streets, notes, bounds=[area.bounds])
    if area.radius_km > WIDEST_MAP_KM:
        largest = f"a reach of up to {WIDEST_MAP_KM:g} km, or an area of {(2 * WIDEST_MAP_KM) ** 2:g} km²"
        notes.append(f"Buildings, paths and water are downloaded only for {largest}.")
        return extract
    layers = {
        "paths, water and land use": (_STOPS, (*_LINES, *_AREAS), _AREAS),
        "buildings": (_POINTS_OF_USE, ('["building"]', '["building:part"]["building:levels"]'), ('["building"]',)),
    }
    for what, filters in layers.items():
        try:
            layer = _download_layer(area, what, filters, refresh, tell)
        except ServiceError as error:
            notes.append(f"The {what} could not be downloaded: {str(error).partition('. ')[0]}. Load again to retry.")
            break  # buildings say little without the land use, and the service needs a rest
        extract.shapes |= layer.shapes
        extract.other_streets += [street for street in layer.streets if street.road_class not in roads]
    return extract


def _download_layer(
    area: Area, what: str, filters: Sequence[Sequence[str]], refresh: bool, tell: OnProgress
) -> Extract:
    """Return the nodes, ways and multipolygons that pass any of their filters."""
    west, south, east, north = area.bounds
    nodes, ways, relations = (
        "".join(f"{kind}{each};" for each in some)
        for kind, some in zip(("node", "way", 'relation["type"="multipolygon"]'), filters, strict=True)
    )
    query = (
        f"[out:json][timeout:{_MAP_WAIT_S}][bbox:{south:.5f},{west:.5f},{north:.5f},{east:.5f}];"
        f"({nodes}{relations});out body geom qt;({ways});out tags geom qt;"
    )
    return _overpass(
        query, _MAP_WAIT_S, lambda extract: extract, refresh, lambda text: tell(f"For the {what}: {text}")
    )[0]


def _download_streets(
    area: Area, roads: Sequence[str], refresh: bool, tell: OnProgress
) -> tuple[list[Street], list[str]]:
    """Return the streets of these classes in an area, and notes that give their date."""
    west, south, east, north = area.bounds
    highways = "|".join(sorted(value for name in set(roads) for value in ROAD_CLASSES[name][0]))
    wait_s = int(min(max(25, 6 * area.radius_km), 120))
    query = (
        f'[out:json][timeout:{wait_s}];way["highway"~"^({highways})$"]'
        f"({south:.5f},{west:.5f},{north:.5f},{east:.5f});(._;>;);out body qt;"
    )

    def with_streets(extract: Extract) -> Extract:
        if not extract.streets:
            raise InputError("That area has no streets of the chosen classes. Widen it, or choose more classes.")
        return extract

    extract, cached_on = _overpass(query, wait_s, with_streets, refresh, tell)
    streets = extract.streets
    notes = extract.notes
    if cached_on is None:
        return streets, [f"The streets were downloaded on {date.today()}.", *notes]
    return streets, [f"The streets are a cached copy, downloaded on {cached_on}. Refresh them for newer ones.", *notes]


def _overpass(
    query: str, wait_s: int, checked: Callable[[Extract], Extract], refresh: bool, tell: OnProgress
) -> tuple[Extract, date | None]:
    def understand(reply: Any) -> Extract:
        if remark := reply.get("remark"):
            raise http.advice(f"Overpass gave up part-way, with the remark '{str(remark)[:200]}'")
        return checked(overpass_extract({"elements": reply["elements"]}, "The download"))

    url = _endpoint("PODWAY_OVERPASS_URL", _OVERPASS, "interpreter")
    request = http.ServiceRequest("Overpass", url, _QUEUE_S + wait_s + _TRANSFER_S, form={"data": query})
    return _cached(request, query, understand, refresh, tell)


def find_place(text: str, *, refresh: bool, tell: OnProgress) -> tuple[str, Point, str | None]:
    """Return the full name, the centre and any country code of the place that best matches."""
    text = " ".join(text.split())
    if not text:
        raise InputError("Give the name of a place, such as 'Ghent, Belgium'.")

    def understand(reply: Any) -> tuple[str, Point, str | None]:
        if reply == []:
            raise InputError(f"No place called '{text}' was found. Check the spelling, or add the country.")
        longitude = float(reply[0]["lon"])
        latitude = float(reply[0]["lat"])
        if not (abs(longitude) <= 180 and abs(latitude) <= 90):
            raise ValueError
        country = str((reply[0].get("address") or {}).get("country_code") or "").lower()[:2]
        return str(reply[0].get("display_name", text)), (longitude, latitude), country or None

    url = _endpoint("PODWAY_NOMINATIM_URL", _NOMINATIM, "search")
    params = {"q": text, "format": "jsonv2", "limit": "1", "addressdetails": "1"}
    request = http.ServiceRequest("Nominatim", url, 12, params=params, pause_s=1.0)  # it allows one request a second
    return _cached(request, text.casefold(), understand, refresh, tell)[0]


def _endpoint(variable: str, default: str, last_part: str) -> str:
    """Return a service's address, which the user may give with or without its last part."""
    url = (os.environ.get(variable) or default).rstrip("/")
    return url if url.endswith(f"/{last_part}") else f"{url}/{last_part}"


def _cached(
    request: http.ServiceRequest, key: str, understand: Callable[[Any], Value], refresh: bool, tell: OnProgress
) -> tuple[Value, date | None]:
    """Return what a reply means and, if it is from the cache, its date. Only an understood reply is cached."""
    service = request.service
    path = home() / "downloads" / f"{service.lower()}-{hashlib.sha256(key.encode()).hexdigest()[:20]}.json.gz"
    faults = ValueError, LookupError, TypeError, AttributeError
    if not refresh:
        with contextlib.suppress(OSError, *faults):  # a missing or damaged copy is fetched anew
            return understand(json.loads(File.read(path).data)), date.fromtimestamp(path.stat().st_mtime)
    reply = http.ask(request, tell)
    try:
        value = understand(reply)
    except InputError:
        raise
    except faults:
        raise http.advice(f"{service}'s reply has an unexpected form") from None
    with contextlib.suppress(InputError):  # a cache that cannot be written only costs time
        write_atomically(path, gzip.compress(json.dumps(reply).encode(), compresslevel=3))
    return value, None

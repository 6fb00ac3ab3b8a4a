"""A city's streets: from local extracts, from the cache, or from Overpass and Nominatim."""

import contextlib
import gzip
import hashlib
import json
import os
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from podway._base import InputError, home, write_atomically
from podway._city import http
from podway._model import ROAD_CLASSES, LocalPlane, Point, Street
from podway._reading import File, overpass_streets, read_streets

CITIES = {"cologne": (6.9530, 50.9375), "portland": (-122.6720, 45.5230), "berlin": (13.4010, 52.5130)}
_OVERPASS = "https://overpass-api.de/api/interpreter"
_NOMINATIM = "https://nominatim.openstreetmap.org/search"
_EXTRACT_ENDINGS = (".osm", ".pbf", ".json", ".graphml", ".xml")
_geocoding = threading.Lock()

Value = TypeVar("Value")


@dataclass(frozen=True)
class Area:
    """The square that reaches `radius_km` from its centre to each side."""

    centre: Point
    radius_km: float

    @property
    def bounds(self) -> tuple[float, ...]:
        """West, south, east and north."""
        corners = LocalPlane(np.array(self.centre)).degrees(np.array([[-1, -1], [1, 1]]) * self.radius_km * 1000)
        return tuple(np.clip(corners, [-180, -90], [180, 90]).ravel().tolist())

    def clip(self, streets: list[Street]) -> list[Street]:
        """Return the streets that touch the area, as Overpass would."""
        west, south, east, north = self.bounds
        return [each for each in streets if any(west <= x <= east and south <= y <= north for x, y in each.points)]


def city_streets(city: str, radius_km: float, roads: Sequence[str]) -> list[Street]:
    """Return a preset's streets. Files in PODWAY_EXTRACTS that are named after the city come first."""
    area = Area(CITIES[city], radius_km)
    folder = os.environ.get("PODWAY_EXTRACTS")
    named = sorted(path for path in Path(folder).glob("*") if path.name.lower().startswith(city)) if folder else []
    if files := [path for path in named if path.name.lower().removesuffix(".gz").endswith(_EXTRACT_ENDINGS)]:
        streets = read_streets(files)
        return area.clip(streets) or streets
    return download_streets(area, roads)


def download_streets(area: Area, roads: Sequence[str]) -> list[Street]:
    """Return the streets of these classes in an area."""
    west, south, east, north = area.bounds
    highways = "|".join(sorted(value for name in set(roads) for value in ROAD_CLASSES[name][0]))
    wait_s = int(min(max(25, 6 * area.radius_km), 120))
    query = (
        f'[out:json][timeout:{wait_s}];way["highway"~"^({highways})$"]'
        f"({south:.5f},{west:.5f},{north:.5f},{east:.5f});(._;>;);out body qt;"
    )

    def understand(reply: Any) -> list[Street]:
        if remark := reply.get("remark"):
            raise http.advice(f"Overpass gave up part-way, with the remark '{str(remark)[:200]}'")
        if not reply["elements"] or not (streets := list(overpass_streets(reply, "The reply"))):
            raise InputError("That area has no streets of the chosen classes. Widen it, or choose more classes.")
        return streets

    url = _endpoint("PODWAY_OVERPASS_URL", _OVERPASS, "interpreter")
    return _cached(
        "Overpass",
        query,
        lambda: http.ask("Overpass", url, form={"data": query}, wait_s=wait_s + 3),
        understand,
    )


def find_place(text: str) -> tuple[str, Point]:
    """Return the full name and centre of the place that best matches."""
    text = " ".join(text.split())
    if not text:
        raise InputError("Give the name of a place, such as 'Ghent, Belgium'.")

    def search() -> Any:
        url = _endpoint("PODWAY_NOMINATIM_URL", _NOMINATIM, "search")
        _geocoding.acquire()
        try:
            return http.ask("Nominatim", url, params={"q": text, "format": "jsonv2", "limit": "1"}, wait_s=12)
        finally:  # Nominatim allows one request a second
            pause = threading.Timer(1.0, _geocoding.release)
            pause.daemon = True
            pause.start()

    def understand(reply: Any) -> tuple[str, Point]:
        if reply == []:
            raise InputError(f"No place called '{text}' was found. Check the spelling, or add the country.")
        longitude, latitude = float(reply[0]["lon"]), float(reply[0]["lat"])
        if not (abs(longitude) <= 180 and abs(latitude) <= 90):
            raise ValueError
        return str(reply[0].get("display_name", text)), (longitude, latitude)

    return _cached("Nominatim", text.casefold(), search, understand)


def _endpoint(variable: str, default: str, last_part: str) -> str:
    """Return a service's address, which the user may give with or without its last part."""
    url = (os.environ.get(variable) or default).rstrip("/")
    return url if url.endswith(f"/{last_part}") else f"{url}/{last_part}"


def _cached(service: str, request: str, fetch: Callable[[], Any], understand: Callable[[Any], Value]) -> Value:
    """Return what a reply means. Only a reply that was understood is cached."""
    path = home() / "downloads" / f"{service.lower()}-{hashlib.sha256(request.encode()).hexdigest()[:20]}.json.gz"
    faults = ValueError, LookupError, TypeError, AttributeError
    with contextlib.suppress(*faults):  # a missing or damaged copy is fetched anew
        return understand(json.loads(File.read(path).data))
    reply = fetch()
    try:
        value = understand(reply)
    except InputError:
        raise
    except faults:
        raise http.advice(f"{service}'s reply has an unexpected form") from None
    with contextlib.suppress(InputError):  # a cache that cannot be written only costs time
        write_atomically(path, gzip.compress(json.dumps(reply).encode(), compresslevel=3))
    return value

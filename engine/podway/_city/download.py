"""A city's streets: from local extracts, from the cache, or from Overpass and Nominatim."""

import contextlib
import gzip
import hashlib
import json
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from podway._base import InputError, home, write_atomically
from podway._city import http
from podway._city.turns import Tell
from podway._model import ROAD_CLASSES, LocalPlane, Point, Street
from podway._reading import File, overpass_streets, read_streets

CITIES = {"cologne": (6.9530, 50.9375), "portland": (-122.6720, 45.5230), "berlin": (13.4010, 52.5130)}
_OVERPASS = "https://overpass-api.de/api/interpreter"
_NOMINATIM = "https://nominatim.openstreetmap.org/search"
_EXTRACT_NAME = re.compile(r"\.(osm|pbf|json|graphml|xml)(\.(gz|bz2|xz))?$", re.IGNORECASE)
_QUEUE_S = 15  # Overpass may queue a request this long before the query's own timeout starts
_TRANSFER_S = 5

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


def city_streets(
    city: str, radius_km: float, roads: Sequence[str], *, refresh: bool, tell: Tell
) -> tuple[list[Street], list[str]]:
    """Return a preset's streets, and notes. Unless refreshing, files in PODWAY_EXTRACTS named after it come first."""
    area = Area(CITIES[city], radius_km)
    if refresh or not (files := city_extracts(city)):
        return download_streets(area, roads, refresh=refresh, tell=tell)
    streets, notes = read_streets(files)
    notes.insert(0, f"The streets are from {', '.join(path.name for path in files)}, and were not downloaded.")
    if within := area.clip(streets):
        return within, notes
    return streets, [*notes, f"None of them is within {radius_km:g} km of the centre, so all are used."]


def city_extracts(city: str) -> list[Path]:
    """Return the street files in PODWAY_EXTRACTS that are named after a city."""
    folder = os.environ.get("PODWAY_EXTRACTS")
    paths = sorted(Path(folder).glob("*")) if folder else []
    return [path for path in paths if path.name.lower().startswith(city) and _EXTRACT_NAME.search(path.name)]


def download_streets(area: Area, roads: Sequence[str], *, refresh: bool, tell: Tell) -> tuple[list[Street], list[str]]:
    """Return the streets of these classes in an area, and notes that give their date."""
    west, south, east, north = area.bounds
    highways = "|".join(sorted(value for name in set(roads) for value in ROAD_CLASSES[name][0]))
    wait_s = int(min(max(25, 6 * area.radius_km), 120))
    query = (
        f'[out:json][timeout:{wait_s}];way["highway"~"^({highways})$"]'
        f"({south:.5f},{west:.5f},{north:.5f},{east:.5f});(._;>;);out body qt;"
    )

    def understand(reply: Any) -> tuple[list[Street], list[str]]:
        if remark := reply.get("remark"):
            raise http.advice(f"Overpass gave up part-way, with the remark '{str(remark)[:200]}'")
        streets, notes = overpass_streets({"elements": reply["elements"]}, "The download")
        if not streets:
            raise InputError("That area has no streets of the chosen classes. Widen it, or choose more classes.")
        return streets, notes

    url = _endpoint("PODWAY_OVERPASS_URL", _OVERPASS, "interpreter")
    request = http.Request("Overpass", url, _QUEUE_S + wait_s + _TRANSFER_S, form={"data": query})
    (streets, notes), cached_on = _cached(request, query, understand, refresh, tell)
    if cached_on is None:
        return streets, [f"The streets were downloaded on {date.today()}.", *notes]
    return streets, [f"The streets are a cached copy, downloaded on {cached_on}. Refresh them for newer ones.", *notes]


def find_place(text: str, *, refresh: bool, tell: Tell) -> tuple[str, Point]:
    """Return the full name and centre of the place that best matches."""
    text = " ".join(text.split())
    if not text:
        raise InputError("Give the name of a place, such as 'Ghent, Belgium'.")

    def understand(reply: Any) -> tuple[str, Point]:
        if reply == []:
            raise InputError(f"No place called '{text}' was found. Check the spelling, or add the country.")
        longitude, latitude = float(reply[0]["lon"]), float(reply[0]["lat"])
        if not (abs(longitude) <= 180 and abs(latitude) <= 90):
            raise ValueError
        return str(reply[0].get("display_name", text)), (longitude, latitude)

    url = _endpoint("PODWAY_NOMINATIM_URL", _NOMINATIM, "search")
    params = {"q": text, "format": "jsonv2", "limit": "1"}
    request = http.Request("Nominatim", url, 12, params=params, pause_s=1.0)  # it allows one request a second
    return _cached(request, text.casefold(), understand, refresh, tell)[0]


def _endpoint(variable: str, default: str, last_part: str) -> str:
    """Return a service's address, which the user may give with or without its last part."""
    url = (os.environ.get(variable) or default).rstrip("/")
    return url if url.endswith(f"/{last_part}") else f"{url}/{last_part}"


def _cached(
    request: http.Request, key: str, understand: Callable[[Any], Value], refresh: bool, tell: Tell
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

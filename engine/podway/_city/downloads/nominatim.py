"""Finding a place by its name."""

from typing import Any

from podway._base import InputError
from podway._city.downloads import http
from podway._city.downloads.cache import CachedReply
from podway._city.downloads.turns import OnProgress
from podway._model import Point

_URL = "https://nominatim.openstreetmap.org/search"


def find_place(text: str, *, refresh: bool, tell: OnProgress) -> tuple[str, Point, str | None]:
    """Return the full name, the centre and any country code of the place that best matches."""
    text = " ".join(text.split())
    if not text:
        raise InputError("Give the name of a place, such as 'Ghent, Belgium'.")

    def parse(reply: Any) -> tuple[str, Point, str | None]:
        if reply == []:
            raise InputError(f"No place called '{text}' was found. Check the spelling, or add the country.")
        longitude = float(reply[0]["lon"])
        latitude = float(reply[0]["lat"])
        if not (abs(longitude) <= 180 and abs(latitude) <= 90):
            raise ValueError
        country = str((reply[0].get("address") or {}).get("country_code") or "").lower()[:2]
        return str(reply[0].get("display_name", text)), (longitude, latitude), country or None

    cached = CachedReply("Nominatim", text.casefold())
    if not refresh and (found := cached.read(parse)):
        return found[0]
    url = http.endpoint("Nominatim", _URL)
    params = {"q": text, "format": "jsonv2", "limit": "1", "addressdetails": "1"}
    request = http.ServiceRequest("Nominatim", url, 12, params=params, pause_s=1.0)  # it allows one request a second
    return cached.store(http.ask(request, tell), parse)

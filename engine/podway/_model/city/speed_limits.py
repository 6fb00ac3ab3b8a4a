"""OpenStreetMap's speed limits, stated or implied by a country's law."""

import re

_MPH = 1.609344
_ANYWHERE = {"walk": 7.0, "living_street": 7.0, "urban": 50.0, "bicycle_road": 30.0}
_SIGNED_IN_MPH = ("gb", "uk", "us")
# For cars: each kind of road, its limits in km/h, and the countries or regions that have them.
_BY_LAW: dict[str, dict[float, str]] = {
    "urban": {30: "be-bru", 60: "by ru za", 30 * _MPH: "gb uk"},
    "rural": {
        70: "be-vlg be-bru se",
        80: "ch dk fi fr nl no",
        90: "be-wal bg by cz ee es gr hr hu it lv pl pt ro ru si sk tr ua",
        100: "at de za",
    },
    "trunk": {100: "at ch nl ro", 110: "cz hu it"},
    "motorway": {
        110: "by ru",
        120: "be ch es pt za",
        130: "at cz dk fr gr hr hu it ro si sk ua",
        140: "bg pl",
        70 * _MPH: "gb uk",
    },
    "living_street": {20: "be by ch fr hu pl ru ua"},
    "nsl_restricted": {30 * _MPH: "gb uk"},
    "nsl_single": {60 * _MPH: "gb uk"},
    "nsl_dual": {70 * _MPH: "gb uk"},
}
_IMPLIED = {
    (country, kind): float(limit)
    for kind, limits in _BY_LAW.items()
    for limit, countries in limits.items()
    for country in countries.split()
}


def speed_limit_kph(maxspeed: str) -> float | None:
    """Return the lowest limit in an OSM maxspeed value, such as ``30 mph``, ``50;30`` or ``DE:urban``."""
    limits = [_limit(part.strip()) for part in re.split(r"[;|]", maxspeed.lower())]
    return min((limit for limit in limits if 1 <= limit <= 300), default=None)


def _limit(text: str) -> float:
    region = text.partition(":")[0]
    kind = text.rpartition(":")[2].strip()
    country = region.partition("-")[0]
    if number := re.search(r"(\d+(?:\.\d+)?)\s*(mph|knots)?", kind):
        unit = number[2] or ("mph" if country in _SIGNED_IN_MPH else "")
        return float(number[1]) * {"mph": _MPH, "knots": 1.852}.get(unit, 1.0)
    return _IMPLIED.get((region, kind)) or _IMPLIED.get((country, kind)) or _ANYWHERE.get(kind, 0.0)

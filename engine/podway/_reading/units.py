"""Units of length, speed and time, and their usual spellings."""

from podway._base import require_choice

LENGTH_UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}  # in metres
SPEED_UNITS = {"kph": 1.0, "mph": 1.609344, "mps": 3.6}  # in km/h
TIME_UNITS = {"s": 1 / 60, "min": 1.0, "h": 60.0}  # in minutes
UNITS = {"length": LENGTH_UNITS, "speed": SPEED_UNITS, "time": TIME_UNITS}

_SPELLINGS = {
    "m": ["meter", "meters", "metre", "metres"],
    "km": ["kilometer", "kilometers", "kilometre", "kilometres"],
    "ft": ["foot", "feet"],
    "mi": ["mile", "miles"],
    "kph": ["km/h", "kmh", "kmph", "km/hr"],
    "mph": ["mi/h", "mi/hr"],
    "mps": ["m/s"],
    "s": ["sec", "second", "seconds"],
    "min": ["mins", "minute", "minutes"],
    "h": ["hr", "hrs", "hour", "hours"],
}


def spellings(kind: str) -> dict[str, str]:
    """Return the unit for each lower-case spelling of a ``length``, ``speed`` or ``time`` unit."""
    return {spelling: unit for unit in UNITS[kind] for spelling in (unit, *_SPELLINGS[unit])}


def unit_named(kind: str, name: str) -> str:
    """Return the unit of this kind for any usual spelling."""
    unit = spellings(kind).get(name.lower(), name)
    require_choice(f"{kind} unit", unit, UNITS[kind])
    return unit

"""The vehicle, and the safe-distance law that follows from it (Parriani 2014, 3.2.1)."""

import math
from typing import NamedTuple

from pydantic import Field

from podway._base import Settings, require_choice


class Vehicle(Settings):
    """A PRT vehicle.

    Parameters
    ----------
    length_m, reaction_s, braking_ms2
        Length, reaction time and emergency braking. They set the safe distance, and so a track's capacity.
    boarding_s, alighting_s
        Time at a station before and after each occupied trip.
    """

    length_m: float = Field(default=3.0, ge=0.1, le=100)
    reaction_s: float = Field(default=0.5, ge=0, le=60)
    braking_ms2: float = Field(default=3.0, ge=0.1, le=100)
    boarding_s: float = Field(default=20.0, ge=0, le=3600)
    alighting_s: float = Field(default=10.0, ge=0, le=3600)

    @property
    def critical_speed_kph(self) -> float:
        """The speed at which a track passes the most vehicles."""
        return 3.6 * math.sqrt(2 * self.braking_ms2 * self.length_m)

    @classmethod
    def preset(cls, name: str) -> "Vehicle":
        """Return the default vehicle, ``thesis``, or one that keeps the headways of those ``in-service``."""
        require_choice("vehicle", name, VEHICLE_PRESETS)
        return VEHICLE_PRESETS[name].vehicle


class Preset(NamedTuple):
    label: str
    vehicle: Vehicle
    source: str


VEHICLE_PRESETS = {
    "in-service": Preset(
        "As in service",
        Vehicle(length_m=3.7, reaction_s=1.4, braking_ms2=2.5),
        "As long as Heathrow's vehicles. Reaction and braking are assumed, so as to give the headways of 3 to 4 s that "
        "vendors publish: 4.0 s at 40 km/h, and 3.1 s on a full track.",
    ),
    "thesis": Preset(
        "Research design",
        Vehicle(),
        "From Parriani (2014), chapter 3. Its headways are shorter than vendors publish: 2.6 s at 40 km/h, and 1.9 s "
        "on a full track.",
    ),
}


def preset_of(vehicle: Vehicle) -> str | None:
    """Return the name of the preset that keeps the same headways, if one does."""
    at_stations = {"boarding_s": vehicle.boarding_s, "alighting_s": vehicle.alighting_s}
    return next(
        (name for name, each in VEHICLE_PRESETS.items() if each.vehicle.replace(**at_stations) == vehicle), None
    )

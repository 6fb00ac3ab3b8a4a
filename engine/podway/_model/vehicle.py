"""The vehicle, and the safe-distance law that follows from it (Parriani 2014, 3.2.1)."""

import math

from pydantic import Field

from podway._base import Settings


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

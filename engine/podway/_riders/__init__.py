"""From places and journeys to who would ride: walking, the choice of mode, and where stations should stand."""

from podway._riders.fares import share_leaving_a_fare
from podway._riders.result import Riders, sources_of
from podway._riders.riders import mean_walk_s, riders
from podway._riders.siting import Siting, site, with_sited_stations

__all__ = [
    "Riders",
    "Siting",
    "mean_walk_s",
    "riders",
    "share_leaving_a_fare",
    "site",
    "sources_of",
    "with_sited_stations",
]

"""From places and journeys to who would ride: walking, the choice of mode, and where stations should stand."""

from podway._demand.choosing import STATIONS_TRIED, WALK_PACE, free_flow_minutes, ride_cost, share_won
from podway._demand.gains import LEAST_GAIN_MINUTES, keeps_ticket, share_leaving_a_fare
from podway._demand.market import WORTH_OF_A_MINUTE, market_of
from podway._demand.result import Riders, sources_of
from podway._demand.riders import mean_walk_s, riders
from podway._demand.siting import Siting, site, with_sited_stations

__all__ = [
    "LEAST_GAIN_MINUTES",
    "STATIONS_TRIED",
    "WALK_PACE",
    "WORTH_OF_A_MINUTE",
    "Riders",
    "Siting",
    "free_flow_minutes",
    "keeps_ticket",
    "market_of",
    "mean_walk_s",
    "ride_cost",
    "riders",
    "share_leaving_a_fare",
    "share_won",
    "site",
    "sources_of",
    "with_sited_stations",
]

"""From places and journeys to who would ride: walking, the choice of mode, and where stations should stand."""

from podway._demand.choice import (
    LEAST_SAVING_MINUTES,
    Access,
    Offer,
    Tariff,
    access_to,
    best_paths,
    choose,
    diversion,
    free_flow_minutes,
    minutes_to_beat,
    station_minutes,
)
from podway._demand.market import Market, market_of
from podway._demand.min_plus import min_plus
from podway._demand.modes import TIME_COEFFICIENT, TRANSIT
from podway._demand.result import Riders, sources_of, totals_of
from podway._demand.riders import mean_walk_s, offer_of, riders
from podway._demand.sample import draw
from podway._demand.siting import Siting, site, with_sited_stations
from podway._demand.spans import span_profile

__all__ = [
    "LEAST_SAVING_MINUTES",
    "TIME_COEFFICIENT",
    "TRANSIT",
    "Access",
    "Market",
    "Offer",
    "Riders",
    "Siting",
    "Tariff",
    "access_to",
    "best_paths",
    "choose",
    "diversion",
    "draw",
    "free_flow_minutes",
    "market_of",
    "mean_walk_s",
    "min_plus",
    "minutes_to_beat",
    "offer_of",
    "riders",
    "site",
    "sources_of",
    "span_profile",
    "station_minutes",
    "totals_of",
    "with_sited_stations",
]

"""From places and journeys to who would ride: walking, the choice of mode, and where stations should stand."""

from podway._demand.choice import (
    LEAST_SAVING_MINUTES,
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
from podway._demand.itineraries import Labels, Leg, Mode, PathFinder, typical_pairs
from podway._demand.market import Market, market_of
from podway._demand.min_plus import UNREACHABLE, min_plus
from podway._demand.modes import (
    KM_SLOPES,
    LOG_KM_SLOPES,
    OUT_OF_VEHICLE_WEIGHT,
    TIME_COEFFICIENT,
    TRANSIT,
    AssumedBus,
    mode_constants,
    mode_shares,
    reference_shares,
)
from podway._demand.result import Riders, sources_of, totals_of, why_nobody_rides
from podway._demand.riders import loaded_offer, mean_walk_s, offer_of, riders, scaled_profile
from podway._demand.sample import draw
from podway._demand.siting import LEAST_APART_M, Siting, site, with_further_sites, with_names_for, with_sited_stations
from podway._demand.spans import counts_factor, counts_table, in_busiest_hour, span_profile, year_is_modelled
from podway._demand.transit_network import transit_network
from podway._demand.transit_paths import CHANGE_MINUTES, StopPaths, change_minutes
from podway._demand.walking import PlaceWays, walkways_of

"""What riders gain at the least, and the fares that transit loses to PRT."""

import numpy as np

from podway._base import Bools, derived
from podway._demand.choosing import NEST, STATIONS_TRIED, Offer, choose, free_flow_minutes, ride_cost
from podway._demand.market import WORTH_OF_A_MINUTE, market_of
from podway._model import JourneyModel, Scenario, station_points

LEAST_GAIN_MINUTES = NEST / WORTH_OF_A_MINUTE  # the logsum's change for each rider, as PRT's share nears zero


def keeps_ticket(scenario: Scenario) -> Bools:
    """Return for each of the market's pairs whether it is a leg to or from a rail stop, on a ticket for the train."""
    market = market_of(scenario)
    if not market.transfers or not isinstance(scenario.journeys, JourneyModel) or scenario.places is None:
        return np.zeros(len(market.pairs.journeys), bool)
    return np.maximum(market.pairs.origin, market.pairs.destination) >= len(scenario.places.table)


@derived
def share_leaving_a_fare(scenario: Scenario) -> float:
    """Return the share of the riders from transit who stop paying its fare."""
    market = market_of(scenario)
    pairs = market.pairs
    is_leg = keeps_ticket(scenario)
    if not is_leg.any():
        return 1.0
    station, walk_m = market.reach.nearest(station_points(scenario), scenario.choice.walk_reach_m, STATIONS_TRIED)
    offer = Offer(station, walk_m, ride_cost(scenario, free_flow_minutes(scenario)))
    everyone = choose(pairs, offer, all_ride=False).by_mode[-1]
    paying = choose(pairs._replace(journeys=pairs.journeys * ~is_leg), offer, all_ride=False).by_mode[-1]
    return float(paying / everyone) if everyone else 1.0

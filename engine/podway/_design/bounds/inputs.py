"""The riders for whom a choice of stations is bounded, as the bound needs them.

Given trips are taken as they are. Riders from places are fixed at those of one design, together with those whom each
station left out would add to it. Empties are charged by a potential that no corridor's time falls short of, and berths
by their share of use, so that no design costs less than it is charged.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from podway._base import Bools, Floats
from podway._design.bounds.net_benefit import Wishes
from podway._design.stations.demand_sample import Trade, rides
from podway._design.stations.moves import Ground


def wishes_of(ground: Ground, trade: Trade, built: Bools, minutes: Floats, least_minutes: Floats) -> Wishes:
    """Return the wishes for a design with these stations and ride times. `least_minutes` are over all corridors."""
    rates = ground.rates
    count = len(built)
    served = np.isfinite(minutes)
    detour = minutes[served].sum() / least_minutes[served].sum()
    minutes = np.where(served, minutes, detour * least_minutes)
    now = rides(trade, built, minutes)
    all_built = rides(trade, np.ones(count, bool), minutes)
    rows = np.flatnonzero(now.first >= 0)
    new = (all_built.riders > now.riders) & ~(built[all_built.first] & built[all_built.last])
    pair = np.append(now.first[rows] * count + now.last[rows], all_built.first[new] * count + all_built.last[new])
    riders = np.bincount(pair, np.append(now.riders[rows], (all_built.riders - now.riders)[new]), count**2)
    gross = np.bincount(pair, np.append(now.gross[rows], (all_built.gross - now.gross)[new]), count**2)

    kept = np.flatnonzero(riders > 0)
    (origin, destination) = np.divmod(kept, count)
    volume = riders[kept] / rates.riders_per_vehicle
    carried = volume * served[origin, destination]
    surplus = np.bincount(destination, carried, count) - np.bincount(origin, carried, count)
    potential = _potential(surplus.astype(float), np.where(np.isfinite(least_minutes), least_minutes / 60, 0.0))
    empty = volume * (potential[origin] - potential[destination])
    capital = rates.vehicle * (empty + rates.standing * volume) + rates.berth * 2 * volume / rates.berth_vph
    riding = trade.minute * riders[kept] * minutes[origin, destination]
    return Wishes(
        origin=origin,
        destination=destination,
        volume=volume,
        worth=gross[kept] + riding - capital - rates.running * empty,
        capital=capital,
        station_node=rates.node,
        station_price=np.full(count, rates.station),
        required=ground.required,
    )


def _potential(surplus: Floats, hours: Floats) -> Floats:
    """Return values by station that rise by no more than the hours between two, and the most for these empties."""
    spare = np.flatnonzero(surplus > 1e-9)
    short = np.flatnonzero(surplus < -1e-9)
    if not len(spare) or not len(short):
        return np.zeros(len(surplus))
    start, end = (each.ravel() for each in np.meshgrid(spare, short))
    unit = sparse.eye_array(len(surplus), format="csr")
    found = linprog(surplus, unit[end] - unit[start], hours[start, end], bounds=(0, 2 * hours.max()))
    return (found.x[spare, None] + hours[spare]).min(axis=0) if found.success else np.zeros(len(surplus))

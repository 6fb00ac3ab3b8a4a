"""The default policy: send spare vehicles to where they will be needed before anybody asks.

For each station it takes the chance of being short of a vehicle at each moment ahead: expected requests against parked,
inbound and expected vehicles. One more vehicle is worth the sum of those chances from its arrival on, which is the
waiting that it saves, with the near future counting most. Vehicles are moved, the best move first, while the gain
exceeds the loss. Two things keep far stations from starving under load. A station's future is discounted by its price
in the static optimum, so that the long moves which that optimum makes look no worse than short ones. And worth grows
with the expected queue, and with the wait of the first in it.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, lean_kernel
from podway._routing import EmptyFlow, Graph
from podway._simulation.arrivals import Arrivals
from podway._simulation.events import ENDED, Policy, advance, queue, send
from podway._simulation.state import BOARDING, NOBODY, State
from podway._simulation.world import World

_MOMENTS = 28  # at which the future is looked at, closer together at first
_LONGEST_PAUSE_S = 10.0
# Times are in mean trips, so that one set of values serves any network.
_DISCOUNT = 0.5  # the time over which the future fades: longer sends vehicles further, and wastes more on the way
_PRICE_SHARE = 0.4  # of a station's static price: more favours the stations that lack vehicles over those that get them
_PATIENCE = 10.0  # the wait that makes a station count e times as much: less is fairer, but sends vehicles chasing
_TOLL = 0.01  # seconds of waiting that a second of needless empty running is worth
# A logistic curve stands in for the normal one: flatter, as shortages have long tails.
_STEEPNESS = 1.4
_MARGIN = 0.2


class Outlook(NamedTuple):
    """What is known of the future beforehand, by station and moment ahead.

    Attributes
    ----------
    requests, returns
        At level 1, by station: parties a second, and by each moment the vehicles that parties yet to appear will bring.
    weight
        What a second of waiting counts, times the length of the moment.
    moment_of, share_of
        For each move from a station (column) to another (row): the moment in which it ends, and the share of that
        moment that is then left.
    toll
        For each move: the price of the empty running that the static optimum would not do.
    """

    moments: Floats
    requests: Floats
    returns: Floats
    weight: Floats
    moment_of: Ints
    share_of: Floats
    toll: Floats
    pause_s: float
    mean_trip_s: float


class Plan(NamedTuple):
    """Room to plan in. `stock` is the expected vehicles to spare, `spread` its doubt, and `worth` that of one more."""

    stock: Floats
    spread: Floats
    worth: Floats
    loss: Floats
    urgency: Floats
    source: Ints
    gain: Floats
    last_planned: Floats


def policy(world: World, arrivals: Arrivals) -> Policy:
    outlook = _outlook(world, arrivals)
    count = len(world.node)

    def start(state: State) -> Callable[[float], None]:
        plan = Plan(
            stock=np.zeros((count, _MOMENTS)),
            spread=np.zeros((count, _MOMENTS)),
            worth=np.zeros((count, _MOMENTS + 1)),
            loss=np.zeros(count),
            urgency=np.zeros(count),
            source=np.zeros(count, np.int64),
            gain=np.zeros(count),
            last_planned=np.full(1, -np.inf),
        )
        return partial(_run, world, state, arrivals, outlook, plan)

    return start


def _outlook(world: World, arrivals: Arrivals) -> Outlook:
    rate = arrivals.rate
    reachable = np.isfinite(world.trip_s)
    trip_s = np.where(reachable, world.trip_s, 0.0)
    mean_trip_s = max(float((rate * trip_s).sum() / rate.sum()), 1.0)
    discount_s = _DISCOUNT * mean_trip_s
    edges = (trip_s.max() + 3 * discount_s) * np.linspace(0, 1, _MOMENTS + 1) ** 1.6
    moments = (edges[1:] + edges[:-1]) / 2
    delivered_s = trip_s + world.boarding_s + world.alighting_s
    price = _prices(rate, np.where(reachable, trip_s, 1e6))
    lead = np.minimum((_PRICE_SHARE * price[:, None] - moments) / discount_s, 50)
    moment_of = np.clip(np.searchsorted(edges, trip_s.T, side="right") - 1, 0, _MOMENTS - 1)
    wasted_s = np.maximum(trip_s + price[:, None] - price, 0.0)
    return Outlook(
        moments=moments,
        requests=rate.sum(axis=1),
        returns=np.column_stack([(rate * np.maximum(moment - delivered_s, 0)).sum(axis=0) for moment in moments]),
        weight=np.exp(lead) * np.diff(edges),
        moment_of=moment_of,
        share_of=np.ascontiguousarray((edges[moment_of + 1] - trip_s.T) / np.diff(edges)[moment_of]),
        toll=np.ascontiguousarray(np.where(reachable & ~np.eye(len(rate), dtype=bool), _TOLL * wasted_s, np.inf).T),
        pause_s=min(2 * float(rate.sum()), _LONGEST_PAUSE_S),  # a busier network is planned less often, to save time
        mean_trip_s=mean_trip_s,
    )


def _prices(rate: Floats, trip_s: Floats) -> Floats:
    """Return what a vehicle is worth at each station, in seconds of empty running: the static optimum's potentials."""
    count = len(rate)
    surplus = rate.sum(axis=0) - rate.sum(axis=1)
    spare = np.flatnonzero(surplus > 0)
    short = np.flatnonzero(surplus < 0)
    tail, head = (each.ravel().astype(np.int32) for each in np.meshgrid(spare, short, indexing="ij"))
    if not len(tail):
        return np.zeros(count)
    moved = EmptyFlow(Graph(count, tail, head), surplus).solve(trip_s[tail, head] + 1e-6)[1] > 1e-12
    # No price exceeds another by more than the way there, and along the optimum's moves it does so exactly.
    limit = trip_s.copy()
    limit[head[moved], tail[moved]] = -trip_s[tail[moved], head[moved]]
    high, low = np.zeros(count), np.zeros(count)
    for _ in range(count):
        before = high - low
        high, low = (high[:, None] + limit).min(axis=0), (low - limit).max(axis=1)
        if np.allclose(before, high - low):
            break
    price = (high + low) / 2
    return price - price @ rate.sum(axis=1) / rate.sum()


@lean_kernel
def _run(world: World, state: State, arrivals: Arrivals, outlook: Outlook, plan: Plan, until: float) -> None:
    clock = state.clock[0]
    while True:
        party = advance(world, state, until)
        if party == ENDED:
            return
        if party >= 0:
            queue(world, state, party)
        if clock.now < plan.last_planned[0] + outlook.pause_s:
            clock.next_look = plan.last_planned[0] + outlook.pause_s
            continue
        _look_ahead(world, state, arrivals, outlook, plan)
        _move_spares(world, state, outlook, plan)
        plan.last_planned[0] = clock.now
        clock.next_look = clock.now + _LONGEST_PAUSE_S


@lean_kernel
def _look_ahead(world: World, state: State, arrivals: Arrivals, outlook: Outlook, plan: Plan) -> None:
    """Work out each station's stock of vehicles at each moment ahead, and its spread."""
    now = state.clock[0].now
    stock = plan.stock
    moments = outlook.moments
    for place in range(len(stock)):
        for moment in range(_MOMENTS):
            stock[place, moment] = 0.0

    # Vehicles that are there or bound there, each from the first moment after it is free.
    for vehicle in range(len(state.vehicles)):
        own = state.vehicles[vehicle]
        place = state.parties[own.party].destination if own.doing == BOARDING else own.station
        moment = 0
        while moment < _MOMENTS and now + moments[moment] < own.free_at:
            moment += 1
        if moment < _MOMENTS:
            stock[place, moment] += 1
    for place in range(len(stock)):
        station = state.stations[place]
        stock[place, 0] -= station.waiting
        for moment in range(1, _MOMENTS):
            stock[place, moment] += stock[place, moment - 1]
        waited_s = now - state.parties[station.first_waiting].appears if station.waiting else 0.0
        plan.urgency[place] = math.exp(min(waited_s / (_PATIENCE * outlook.mean_trip_s), 100.0))

    # Parties yet to appear take vehicles away, and bring others.
    level = 0
    for moment in range(_MOMENTS):
        while level + 1 < len(arrivals.levels) and arrivals.level_starts[level + 1] < now + moments[moment] / 2:
            level += 1
        for place in range(len(stock)):
            leaving = arrivals.levels[level] * outlook.requests[place] * moments[moment]
            coming = arrivals.levels[level] * outlook.returns[place, moment]
            stock[place, moment] += coming - leaving
            plan.spread[place, moment] = math.sqrt(leaving + coming + 1e-3)
    for surge in range(len(arrivals.surges)):
        place = int(arrivals.surges[surge, 0])
        start = arrivals.surges[surge, 1]
        span = arrivals.surges[surge, 2]
        for moment in range(_MOMENTS if now < start + span and start < now + moments[-1] else 0):
            leaving = (
                arrivals.surges[surge, 3] * max(min(now + moments[moment], start + span) - max(now, start), 0) / span
            )
            stock[place, moment] -= leaving
            plan.spread[place, moment] = math.sqrt(plan.spread[place, moment] ** 2 + leaving)


@lean_kernel
def _shortage(stock: float, spread: float, usual: float) -> float:
    """Return the chance of being short, plus the expected queue as a share of the `usual` requests in a mean trip."""
    return 1 / (1 + math.exp(min(_STEEPNESS * stock / spread, 200.0))) + max(-stock, 0.0) / usual


@lean_kernel
def _value(state: State, outlook: Outlook, plan: Plan, place: int) -> None:
    """Work out what one more vehicle is worth to a station from each moment on, and what one fewer would cost it."""
    worth = loss = 0.0
    has_spare = state.stations[place].parked > 0
    usual = outlook.requests[place] * outlook.mean_trip_s
    for moment in range(_MOMENTS - 1 if usual > 0 else -1, -1, -1):
        stock = plan.stock[place, moment] + _MARGIN
        spread = plan.spread[place, moment]
        worth += outlook.weight[place, moment] * plan.urgency[place] * _shortage(stock, spread, usual)
        plan.worth[place, moment] = worth
        if has_spare:
            loss += outlook.weight[place, moment] * _shortage(stock - 1, spread, usual)
    plan.loss[place] = loss if has_spare else math.inf


@lean_kernel
def _best_source(outlook: Outlook, plan: Plan, place: int) -> None:
    """Find the move to a station that gains the most."""
    plan.source[place] = NOBODY
    plan.gain[place] = 0.0
    for source in range(len(plan.loss)):
        if plan.loss[source] < plan.worth[place, 0]:
            moment = outlook.moment_of[place, source]
            later = plan.worth[place, moment + 1]
            worth = later + outlook.share_of[place, source] * (plan.worth[place, moment] - later)
            gain = worth - plan.loss[source] - outlook.toll[place, source]
            if gain > plan.gain[place]:
                plan.source[place] = source
                plan.gain[place] = gain


@lean_kernel
def _most_gain(plan: Plan) -> int:
    best = 0
    for place in range(len(plan.gain)):
        if plan.gain[place] > plan.gain[best]:
            best = place
    return best


@lean_kernel
def _move_spares(world: World, state: State, outlook: Outlook, plan: Plan) -> None:
    count = len(plan.loss)
    for place in range(count):
        _value(state, outlook, plan, place)
    for place in range(count):
        _best_source(outlook, plan, place)
    while True:
        best = _most_gain(plan)
        source = plan.source[best]
        if source == NOBODY:
            return
        send(world, state, source, best)
        for moment in range(_MOMENTS):
            plan.stock[source, moment] -= 1
            plan.stock[best, moment] += outlook.moments[moment] >= world.trip_s[source, best]
        _value(state, outlook, plan, source)
        _value(state, outlook, plan, best)
        for place in range(count):
            if plan.source[place] == source:
                _best_source(outlook, plan, place)

"""The default policy: redistribute empty vehicles to where they will be needed, before anybody asks.

For each station and time t ahead it forecasts the stock of vehicles: those parked, inbound and expected, less the
parties that are waiting and expected. The marginal value of a vehicle that arrives at time T is the wait that it saves:

    shortage(t) = P(stock(t) < 0) + _QUEUE_WEIGHT * expected queue / requests in a mean trip
    value(T)    = urgency * priority * integral from T on of shortage(t) * exp(-t / discount time)
    priority    = exp((_PRICE_SHARE * scarcity * price + _REMOTE_SHARE * remoteness) / discount time)

Vehicles are moved, the best move first, while the value at the destination exceeds the loss at the source plus a
charge for empty running.

- `scarcity` is 1 when no vehicle is parked, and falls exponentially with the share of the fleet that is.
- The expected vehicles include the empties that the static optimum will send from now on, the fewer the greater the
  scarcity. Without them, a station with more departures than arrivals seems bound to run out, and hoards what the
  others need now.
- `price` is the station's dual price in that optimum, so that its long moves look no worse than short ones. That
  matters only while vehicles are scarce. Otherwise it would just make waits at some stations count for less.
- `remoteness` is the time from the nearest station, less its mean over all parties. No vehicle can come sooner, so
  the discount alone would leave an outlying station without any.
- `urgency` grows exponentially with the wait of the first party in the queue.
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
from podway._simulation.model import SimModel
from podway._simulation.state import BOARDING, NOBODY, PARKED, State

_MOMENTS = 28  # times ahead at which the forecast is made, closer together at first
_LONGEST_PAUSE_S = 10.0  # between two rounds of redistribution
_MOST_EXPONENT = 50.0  # of a factor on a value, so that their product stays finite
_DISCOUNT = 0.45  # the discount time, in mean trips: longer sends vehicles further, and wastes more on the way
_PRICE_SHARE = 0.55  # of a station's static price: more favours stations that lack vehicles over those that get them
_AMPLE_PARKED = 0.25  # the share of the fleet parked at which scarcity has fallen e-fold
_DOUBT = 0.65  # the share of the planned empties that is not counted on at full scarcity
_REMOTE_SHARE = 0.8  # of a station's remoteness that is not discounted: more is fairer, but lengthens the mean wait
_OWED_SHARE = 0.45  # of the empties that a station is to send, counted as gone: not all, as it can hold them back
_QUEUE_WEIGHT = 1.6  # of the expected queue, beside the chance of a shortage: more favours the longest queues
_URGENCY_WAIT = 3.0  # mean trips of waiting that raise urgency e-fold: less is fairer, but sends vehicles chasing
_EMPTY_COST = 0.01  # seconds of waiting that a second of needless empty running is worth
_LOGISTIC_SLOPE = 1.4  # of the curve that stands in for the normal one: flatter, as shortages have long tails
_STOCK_OFFSET = 0.35  # vehicles added to the forecast stock before its shortage is worked out


class Forecast(NamedTuple):
    """What is known of the future beforehand, by station and moment ahead.

    Attributes
    ----------
    requests, returns
        At level 1, by station: parties a second, and by each moment the vehicles that parties yet to appear will bring.
    empties
        At level 1: the empty vehicles that the static optimum brings by each moment, less those counted as sent away.
    log_priority
        By station, when no vehicle is parked.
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
    empties: Floats
    log_priority: Floats
    weight: Floats
    moment_of: Ints
    share_of: Floats
    toll: Floats
    pause_s: float
    mean_trip_s: float


class Dispatch(NamedTuple):
    """Work arrays: the expected `stock` of spare vehicles, its standard deviation, and the `value` of one more."""

    stock: Floats
    spread: Floats
    value: Floats
    loss: Floats
    urgency: Floats
    priority: Floats
    source: Ints
    gain: Floats
    last_planned: Floats


def policy(model: SimModel, arrivals: Arrivals) -> Policy:
    forecast = _forecast(model, arrivals)
    count = len(model.node)

    def start(state: State) -> Callable[[float], None]:
        plan = Dispatch(
            stock=np.zeros((count, _MOMENTS)),
            spread=np.zeros((count, _MOMENTS)),
            value=np.zeros((count, _MOMENTS + 1)),
            loss=np.zeros(count),
            urgency=np.zeros(count),
            priority=np.zeros(count),
            source=np.zeros(count, np.int64),
            gain=np.zeros(count),
            last_planned=np.full(1, -np.inf),
        )
        return partial(_run, model, state, arrivals, forecast, plan)

    return start


def _forecast(model: SimModel, arrivals: Arrivals) -> Forecast:
    rate = arrivals.rate
    joined = np.isfinite(model.trip_s)
    trip_s = np.where(joined, model.trip_s, 0.0)
    mean_trip_s = max(float((rate * trip_s).sum() / rate.sum()), 1.0)
    discount_s = _DISCOUNT * mean_trip_s
    edges = (trip_s.max() + 3 * discount_s) * np.linspace(0, 1, _MOMENTS + 1) ** 1.6
    moments = (edges[1:] + edges[:-1]) / 2
    delivered_s = trip_s + model.boarding_s + model.alighting_s
    empty_rate, price = _static_empties(rate, np.where(joined, trip_s, 1e6))
    lead = np.minimum(
        (_REMOTE_SHARE * _remoteness_s(rate, model.trip_s)[:, None] - moments) / discount_s, _MOST_EXPONENT
    )
    moment_of = np.clip(np.searchsorted(edges, trip_s.T, side="right") - 1, 0, _MOMENTS - 1)
    wasted_s = np.maximum(trip_s + price[:, None] - price, 0.0)
    return Forecast(
        moments=moments,
        requests=rate.sum(axis=1),
        returns=_arrived_by(moments, rate, delivered_s),
        empties=_arrived_by(moments, empty_rate, trip_s) - _OWED_SHARE * np.outer(empty_rate.sum(axis=1), moments),
        log_priority=np.clip(_PRICE_SHARE * price / discount_s, -_MOST_EXPONENT, _MOST_EXPONENT),
        weight=np.exp(lead) * np.diff(edges),
        moment_of=moment_of,
        share_of=np.ascontiguousarray((edges[moment_of + 1] - trip_s.T) / np.diff(edges)[moment_of]),
        toll=np.ascontiguousarray(np.where(joined & ~np.eye(len(rate), dtype=bool), _EMPTY_COST * wasted_s, np.inf).T),
        pause_s=min(2 * float(rate.sum()), _LONGEST_PAUSE_S),  # a busier network is planned less often, to save time
        mean_trip_s=mean_trip_s,
    )


def _arrived_by(moments: Floats, rate: Floats, takes_s: Floats) -> Floats:
    """Return, by station and moment, the vehicles that have come of those that set off at a rate from now on."""
    return np.column_stack([(rate * np.maximum(moment - takes_s, 0)).sum(axis=0) for moment in moments])


def _remoteness_s(rate: Floats, trip_s: Floats) -> Floats:
    """Return the time to each station from the nearest other one that is in use, less its mean over all parties."""
    in_use = (rate + rate.T).sum(axis=0) > 0
    nearest_s = np.where(in_use[:, None] & ~np.eye(len(rate), dtype=bool), trip_s, np.inf).min(axis=0)
    nearest_s[np.isinf(nearest_s)] = 0.0
    return nearest_s - np.average(nearest_s, weights=rate.sum(axis=1))


def _static_empties(rate: Floats, trip_s: Floats) -> tuple[Floats, Floats]:
    """Return the static optimum's empty vehicles a second between stations, and its potentials.

    Those are what a vehicle is worth at each station, in seconds of empty running.
    """
    count = len(rate)
    empty_rate = np.zeros((count, count))
    surplus = rate.sum(axis=0) - rate.sum(axis=1)
    spare = np.flatnonzero(surplus > 0)
    short = np.flatnonzero(surplus < 0)
    tail, head = (each.ravel().astype(np.int32) for each in np.meshgrid(spare, short, indexing="ij"))
    if not len(tail):
        return empty_rate, np.zeros(count)
    empty_rate[tail, head] = EmptyFlow(Graph(count, tail, head), surplus).solve(trip_s[tail, head] + 1e-6)[1]
    moved = empty_rate[tail, head] > 1e-12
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
    return empty_rate, price - price @ rate.sum(axis=1) / rate.sum()


@lean_kernel
def _run(model: SimModel, state: State, arrivals: Arrivals, forecast: Forecast, plan: Dispatch, until: float) -> None:
    clock = state.clock[0]
    while True:
        party = advance(model, state, until)
        if party == ENDED:
            return
        if party >= 0:
            queue(model, state, party)
        if clock.now < plan.last_planned[0] + forecast.pause_s:
            clock.next_plan = plan.last_planned[0] + forecast.pause_s
            continue
        _forecast_stock(model, state, arrivals, forecast, plan)
        _move_spares(model, state, forecast, plan)
        plan.last_planned[0] = clock.now
        clock.next_plan = clock.now + _LONGEST_PAUSE_S


@lean_kernel
def _forecast_stock(model: SimModel, state: State, arrivals: Arrivals, forecast: Forecast, plan: Dispatch) -> None:
    """Work out each station's stock of vehicles at each moment ahead, and its spread."""
    now = state.clock[0].now
    stock = plan.stock
    moments = forecast.moments
    for place in range(len(stock)):
        for moment in range(_MOMENTS):
            stock[place, moment] = 0.0

    # Vehicles that are there or bound there, each from the first moment after it is free.
    parked = 0
    for vehicle in range(len(state.vehicles)):
        pod = state.vehicles[vehicle]
        parked += pod.task == PARKED
        place = state.parties[pod.party].destination if pod.task == BOARDING else pod.station
        moment = 0
        while moment < _MOMENTS and now + moments[moment] < pod.free_at:
            moment += 1
        if moment < _MOMENTS:
            stock[place, moment] += 1
    scarcity = math.exp(-parked / (_AMPLE_PARKED * len(state.vehicles)))
    for place in range(len(stock)):
        station = state.stations[place]
        stock[place, 0] -= station.waiting
        for moment in range(1, _MOMENTS):
            stock[place, moment] += stock[place, moment - 1]
        waited_s = now - state.parties[station.first_waiting].appears if station.waiting else 0.0
        plan.urgency[place] = math.exp(min(waited_s / (_URGENCY_WAIT * forecast.mean_trip_s), 2 * _MOST_EXPONENT))
        plan.priority[place] = math.exp(scarcity * forecast.log_priority[place])

    # Parties yet to appear take vehicles away, and bring others.
    level = 0
    for moment in range(_MOMENTS):
        while level + 1 < len(arrivals.levels) and arrivals.level_starts[level + 1] < now + moments[moment] / 2:
            level += 1
        for place in range(len(stock)):
            leaving = arrivals.levels[level] * forecast.requests[place] * moments[moment]
            coming = arrivals.levels[level] * forecast.returns[place, moment]
            empties = arrivals.levels[level] * forecast.empties[place, moment] * (1 - _DOUBT * scarcity)
            stock[place, moment] += coming + empties - leaving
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
    """Return the chance of being short, plus the weighted queue as a share of the `usual` requests in a mean trip."""
    chance = 1 / (1 + math.exp(min(_LOGISTIC_SLOPE * stock / spread, 200.0)))
    return chance + _QUEUE_WEIGHT * max(-stock, 0.0) / usual


@lean_kernel
def _update_value(state: State, forecast: Forecast, plan: Dispatch, place: int) -> None:
    """Work out what one more vehicle is worth to a station from each moment on, and what one fewer would cost it."""
    value = loss = 0.0
    has_spare = state.stations[place].parked > 0
    usual = forecast.requests[place] * forecast.mean_trip_s
    for moment in range(_MOMENTS - 1 if usual > 0 else -1, -1, -1):
        stock = plan.stock[place, moment] + _STOCK_OFFSET
        spread = plan.spread[place, moment]
        weight = forecast.weight[place, moment] * plan.priority[place]
        value += weight * plan.urgency[place] * _shortage(stock, spread, usual)
        plan.value[place, moment] = value
        if has_spare:
            loss += weight * _shortage(stock - 1, spread, usual)
    plan.loss[place] = loss if has_spare else math.inf


@lean_kernel
def _best_source(forecast: Forecast, plan: Dispatch, place: int) -> None:
    """Find the move to a station that gains the most."""
    plan.source[place] = NOBODY
    plan.gain[place] = 0.0
    for source in range(len(plan.loss)):
        if plan.loss[source] < plan.value[place, 0]:
            moment = forecast.moment_of[place, source]
            later = plan.value[place, moment + 1]
            value = later + forecast.share_of[place, source] * (plan.value[place, moment] - later)
            gain = value - plan.loss[source] - forecast.toll[place, source]
            if gain > plan.gain[place]:
                plan.source[place] = source
                plan.gain[place] = gain


@lean_kernel
def _most_gain(plan: Dispatch) -> int:
    best = 0
    for place in range(len(plan.gain)):
        if plan.gain[place] > plan.gain[best]:
            best = place
    return best


@lean_kernel
def _move_spares(model: SimModel, state: State, forecast: Forecast, plan: Dispatch) -> None:
    count = len(plan.loss)
    for place in range(count):
        _update_value(state, forecast, plan, place)
    for place in range(count):
        _best_source(forecast, plan, place)
    while True:
        best = _most_gain(plan)
        source = plan.source[best]
        if source == NOBODY:
            return
        send(model, state, source, best)
        for moment in range(_MOMENTS):
            plan.stock[source, moment] -= 1
            plan.stock[best, moment] += forecast.moments[moment] >= model.trip_s[source, best]
        _update_value(state, forecast, plan, source)
        _update_value(state, forecast, plan, best)
        for place in range(count):
            if plan.source[place] == source:
                _best_source(forecast, plan, place)

"""Bus lines along the streets between some stops, and a search for the lines and headways that pay best.

A line is a sequence of stops that is run both ways, at one of `HEADWAYS_MINUTES`. Between two stops a rider takes the
first to come of the lines that go there, and may change. With f the buses an hour of those lines together::

    weighted minutes = 2 x 30 / f + the ride, with a dwell at each stop on the way

The search anneals on the station search's sample of riders. It starts from lines along a minimum spanning tree.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import floyd_warshall, minimum_spanning_tree, shortest_path

from podway._base import Floats
from podway._demand import CHANGE_MINUTES, OUT_OF_VEHICLE_WEIGHT

# Assumed.
HEADWAYS_MINUTES = (2.0, 3.0, 5.0, 7.5, 10.0, 15.0, 20.0, 30.0)
RUNNING_KPH = 25.0  # between stops, in mixed traffic
DWELL_MINUTES = 0.5  # lost at each stop, with braking and starting
PLACES = 70.0  # in a bus, seated and standing
_LAYOVER_SHARE = 0.15  # of the running time, at the ends of a line

_MOST_LINES = 8
_FIRST_HEADWAY = 5.0
_T_START = 0.02  # the temperature, as a share of the first plan's benefits and costs
_T_END = 0.0005


class Line(NamedTuple):
    stops: tuple[int, ...]
    headway_minutes: float


Plan = tuple[Line, ...]


class Timetable(NamedTuple):
    """What a plan offers: the weighted minutes from each stop to each other, and the last change on the way."""

    minutes: Floats
    before: np.ndarray
    frequency: Floats  # buses an hour that go directly


class Operation(NamedTuple):
    """What it takes to run a plan for some riders. Each line has at least the buses an hour that its riders fill."""

    buses_an_hour: Floats
    line_km: Floats
    buses: float
    occupancy: float

    @property
    def km_an_hour(self) -> float:
        return float(2 * self.line_km @ self.buses_an_hour)


def timetable_of(plan: Plan, km: Floats) -> Timetable:
    """Return what some lines offer, given the km along the streets between each two stops."""
    frequency, riding = np.zeros((2, *km.shape))
    alone = np.full(km.shape, np.inf)
    for stops, headway in plan:
        along = np.append(0.0, np.cumsum(km[stops[:-1], stops[1:]] * 60 / RUNNING_KPH + DWELL_MINUTES))
        ride = np.abs(along - along[:, None])
        pairs = np.ix_(stops, stops)
        frequency[pairs] += 60 / headway
        riding[pairs] += 60 / headway * ride
        alone[pairs] = np.minimum(alone[pairs], OUT_OF_VEHICLE_WEIGHT * headway / 2 + ride)
    together = (OUT_OF_VEHICLE_WEIGHT * 30 + riding) / np.maximum(frequency, 1e-9)
    minutes, before = floyd_warshall(
        np.minimum(alone, np.where(frequency > 0, together, np.inf)) + CHANGE_MINUTES, return_predecessors=True
    )
    np.fill_diagonal(minutes, np.inf)
    return Timetable(np.where(km > 0, minutes - CHANGE_MINUTES, np.inf), before, frequency)


def operation_of(plan: Plan, km: Floats, timetable: Timetable, trips: Floats) -> Operation:
    """Return what it takes to carry an hour's trips between the stops."""
    direct = np.zeros(trips.size)  # the trips, cut at their changes
    start, end = np.nonzero(trips)
    volume = trips[start, end]
    while len(start):
        before = timetable.before[start, end]
        direct += np.bincount(before * len(km) + end, volume, trips.size)
        changed = before != start
        start, end = start[changed], before[changed]
        volume = volume[changed]
    for_each_bus = direct.reshape(trips.shape) / np.maximum(timetable.frequency, 1e-9)

    planned = np.array([60 / line.headway_minutes for line in plan])
    needed, line_km, hours = np.zeros((3, len(plan)))
    for at, (stops, _) in enumerate(plan):
        on_line = planned[at] * for_each_bus[np.ix_(stops, stops)]
        loads = (np.cumsum(way.sum(axis=1) - way.sum(axis=0)).max() for way in (np.triu(on_line), np.triu(on_line.T)))
        needed[at] = max(loads) / PLACES
        line_km[at] = km[stops[:-1], stops[1:]].sum()
        hours[at] = 2 * (line_km[at] / RUNNING_KPH + (len(stops) - 1) * DWELL_MINUTES / 60) * (1 + _LAYOVER_SHARE)
    buses_an_hour = np.maximum(planned, needed)
    occupancy = float(needed @ line_km / max(buses_an_hour @ line_km, 1e-9))
    return Operation(buses_an_hour, line_km, float(np.ceil(hours * buses_an_hour).sum()), occupancy)


def covering_plan(km: Floats) -> Plan:
    """Return lines through all stops: the longest path in their minimum spanning tree, and then in what is left."""
    tree = minimum_spanning_tree(np.where(np.isfinite(km), km + 1e-6, 0.0)).toarray()
    lines: list[Line] = []
    while tree.any() and len(lines) < _MOST_LINES:
        length, before = shortest_path(tree, directed=False, return_predecessors=True)
        start, end = divmod(int(np.where(np.isfinite(length), length, 0).argmax()), len(km))
        stops = [end]
        while stops[-1] != start:
            stops.append(int(before[start, stops[-1]]))
        tree[stops[:-1], stops[1:]] = tree[stops[1:], stops[:-1]] = 0.0
        lines.append(Line(tuple(stops), _FIRST_HEADWAY))
    return tuple(lines)


def improved(plan: Plan, km: Floats, figures: Callable[[Plan], tuple[float, float]], tries: int, seed: int) -> Plan:
    """Return the plan with the most benefits less costs, which `figures` gives, that is found in so many tries."""
    random = np.random.default_rng(seed)
    benefits, costs = figures(plan)
    unit = benefits + costs
    best = plan
    value = best_value = benefits - costs
    for done in range(tries):
        trial = _changed(plan, km, random)
        if not trial or not all(np.isfinite(km[stops[:-1], stops[1:]]).all() for stops, _ in trial):
            continue
        benefits, costs = figures(trial)
        temperature = unit * _T_START * (_T_END / _T_START) ** (done / tries) / np.sqrt(len(km))
        if benefits - costs - value > -temperature * random.exponential():
            plan = trial
            value = benefits - costs
        if value > best_value:
            best = plan
            best_value = value
    return best


def _changed(plan: Plan, km: Floats, random: np.random.Generator) -> Plan:
    """Return a plan with one random change to one line, or with a line more or less."""
    lines = [plan[at] for at in random.permutation(len(plan))]
    stops, headway = lines.pop()
    one, other = sorted(random.integers(len(stops) + 1, size=2))
    near = np.argsort(km[stops[min(one, len(stops) - 1)]], kind="stable")
    unserved = near[~np.isin(near, stops)]
    stranger = int(unserved[min(random.geometric(0.35), len(unserved)) - 1]) if len(unserved) else None
    move = random.choice(8, p=[0.27, 0.2, 0.1, 0.15, 0.08, 0.1, 0.04, 0.06])
    if move == 0 and stranger is not None:  # call at one more stop, where that is the least detour
        longer = [(*stops[:at], stranger, *stops[at:]) for at in range(len(stops) + 1)]
        stops = min(longer, key=lambda each: km[each[:-1], each[1:]].sum())
    elif move == 1:  # leave a stop out
        stops = stops[:one] + stops[one + 1 :]
    elif move == 2:  # turn a stretch round
        stops = stops[:one] + stops[one:other][::-1] + stops[other:]
    elif move == 3:  # run more or less often
        step = HEADWAYS_MINUTES.index(headway) + int(random.choice([-1, 1]))
        headway = HEADWAYS_MINUTES[int(np.clip(step, 0, len(HEADWAYS_MINUTES) - 1))]
    elif move == 4:  # cut the line short, or drop it
        stops = stops[:one] if random.random() < 0.5 else stops[one:]
    elif move == 5 and lines:  # swap tails with another line, or join the two
        partner = lines.pop()
        turned = partner.stops[:: int(random.choice([-1, 1]))]
        cut = int(np.argmin(km[stops[min(one, len(stops) - 1)], turned]))
        lines.append(partner._replace(stops=tuple(dict.fromkeys(turned[:cut] + stops[one:]))))
        stops = tuple(dict.fromkeys(stops[:one] + turned[cut:]))
    elif move == 6:  # cut the line in two
        lines.append(Line(stops[one:], headway))
        stops = stops[: one + 1]
    elif stranger is not None:  # add a branch that shares the line's start
        lines.append(Line((*stops[: max(one, 1)], stranger), headway))
    return tuple(line for line in (*lines, Line(stops, headway)) if len(line.stops) > 1)[-_MOST_LINES:]

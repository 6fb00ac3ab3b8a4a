"""The moves of the station search, and the annealing loop that accepts or rejects them.

A move adds a station, drops one, swaps one for another, or changes the guideway (`guideway.moves`). A new station
replaces those that are too near to it, so that stations shift. A move is accepted by the Metropolis rule, written with
a threshold that is drawn from an exponential distribution with mean T::

    accept if  change in (net present value - penalty * capital beyond the budget)  >  -threshold

A move that changes the number of tight turns is accepted if it lowers that number, whatever else it does.
"""

# Numba keeps a generator for each thread behind NumPy's old interface, and casts keep it from compiling twice.
# ruff: noqa: NPY002
# mypy: disable-error-code="arg-type"

from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, inner_kernel, kernel
from podway._design.guideway.corridors import Net
from podway._design.guideway.moves import connect, degrees, random_move, set_chain
from podway._design.guideway.survival import add_second_paths, prune
from podway._design.stations.demand_sample import DemandSample
from podway._design.stations.estimate import NET_VALUE, SPENT, TIGHT_TURNS, CostRates, StationDesign, estimate
from podway._model import TWO_WAY

# A uniform draw picks the kind of move: the first of these three that it is below, or else a change of guideway.
_ADD_BELOW = 0.2  # add a station
_SWAP_BELOW = 0.36  # swap a station for another
_DROP_BELOW = 0.5  # drop a station
_ADD_NEAR_CHANCE = 0.8  # that an added station is near a built one, rather than anywhere
_SWAP_NEAR_CHANCE = 0.6  # that a swap adds a station near the dropped one, rather than near any built one
_REPEAT_CHANCE = 0.25  # that a neighbour is added or dropped too: some stations pay only together
_NEAREST_CHANCE = 0.4  # that the nearest station is taken, at each step outwards: less tries more distant ones
_DENSE_SHARE = 0.5  # of the sites that a station excludes, by which that chance is thinned, to reach as far as before
# Another uniform draw picks how an added station is joined.
_NEW_PATH_BELOW = 0.1  # it gets a new path even if guideway already passes it
_REROUTE_ABOVE = 0.55  # a neighbour's chain is led through it, rather than a spur or loop built
_MOST_FLOW_VPH = 300.0  # the most flow that a new path is chosen for: more favours direct paths over cheap ones
_GROWTH_TRIES = 6  # stations tried for each that is added: more give a better first design, but later


class StationProblem(NamedTuple):
    """The data of a station search. A search writes to its net's `is_station`, so each needs its own copy.

    Attributes
    ----------
    travel
        What a flow of one vehicle an hour costs on each arc, in units of capital.
    neighbours
        For each station the others, from the nearest on.
    too_near
        For two stations, whether they exclude each other.
    required, min_state
        The stations that every design has, and the directions of each link that it has.
    """

    net: Net
    rates: CostRates
    demand: DemandSample
    travel: Floats
    neighbours: Ints
    too_near: Bools
    required: Bools
    min_state: Ints


@kernel
def is_better(one: Floats, other: Floats, budget: float) -> bool:
    """Return whether figures `one` beat `other`: by spending if over the budget, else by tight turns and value."""
    if one[SPENT] > budget or other[SPENT] > budget:
        return bool(one[SPENT] < other[SPENT])
    if one[TIGHT_TURNS] != other[TIGHT_TURNS]:
        return bool(one[TIGHT_TURNS] < other[TIGHT_TURNS])
    return bool(one[NET_VALUE] > other[NET_VALUE])


@inner_kernel
def _mark_stations(problem: StationProblem, built: Bools) -> None:
    """Set the net's `is_station` to the nodes of the `built` stations."""
    for station in range(len(built)):
        problem.net.is_station[problem.rates.node[station]] = False
    for station in range(len(built)):
        problem.net.is_station[problem.rates.node[station]] |= built[station]


@kernel
def repair_and_estimate(problem: StationProblem, design: StationDesign) -> bool:
    """Restore a design's required guideway and second paths, and estimate it. False if infeasible."""
    net = problem.net
    state = design.state
    _mark_stations(problem, design.built)
    for link in range(len(state)):
        state[link] |= problem.min_state[link]
    if net.is_station.sum() < 2:
        return False
    stations = np.nonzero(design.built)[0]
    for one in stations:
        for other in stations:
            if problem.too_near[one, other]:
                return False
    if net.survive:
        if not add_second_paths(net, state, problem.travel):
            return False
        prune(net, state)
        for link in range(len(state)):
            state[link] |= problem.min_state[link]
    return estimate(net, problem.rates, problem.demand, design, problem.min_state)


@inner_kernel
def _pick_near(neighbours: Ints, among: Bools, station: int, chance: float) -> int:
    """Return a random station of the mask `among`, the likelier the nearer it is to `station`; or -1.

    At each step outwards, the next one is taken with this `chance`.
    """
    found = -1
    for other in neighbours[station]:
        if among[other]:
            found = other
            if np.random.random() < chance:
                break
    return found


@inner_kernel
def _pick_any(among: Bools) -> int:
    """Return a station of the mask `among`, each as likely; or -1 if there is none."""
    stations = np.nonzero(among)[0]
    return stations[np.random.randint(len(stations))] if len(stations) else -1


@inner_kernel
def _open_sites(too_near: Bools, built: Bools) -> Bools:
    """Return the unbuilt stations that no built one excludes."""
    is_open = ~built
    for station in np.nonzero(built)[0]:
        for other in range(len(built)):
            is_open[other] &= not too_near[station, other]
    return is_open


@inner_kernel
def _pick_open_near(problem: StationProblem, built: Bools, station: int) -> int:
    """Return a random open site near `station`, or -1. Where sites are dense, it steps past more of them."""
    chance = _NEAREST_CHANCE / (1 + _DENSE_SHARE * problem.too_near[station].sum())
    return _pick_near(problem.neighbours, _open_sites(problem.too_near, built), station, chance)


@kernel
def _pick_open(problem: StationProblem, built: Bools) -> int:
    """Return a random open site near a built station, or -1."""
    return _pick_open_near(problem, built, _pick_any(built))


@inner_kernel
def _connect_via(problem: StationProblem, state: Ints, start: int, via: int, end: int, both: bool) -> None:
    """Build a cheap path through the nodes `start`, `via` and `end`: two-way if `both`, else one-way."""
    barred = np.zeros(len(problem.travel), np.bool_)
    flow = _MOST_FLOW_VPH * np.random.random() ** 2
    if start != via:
        connect(problem.net, state, problem.travel, flow, start, via, both, barred)
    if via != end:
        connect(problem.net, state, problem.travel, flow, via, end, both, barred)


@inner_kernel
def _reroute(problem: StationProblem, state: Ints, node: int, via: int) -> bool:
    """Remove a random chain that leaves a node, and join its ends again: by way of `via`, unless that is -1.

    Return False, with nothing changed, if no chain there may be removed.
    """
    net = problem.net
    arc = -1
    seen = 0
    for each in range(net.first_out[node], net.first_out[node + 1]):
        if state[net.arc_link[each]] & net.arc_bit[each] and net.free[net.arc_link[each]]:
            seen += 1
            arc = each if np.random.randint(seen) == 0 else arc
    if arc < 0:
        return False
    both = state[net.arc_link[arc]] == TWO_WAY
    ignored = np.zeros(len(problem.travel), np.bool_)
    no = arc < 0  # False, but not as a literal, for which Numba would compile `set_chain` again
    start, end = set_chain(net, state, state.copy(), degrees(net, state), arc, no, no, ignored)
    _connect_via(problem, state, np.int64(start), np.int64(start if via < 0 else via), np.int64(end), both)
    return True


@kernel
def add_station(problem: StationProblem, design: StationDesign, station: int) -> None:
    """Build a station, and join it: by a spur, by a one-way loop, or by leading a chain through it."""
    _mark_stations(problem, design.built)
    node = problem.rates.node
    near = problem.neighbours
    draw = np.random.random()
    one = _pick_near(near, design.built, station, _NEAREST_CHANCE)
    other = _pick_near(near, design.built, station, _NEAREST_CHANCE)
    is_on_line = degrees(problem.net, design.state)[node[station]] > 0 and draw > _NEW_PATH_BELOW
    if not is_on_line and not (draw > _REROUTE_ABOVE and _reroute(problem, design.state, node[one], node[station])):
        is_spur = np.random.random() < 0.5
        end = node[station] if is_spur else node[other]
        _connect_via(problem, design.state, node[one], node[station], end, is_spur)
    design.built[station] = True


@inner_kernel
def _drop_station(problem: StationProblem, design: StationDesign, station: int) -> None:
    """Remove a station and the guideway that only it needed, and perhaps reroute a chain that passed it."""
    design.built[station] = False
    _mark_stations(problem, design.built)
    prune(problem.net, design.state)
    if np.random.random() < 0.5:
        _reroute(problem, design.state, problem.rates.node[station], np.int64(-1))


@inner_kernel
def _random_station_move(problem: StationProblem, design: StationDesign) -> None:
    """Change a design in place by one random move: add, swap or drop stations, or change the guideway."""
    draw = np.random.random()
    built = design.built
    near = problem.neighbours
    _mark_stations(problem, built)
    added = dropped = -1
    if draw < _ADD_BELOW:
        is_near = np.random.random() < _ADD_NEAR_CHANCE
        added = _pick_open(problem, built) if is_near else _pick_any(_open_sites(problem.too_near, built))
    elif draw < _DROP_BELOW:
        dropped = _pick_any(built & ~problem.required)
        if draw < _SWAP_BELOW and dropped >= 0:
            is_near = np.random.random() < _SWAP_NEAR_CHANCE
            added = _pick_near(near, ~built, dropped, _NEAREST_CHANCE) if is_near else _pick_open(problem, built)
    if added < 0 and dropped < 0:
        random_move(problem.net, design.state, problem.travel, design.load)
    while added >= 0:
        add_station(problem, design, added)
        for other in range(len(built)):
            if built[other] and problem.too_near[added, other] and not problem.required[other]:
                _drop_station(problem, design, other)
        added = _pick_open_near(problem, built, added) if np.random.random() < _REPEAT_CHANCE else -1
    while dropped >= 0 and built[dropped] and built.sum() > 2:
        _drop_station(problem, design, dropped)
        again = np.random.random() < _REPEAT_CHANCE
        dropped = _pick_near(near, built & ~problem.required, dropped, _NEAREST_CHANCE) if again else -1


@kernel
def seed_moves(seed: int) -> None:
    """Seed the random generator that compiled code uses in this thread."""
    np.random.seed(seed)


def add_best_station(problem: StationProblem, design: StationDesign, budget: float) -> StationDesign:
    """Return the design plus one station: of a few tried, that with the most net present value for its capital.

    If none of them is feasible within the budget, the design is returned as it is.
    """
    best = design
    best_ratio = -np.inf
    for _ in range(_GROWTH_TRIES):
        trial = StationDesign(*map(np.copy, design))
        station = _pick_open(problem, design.built)
        if station < 0:
            break
        add_station(problem, trial, station)
        if repair_and_estimate(problem, trial) and trial.figures[SPENT] <= budget:
            gain = trial.figures - design.figures
            if gain[TIGHT_TURNS] <= 0 and gain[NET_VALUE] / max(gain[SPENT], 1e-9) > best_ratio:
                best = trial
                best_ratio = gain[NET_VALUE] / max(gain[SPENT], 1e-9)
    return best


@kernel
def anneal(
    problem: StationProblem,
    current: StationDesign,
    best: StationDesign,
    budget: float,
    penalty: float,
    thresholds: Floats,
) -> tuple[StationDesign, StationDesign]:
    """Try a move for each threshold, and accept it if it loses less than that. Return the last and best designs."""
    for threshold in thresholds:
        trial = StationDesign(current.state.copy(), current.built.copy(), current.load.copy(), current.figures.copy())
        _random_station_move(problem, trial)
        if not repair_and_estimate(problem, trial):
            continue
        if is_better(trial.figures, best.figures, budget):
            best = trial
        extra_overspend = max(trial.figures[SPENT] - budget, 0.0) - max(current.figures[SPENT] - budget, 0.0)
        gain = trial.figures[NET_VALUE] - current.figures[NET_VALUE] - penalty * extra_overspend
        tighter = trial.figures[TIGHT_TURNS] - current.figures[TIGHT_TURNS]
        if tighter < 0 or (tighter == 0 and gain > -threshold):
            current = trial
    return current, best

"""Growing and annealing a design whose stations are open to choice."""

# Numba keeps a generator for each thread behind NumPy's old interface, and casts keep it from compiling twice.
# ruff: noqa: NPY002
# mypy: disable-error-code="arg-type"

from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, inner_kernel, kernel
from podway._design.guideway.corridors import TWO_WAY, Net
from podway._design.guideway.moves import change, connect, degrees, set_chain
from podway._design.guideway.survival import mend_closures, prune
from podway._design.stations.demand_sample import Trade
from podway._design.stations.estimate import CAPITAL, NET, Design, Rates, estimate

# One throw from 0 to 1 picks the kind of move: the first that it is below, or else a change of guideway.
_ADD_BELOW = 0.2
_SWAP_BELOW = 0.28
_DROP_BELOW = 0.42
_AGAIN_CHANCE = 0.25  # that a neighbour is added or dropped too: some stations pay only together
_NEAREST_CHANCE = 0.4  # that the nearest station is taken, at each step outwards: less tries more distant ones
_MOST_FLOW_VPH = 300.0  # that a new way is chosen for: more favours direct ways over cheap ones
_GROWTH_TRIES = 6  # stations tried for each that is added: more give a better first design, but later


class Ground(NamedTuple):
    """What a search works on. It changes its net's `is_station`, so each search has its own.

    Attributes
    ----------
    travel
        What one vehicle costs on each arc.
    neighbours
        For each station the others, from the nearest on.
    required, floor
        The stations and guideway that every design has.
    """

    net: Net
    rates: Rates
    trade: Trade
    travel: Floats
    neighbours: Ints
    required: Bools
    floor: Ints


@kernel
def is_better(one: Floats, other: Floats, budget: float) -> bool:
    """Compare figures: by the capital beyond the budget, and where neither has any by net benefit."""
    if one[CAPITAL] > budget or other[CAPITAL] > budget:
        return bool(one[CAPITAL] < other[CAPITAL])
    return bool(one[NET] > other[NET])


@inner_kernel
def _mark_stations(ground: Ground, built: Bools) -> None:
    for station in range(len(built)):
        ground.net.is_station[ground.rates.node[station]] = False
    for station in range(len(built)):
        ground.net.is_station[ground.rates.node[station]] |= built[station]


@kernel
def finish(ground: Ground, design: Design) -> bool:
    """Make a changed design obey the rules, and estimate it. Returns whether it is of any use."""
    net = ground.net
    state = design.state
    _mark_stations(ground, design.built)
    for link in range(len(state)):
        state[link] |= ground.floor[link]
    if net.is_station.sum() < 2:
        return False
    if net.survive:
        if not mend_closures(net, state, ground.travel):
            return False
        prune(net, state)
        for link in range(len(state)):
            state[link] |= ground.floor[link]
    return estimate(net, ground.rates, ground.trade, design, ground.floor)


@inner_kernel
def _neighbour(neighbours: Ints, among: Bools, station: int) -> int:
    """Return one of some stations near this one, or -1."""
    found = -1
    for other in neighbours[station]:
        if among[other]:
            found = other
            if np.random.random() < _NEAREST_CHANCE:
                break
    return found


@inner_kernel
def _any_of(among: Bools) -> int:
    stations = np.nonzero(among)[0]
    return stations[np.random.randint(len(stations))] if len(stations) else -1


@kernel
def _station_beside(neighbours: Ints, built: Bools) -> int:
    """Return a station that is not built, near one that is; or -1."""
    return _neighbour(neighbours, ~built, _any_of(built))


@inner_kernel
def _lead_through(ground: Ground, state: Ints, start: int, via: int, end: int, both: bool) -> None:
    barred = np.zeros(len(ground.travel), np.bool_)
    flow = _MOST_FLOW_VPH * np.random.random() ** 2
    if start != via:
        connect(ground.net, state, ground.travel, flow, start, via, both, barred)
    if via != end:
        connect(ground.net, state, ground.travel, flow, via, end, both, barred)


@inner_kernel
def _reroute(ground: Ground, state: Ints, node: int, via: int) -> bool:
    """Take out a chain that leaves a node, and join its ends again: by way of `via`, unless that is -1."""
    net = ground.net
    arc = -1
    seen = 0
    for each in range(net.first_out[node], net.first_out[node + 1]):
        if state[net.arc_link[each]] & net.arc_bit[each] and net.free[net.arc_link[each]]:
            seen += 1
            arc = each if np.random.randint(seen) == 0 else arc
    if arc < 0:
        return False
    both = state[net.arc_link[arc]] == TWO_WAY
    ignored = np.zeros(len(ground.travel), np.bool_)
    no = arc < 0
    start, end = set_chain(net, state, state.copy(), degrees(net, state), arc, no, no, ignored)
    _lead_through(ground, state, np.int64(start), np.int64(start if via < 0 else via), np.int64(end), both)
    return True


@kernel
def add_station(ground: Ground, design: Design, station: int) -> None:
    """Build a station, and join it: by a spur, by a one-way loop, or by leading a chain through it."""
    _mark_stations(ground, design.built)
    node = ground.rates.node
    near = ground.neighbours
    dice = np.random.random()
    one = _neighbour(near, design.built, station)
    other = _neighbour(near, design.built, station)
    is_passed = degrees(ground.net, design.state)[node[station]] > 0 and dice > 0.1
    if not is_passed and not (dice > 0.55 and _reroute(ground, design.state, node[one], node[station])):
        is_spur = np.random.random() < 0.5
        end = node[station] if is_spur else node[other]
        _lead_through(ground, design.state, node[one], node[station], end, is_spur)
    design.built[station] = True


@inner_kernel
def _drop_station(ground: Ground, design: Design, station: int) -> None:
    design.built[station] = False
    _mark_stations(ground, design.built)
    prune(ground.net, design.state)
    if np.random.random() < 0.5:
        _reroute(ground, design.state, ground.rates.node[station], np.int64(-1))


@inner_kernel
def _move(ground: Ground, design: Design) -> None:
    dice = np.random.random()
    built = design.built
    near = ground.neighbours
    _mark_stations(ground, built)
    added = dropped = -1
    if dice < _ADD_BELOW:
        added = _station_beside(near, built) if np.random.random() < 0.8 else _any_of(~built)
    elif dice < _DROP_BELOW:
        dropped = _any_of(built & ~ground.required)
        if dice < _SWAP_BELOW and dropped >= 0:
            added = _neighbour(near, ~built, dropped if np.random.random() < 0.6 else _any_of(built))
    if added < 0 and dropped < 0:
        change(ground.net, design.state, ground.travel, design.load)
    while added >= 0:
        add_station(ground, design, added)
        added = _neighbour(near, ~built, added) if np.random.random() < _AGAIN_CHANCE else -1
    while dropped >= 0 and built.sum() > 2:
        _drop_station(ground, design, dropped)
        again = np.random.random() < _AGAIN_CHANCE
        dropped = _neighbour(near, built & ~ground.required, dropped) if again else -1


@kernel
def seed_moves(seed: int) -> None:
    np.random.seed(seed)


def grown(ground: Ground, design: Design, budget: float) -> Design:
    """Return the design with the station, of a few, that gains the most for its capital; or as it is, if none fits."""
    best = design
    most = -np.inf
    for _ in range(_GROWTH_TRIES):
        trial = Design(*map(np.copy, design))
        station = _station_beside(ground.neighbours, design.built)
        if station < 0:
            break
        add_station(ground, trial, station)
        if finish(ground, trial) and trial.figures[CAPITAL] <= budget:
            more = trial.figures - design.figures
            if more[NET] / max(more[CAPITAL], 1e-9) > most:
                best = trial
                most = more[NET] / max(more[CAPITAL], 1e-9)
    return best


@kernel
def anneal(
    ground: Ground, present: Design, best: Design, budget: float, penalty: float, allowances: Floats
) -> tuple[Design, Design]:
    """Try a move for each allowance, and take it if it loses no more than that. Returns the last and best designs."""
    for allowance in allowances:
        trial = Design(present.state.copy(), present.built.copy(), present.load.copy(), present.figures.copy())
        _move(ground, trial)
        if not finish(ground, trial):
            continue
        if is_better(trial.figures, best.figures, budget):
            best = trial
        over = max(trial.figures[CAPITAL] - budget, 0.0) - max(present.figures[CAPITAL] - budget, 0.0)
        if trial.figures[NET] - present.figures[NET] - penalty * over > -allowance:
            present = trial
    return present, best

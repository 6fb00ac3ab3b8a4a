"""Annealing for many moves at once on estimated scores, where an assignment for each move would take too long.

The estimate routes all trips at the known prices, as the screen does, but it finds no loads.
"""

# Numba keeps a generator for each thread behind NumPy's old interface, and casts keep it from compiling twice.
# ruff: noqa: NPY002
# mypy: disable-error-code="arg-type"

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._design.guideway.corridors import Net, Weights, build_cost
from podway._design.guideway.elimination import Elimination, trips_cost
from podway._design.guideway.screening import Screen, empties_cost, random_trial, score, travel_costs
from podway._design.guideway.survival import prune

_MOST_FLEET = 1e12  # beyond this, some trip has no way
# The empties' cost is taken to fall by at most this share of the change in the trips' cost, before they are routed:
# more routes them more often, less passes over some good moves.
_EMPTIES_SHARE = 0.3


@kernel
def _trips_bound(net: Net, screen: Screen, elimination: Elimination, row: int, state: Ints) -> float:
    bound = trips_cost(net, elimination, state, screen.price[row])
    for arc in range(len(net.head)):
        if state[net.arc_link[arc]] & net.arc_bit[arc]:
            bound -= screen.conjugate[row, arc]
    return bound


@kernel
def wander(
    net: Net,
    screen: Screen,
    elimination: Elimination,
    weights: Weights,
    penalty: float,
    state: Ints,
    flow: Floats,
    thresholds: Floats,
    most_moves: int,
    seed: int,
) -> tuple[Ints, float, int, int]:
    """Try a random change for each of the `thresholds`, and take it if the estimate rises by less.

    Returns the last design, its estimated score, and the numbers of tries and of moves.
    """
    np.random.seed(seed)
    travel = travel_costs(screen, weights)
    own = np.int64(0)
    trips = _trips_bound(net, screen, elimination, own, state)
    empties = empties_cost(net, screen, own, state)
    present = score(weights, penalty, build_cost(net, state), trips + empties)
    moves = 0
    for attempt in range(len(thresholds)):
        trial = state.copy()
        if not random_trial(net, trial, travel, flow):
            continue
        prune(net, trial)
        if (trial == state).all():
            continue
        limit = present + thresholds[attempt]
        guideway = build_cost(net, trial)
        new_trips = _trips_bound(net, screen, elimination, own, trial)
        hope = new_trips + empties - _EMPTIES_SHARE * abs(new_trips - trips)
        if new_trips > _MOST_FLEET or score(weights, penalty, guideway, hope) >= limit:
            continue
        new_empties = empties_cost(net, screen, own, trial)
        estimate = score(weights, penalty, guideway, new_trips + new_empties)
        # The older rows of prices rule out the designs that were found to be crowded.
        for row in range(1, len(screen.price)):
            if estimate < limit:
                fleet = _trips_bound(net, screen, elimination, row, trial) + empties_cost(net, screen, row, trial)
                estimate = max(estimate, score(weights, penalty, guideway, fleet))
        if estimate < limit:
            state = trial
            present = estimate
            trips = new_trips
            empties = new_empties
            moves += 1
            if moves == most_moves:
                return state, present, attempt + 1, moves
    return state, present, len(thresholds), moves

"""Annealing on a surrogate of the score, for networks where an assignment for each move would take too long.

The surrogate is the lower bound of `screening`, the highest over its rows of prices. Trips are costed by the
`hierarchy`, which is quicker as it finds no loads. The caller checks the last design by a full assignment.
"""

# Numba keeps a generator for each thread behind NumPy's old interface, and casts keep it from compiling twice.
# ruff: noqa: NPY002
# mypy: disable-error-code="arg-type"

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._design.guideway.corridors import Net, Weights, build_cost, tight_turns_in
from podway._design.guideway.hierarchy import Hierarchy, trips_cost
from podway._design.guideway.screening import (
    ScreenData,
    design_prices,
    empties_cost,
    random_neighbour,
    score,
    travel_costs,
)
from podway._design.guideway.survival import prune

_MOST_FLEET = 1e12  # beyond this, some trip has no path
# The empties' cost is taken to fall by at most this share of the change in the trips' cost, before they are routed:
# more routes them more often, less passes over some good moves.
_EMPTIES_SHARE = 0.3


@kernel
def _trips_bound(net: Net, screen: ScreenData, hierarchy: Hierarchy, row: int, price: Floats, state: Ints) -> float:
    """Return the trips' part of the bound on the fleet: their cost at a row's `price`, less its conjugates."""
    bound = trips_cost(net, hierarchy, state, price)
    for arc in range(len(net.head)):
        if state[net.arc_link[arc]] & net.arc_bit[arc]:
            bound -= screen.conjugate[row, arc]
    return bound


@kernel
def anneal_on_estimates(
    net: Net,
    screen: ScreenData,
    hierarchy: Hierarchy,
    weights: Weights,
    penalty: float,
    state: Ints,
    flow: Floats,
    thresholds: Floats,
    most_moves: int,
    seed: int,
) -> tuple[Ints, float, int, int]:
    """Try a random move for each of the `thresholds`, and accept it if the estimate rises by less.

    Stop at `most_moves` accepted. Return the last design, its estimated score, and the numbers of tries and moves.
    """
    np.random.seed(seed)
    travel = travel_costs(screen, weights)
    own_row = np.int64(0)
    price = design_prices(net, screen, own_row, state)
    trips = _trips_bound(net, screen, hierarchy, own_row, price, state)
    empties = empties_cost(net, screen, price, state)
    tight = net.tight_turn * tight_turns_in(net, state)
    current = score(weights, penalty, build_cost(net, state), trips + empties, tight)
    moves = 0
    for attempt in range(len(thresholds)):
        trial = state.copy()
        if not random_neighbour(net, trial, travel, flow):
            continue
        prune(net, trial)
        if (trial == state).all():
            continue
        limit = current + thresholds[attempt]
        guideway = build_cost(net, trial)
        tight = net.tight_turn * tight_turns_in(net, trial)
        price = design_prices(net, screen, own_row, trial)
        new_trips = _trips_bound(net, screen, hierarchy, own_row, price, trial)
        optimistic = new_trips + empties - _EMPTIES_SHARE * abs(new_trips - trips)
        if new_trips > _MOST_FLEET or score(weights, penalty, guideway, optimistic, tight) >= limit:
            continue
        new_empties = empties_cost(net, screen, price, trial)
        estimate = score(weights, penalty, guideway, new_trips + new_empties, tight)
        # The older rows of prices rule out the designs that were found to be crowded.
        for row in range(1, len(screen.price)):
            if estimate < limit:
                price = design_prices(net, screen, row, trial)
                fleet = _trips_bound(net, screen, hierarchy, row, price, trial) + empties_cost(
                    net, screen, price, trial
                )
                estimate = max(estimate, score(weights, penalty, guideway, fleet, tight))
        if estimate < limit:
            state = trial
            current = estimate
            trips = new_trips
            empties = new_empties
            moves += 1
            if moves == most_moves:
                return state, current, attempt + 1, moves
    return state, current, len(thresholds), moves

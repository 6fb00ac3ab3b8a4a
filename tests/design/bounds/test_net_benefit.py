import itertools

import numpy as np
import pytest

from podway import Building
from podway._design import Corridors
from podway._design.bounds.net_benefit import BenefitBound, BoundInputs
from podway._design.guideway.corridors import Weights, build_cost
from podway._solving import Clock
from tests.design.guideway.test_layout import small_case


def random_inputs(rng, nodes):
    """Four stations, perhaps two of them at one node, and trips of which some are worth less than nothing."""
    origin, destination = rng.permutation(list(itertools.permutations(range(4), 2))).T
    volume = rng.uniform(0, 200, len(origin))
    return BoundInputs(
        origin=origin,
        destination=destination,
        volume=volume,
        worth=volume * rng.uniform(-1e4, 1.2e5, len(origin)),
        capital=volume * rng.uniform(-500, 3000, len(origin)),
        station_node=np.append(rng.permutation(nodes)[:3], rng.choice(nodes)),
        station_price=(price := rng.uniform(0, 4e6, 4)),
        required=rng.random(4) < 0.2,
        station_capital=price * rng.uniform(0.3, 1, 4),
    )


def enumerate_designs(net, free_time, inputs, weights):
    """Return the net benefit and capital of every design: serving all pairs that it can, or all that pay."""
    found, nodes = [], len(net.is_station)
    options = [range(4) if free else [fixed] for free, fixed in zip(net.free, net.fixed, strict=True)]
    built = np.array(list(itertools.product(*[[True] if must else [False, True] for must in inputs.required])))
    for state in map(np.array, itertools.product(*options)):
        hours = np.where(np.eye(nodes), 0.0, 1e6)
        usable = (state[net.arc_link] & net.arc_bit) > 0
        np.minimum.at(hours, (net.tail[usable], net.head[usable]), free_time[usable])
        for node in range(nodes):
            hours = np.minimum(hours, hours[:, [node]] + hours[node])
        trip = hours[inputs.station_node[inputs.origin], inputs.station_node[inputs.destination]]
        gain = inputs.worth - weights.flow * inputs.volume * trip
        capital = inputs.capital + weights.vehicle * inputs.volume * trip
        cost = build_cost(net, state)
        possible = built[:, inputs.origin] & built[:, inputs.destination] & (trip < 1e6)
        for served in (possible, possible & (gain > 0)):
            benefit = served @ gain - cost - built @ inputs.station_price
            found.append(np.column_stack([benefit, served @ capital + cost + built @ inputs.station_capital]))
    return np.vstack(found).T


@pytest.mark.parametrize("rules", [Building(), Building(switch=3e5, interchange=1.5e6, turning_loop=2e6)])
@pytest.mark.parametrize("seed", range(12))
def test_no_design_passes_the_bound_and_without_a_budget_the_best_comes_close(seed, rules):
    corridors = Corridors.of(small_case(seed).replace(building=rules))
    net, free_time = corridors.net, corridors.setup.problem.cost.free_time
    inputs = random_inputs(np.random.default_rng(seed), len(net.is_station))
    weights = Weights(flow=6e5, vehicle=75e3, capital=0.0, spare=np.inf)
    benefit, capital = enumerate_designs(net, free_time, inputs, weights)
    gross = np.maximum(inputs.worth, 0).sum()
    values = []
    for spare in (np.inf, (capital.min() + capital[benefit.argmax()]) / 2):
        best = benefit[capital <= spare].max()
        bound = BenefitBound(net, free_time, inputs, weights._replace(spare=spare))
        for _ in range(600):
            bound.run_for(0.0, -np.inf, Clock())
        assert bound.value >= best - 1e-9 * gross
        values.append(bound.value)
    assert values[0] <= benefit.max() + 0.03 * gross
    assert values[1] <= values[0] + 0.01 * gross


def test_a_required_station_is_paid_for_in_full_whatever_its_price():
    corridors = Corridors.of(small_case(0))
    net, free_time = corridors.net, corridors.setup.problem.cost.free_time
    inputs = random_inputs(np.random.default_rng(0), len(net.is_station))
    inputs = inputs._replace(required=np.arange(len(inputs.required)) == 0)
    weights = Weights(flow=6e5, vehicle=75e3, capital=0.0, spare=np.inf)
    surcharge = 10 * np.abs(inputs.worth).sum()
    values = []
    for price in (inputs.station_price, inputs.station_price + surcharge * inputs.required):
        bound = BenefitBound(net, free_time, inputs._replace(station_price=price), weights)
        for _ in range(600):
            bound.run_for(0.0, -np.inf, Clock())
        values.append(bound.value)
    assert values[0] - values[1] == pytest.approx(surcharge, rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_pairs_that_share_a_commodity_keep_the_bound_true(seed, monkeypatch):
    monkeypatch.setattr("podway._design.bounds.commodities._MOST_FLOWS", 1 + 40 * (seed % 2))
    corridors = Corridors.of(small_case(seed))
    net, free_time = corridors.net, corridors.setup.problem.cost.free_time
    inputs = random_inputs(np.random.default_rng(seed), len(net.is_station))
    weights = Weights(flow=6e5, vehicle=75e3, capital=0.0, spare=np.inf)
    bound = BenefitBound(net, free_time, inputs, weights)
    first = bound.value
    for _ in range(600):
        bound.run_for(0.0, -np.inf, Clock())
    assert enumerate_designs(net, free_time, inputs, weights)[0].max() - 1 <= bound.value < first

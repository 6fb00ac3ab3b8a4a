"""Small scenarios for tests."""

import itertools

import numpy as np
import pandas as pd

from podway import Demand, DemandCase, Network, Scenario, assign


def scenario_of(links, trips, stations=None, **settings):
    """Build a scenario from (from, to, metres[, other columns]) and (origin, destination, trips).

    Links are numbered from 1. By default each node is a station of the same name.
    """
    rows = [
        {
            "link_id": row + 1,
            "from_node_id": link[0],
            "to_node_id": link[1],
            "length_m": link[2],
            **dict(*link[3:]),
        }
        for row, link in enumerate(links)
    ]
    ids = sorted({str(node) for link in links for node in link[:2]})
    turn = np.linspace(0, 2 * np.pi, len(ids), endpoint=False)
    nodes = pd.DataFrame({"node_id": ids, "x": 7 + 0.01 * np.cos(turn), "y": 50 + 0.006 * np.sin(turn)})
    stations = ids if stations is None else stations
    return Scenario(
        Network(nodes, pd.DataFrame(rows)),
        pd.DataFrame({"station_id": stations, "node_id": stations}),
        Demand(pd.DataFrame(trips, columns=["origin", "destination", "trips"])),
        **settings,
    )


def random_scenario(seed, **settings):
    """A ring with chords, parallel links, zero lengths, slow links, a self-loop and a dead end."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 10))
    ends = [(node, (node + 1) % count) for node in range(count)]
    ends += [tuple(rng.integers(count, size=2)) for _ in range(rng.integers(2, 3 * count))]
    ends += [ends[rng.integers(len(ends))], (0, count)]
    links = [
        (
            a,
            b,
            rng.choice([0, 100, rng.uniform(5, 2000)], p=[0.12, 0.18, 0.7]),
            {
                "speed_kph": rng.choice([10, 15.27, 30, 40, 70]),
                "tracks": rng.choice([1, 2], p=[0.85, 0.15]),
                "two_way": bool(rng.random() < 0.3 and b < count),
            },
        )
        for a, b in ends
    ]
    size = rng.choice([200, 600, 1000, 2000])
    trips = [(*rng.integers(count + 1, size=2), rng.uniform(0, size)) for _ in range(rng.integers(1, 20))]
    return scenario_of(links, [*trips, (0, 1, size / 2)], **settings)


def scaled(scenario, factor):
    return scenario.replace(demand=scenario.demand.replace(scale=factor))


def design_case(seed, cost, cases=1):
    """Return a random scenario, five of its links as candidates that are worth about their cost, and a weight."""
    rng = np.random.default_rng(seed)
    scenario = scaled(
        random_scenario(seed, cost=cost, objective="system" if cost == "prt" or seed % 2 else "user"), 0.6
    )
    trips = scenario.demand.trips
    if cases > 1:
        chances = rng.dirichlet(np.ones(cases))
        draws = [trips.assign(trips=trips.trips * rng.choice([0, 0.5, 1, 1.5], len(trips))) for _ in chances]
        scenario = scenario.replace(cases=[DemandCase(str(at), chances[at], draws[at]) for at in range(cases)])
    flows, weight = assign(scenario), rng.choice([1, 2.5])
    ids = flows.links.sort_values("flow", ascending=False).link_id.unique()[:7]
    ids = sorted(rng.permutation(ids)[:5], key=int)
    costs = weight * (flows.objective + 1) * rng.uniform(0, 0.2, len(ids)) * (rng.random(len(ids)) < 0.9)
    return scenario, pd.DataFrame({"link_id": ids, "build_cost": costs}), weight


def enumerate_designs(scenario, table, weight):
    """Return (objective, build cost) for each set of candidates that serves what all of them together do."""
    links, designs, served = scenario.network.links, {}, None
    demands = [(case.probability, scenario.demand.replace(trips=case.trips)) for case in scenario.cases]
    for built in itertools.product([True, False], repeat=len(table)):
        closed = table.link_id[~np.array(built)]
        network = scenario.network.replace(links=links.assign(built=~links.link_id.isin(closed)))
        results = [
            (chance, assign(scenario.replace(network=network, demand=demand, cases=()), gap=1e-7))
            for chance, demand in demands or [(1, scenario.demand)]
        ]
        served = served or [len(result.unrouted) for _, result in results]
        if [len(each.unrouted) if each.carried_share == 1 else -1 for _, each in results] == served:
            cost = table.build_cost @ built
            flow_cost = sum(chance * result.objective for chance, result in results)
            designs[tuple(table.link_id[list(built)])] = cost + weight * flow_cost, cost
    return designs


ODD_NAMES = ["=1+1", "<b>A</b>", "{{ 7*7 }}", "</script><!--", "007", '"Süd", **x**']


def with_odd_names(scenario):
    names = [*ODD_NAMES, *scenario.stations.name[len(ODD_NAMES) :]]
    return scenario.replace(stations=scenario.stations.assign(name=names), name=" ".join(ODD_NAMES))

"""Small scenarios for tests."""

import numpy as np
import pandas as pd

from podway import Demand, Network, Scenario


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

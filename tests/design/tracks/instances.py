"""Instances of robust design, and a check of any design by an independent linear program."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog

from podway._model.cases import in_case
from podway._model.scenario import is_prt
from tests.cases import scenario_of
from tests.oracle import NodeArc

SHARED = {"two_way": True, "shared": True, "tracks": 0}


def hypercube(dimensions, amount):
    """One scenario for each pair of opposite corners (Parriani 2014, 4.3.2)."""
    count = 2**dimensions
    links = [(a, a | bit, 1000, SHARED) for a in range(count) for bit in 2 ** np.arange(dimensions) if not a & bit]
    rows = [(a, node, sign * amount) for a in range(count // 2) for node, sign in ((a, 1), (count - 1 - a, -1))]
    return scenario_of(links, []), pd.DataFrame(rows, columns=["scenario", "node_id", "balance"])


def random_graph(count, scenarios, seed):
    """Points in a square, joined if closer than 2 / sqrt(n); half of them have a balance of 1 or -1 (4.5)."""
    rng = np.random.default_rng(seed)
    while True:
        points = rng.random((count, 2))
        apart = np.linalg.norm(points[:, None] - points, axis=2)
        ends = [(a, b) for a, b in itertools.combinations(range(count), 2) if apart[a, b] < 2 / count**0.5]
        if len(graph := nx.Graph(ends)) == count and nx.is_connected(graph):
            break
    links = [(a, b, 1000, {**SHARED, "track_cost": round(10_000 * apart[a, b])}) for a, b in ends]
    rows = [
        (each, node, (-1) ** at)
        for each in range(scenarios)
        for at, node in enumerate(rng.permutation(count)[: count // 4 * 2])
    ]
    return scenario_of(links, []), pd.DataFrame(rows, columns=["scenario", "node_id", "balance"])


def fit_check(scenario, capacity, balances=None):
    """Return a function that says whether some tracks, by link, carry every demand."""
    links = scenario.network.links
    opened = scenario.replace(network=scenario.network.replace(links=links.assign(tracks=1)))
    programs = [NodeArc(in_case(opened, case)) for case in scenario.cases] or [NodeArc(opened)]
    arcs, nodes = programs[0].arcs, programs[0].nodes
    lanes = [(link.Index, start != link.from_node_id and not link.shared) for start, _, link in arcs]
    lane_of = sparse.csr_array(np.array([[each == lane for each in lanes] for lane in sorted(set(lanes))], float))
    link_of = [link for link, _ in sorted(set(lanes))]
    systems = [(each.balance, each.supply, each.total) for each in programs]
    if not is_prt(scenario):  # no empties
        systems = [(a[: -len(nodes)], b[: -len(nodes)], total) for a, b, total in systems]
    if balances is not None:
        supplies = [
            np.bincount(rows.node_id.astype(str).map(nodes), rows.balance, len(nodes))
            for _, rows in balances.groupby("scenario")
        ]
        systems = [
            (programs[0].balance[: len(nodes), : len(arcs)], each, sparse.eye_array(len(arcs))) for each in supplies
        ]

    def fits(tracks):
        room = ((np.asarray(tracks) + 2e-6) * capacity)[link_of]
        return all(linprog(np.zeros(a.shape[1]), lane_of @ total, room, a, b).status == 0 for a, b, total in systems)

    return fits

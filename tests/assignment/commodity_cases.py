"""Random cases of commodities, written as Mnetgen files, and an independent program that solves such files."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def write_case(folder, nodes=12, commodities=4, seed=0, slack=0.2):
    """Write a case in which everything fits, and return its .nod file.

    Each commodity is sent along random walks, which set its supplies. A capacity is what the walks put on it, and up to
    `slack` times as much again. The walks ignore costs, so the cheapest flows overload many capacities.
    """
    random = np.random.default_rng(seed)
    tail = np.repeat(np.arange(nodes), 4)
    head = (tail + np.where(np.arange(len(tail)) % 4, random.integers(1, nodes, len(tail)), 1)) % nodes
    flow, supply = np.zeros((commodities, len(tail)), int), np.zeros((commodities, nodes), int)
    for commodity in np.repeat(np.arange(commodities), max(nodes // 4, 2)):
        node, amount = random.integers(nodes), random.integers(5, 40)
        supply[commodity, node] += amount
        for _ in range(random.integers(1, 5)):
            arc = 4 * node + random.integers(4)
            flow[commodity, arc] += amount
            node = head[arc]
        supply[commodity, node] -= amount

    def above(flows):
        return np.ceil(flows * (1 + slack * random.random(flows.shape))).astype(int) + 5

    shared = np.flatnonzero(random.random(len(tail)) < 0.7)
    pointer = np.zeros(len(tail), int)
    pointer[shared] = np.arange(1, len(shared) + 1)
    cost = random.uniform(1, 60, len(tail)) + random.uniform(0, 40, flow.shape)
    own = np.where(random.random(flow.shape) < 0.5, above(flow + 10), -1)
    allowed = (flow > 0) | (random.random(flow.shape) < 0.9)
    files = {
        "nod": [[commodities], [nodes], [len(tail)], [len(shared)]],
        "arc": [
            (arc + 1, tail[arc] + 1, head[arc] + 1, kind + 1, f"{cost[kind, arc]:.2f}", own[kind, arc], pointer[arc])
            for kind, arc in np.argwhere(allowed)
        ],
        "mut": enumerate(above(flow.sum(axis=0)[shared]), 1),
        "sup": [(node + 1, kind + 1, supply[kind, node]) for kind, node in np.argwhere(supply)],
    }
    for ending, lines in files.items():
        (folder / f"case.{ending}").write_text("".join("\t".join(map(str, line)) + "\n" for line in lines))
    return folder / "case.nod"


def optimum(path, scale=1.0):
    """Return the least cost of a case's files with its supplies scaled, or None if they do not fit."""
    counts, arcs, shared, supplies = (np.loadtxt(path.with_suffix(end)) for end in (".nod", ".arc", ".mut", ".sup"))
    kinds, nodes = counts[:2].astype(int)
    balance, sharing = sparse.lil_array((kinds * nodes, len(arcs))), sparse.lil_array((len(shared) + 1, len(arcs)))
    for column, (_, tail, head, kind, _, _, pointer) in enumerate(arcs.astype(int)):
        balance[(kind - 1) * nodes + tail - 1, column] += 1
        balance[(kind - 1) * nodes + head - 1, column] -= 1
        sharing[pointer, column] = 1
    supply = np.zeros(kinds * nodes)
    for node, kind, amount in supplies:
        supply[int((kind - 1) * nodes + node - 1)] = amount * scale
    bounds = [(0, None if upper < 0 else upper) for upper in arcs[:, 5]]
    return linprog(arcs[:, 4], sharing.tocsr()[1:], shared[:, 1], balance.tocsr(), supply, bounds).fun

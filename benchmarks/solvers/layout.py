"""Layouts beside two plain baselines, and beside HiGHS on the compact model for the same time.

``python -m benchmarks.solvers.layout`` runs Podway alone; numbers of stations after it pick the cases.
"""

import math
import sys
from typing import NamedTuple

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import steiner_tree
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import podway
from benchmarks.measure import DATA, header, isolated, row
from podway._design import Corridors
from podway._model import TWO_WAY


class Case(NamedTuple):
    streets: str
    stations: int
    seconds: int
    trips_per_hour: float | None = None
    rules: bool = False


CASES = [Case("sample", 16, 15), Case("berlin", 30, 60), Case("cologne", 100, 60), Case("cologne", 300, 120, 40_000)]
WITH_RULES = [Case("cologne", 100, 60, rules=True), Case("portland", 100, 60, rules=True)]
_MOST_FOR_HIGHS = 100  # stations: its model grows too large
_SEGMENTS = 6


def scenario_of(case: Case) -> podway.Scenario:
    """Return a case. Unless it has the building rules, junctions and the ground are free, as in the compact model."""
    if case.streets == "sample":
        scenario = podway.new(sample="adlershof")
    else:
        extracts = sorted((DATA / "osm").glob(f"{case.streets}*"))
        scenario = podway.new(extracts=extracts, stations=case.stations, trips_per_hour=case.trips_per_hour)
    return scenario if case.rules else scenario.replace(building=podway.Building())


def yearly(corridors: Corridors, state: np.ndarray | None) -> str:
    if state is None:
        return "none found"
    flows = podway.assign(corridors.designed(state))
    if flows.status == "over_capacity" or len(flows.unrouted):
        return f"only {flows.trips_carried / flows.scenario.demand.total:.0%} fits"
    return f"{podway.costs(flows).yearly_with_time / 1e6:.2f}"


def plain_designs(corridors: Corridors) -> list[np.ndarray]:
    """Return the union of shortest paths, and a two-way spanning tree of the stations."""
    net = corridors.net
    graph = nx.Graph()
    lengths = corridors.setup.scenario.network.links.length_m.to_numpy()
    for link in sorted(np.flatnonzero(net.free), key=lambda link: -lengths[link]):
        graph.add_edge(*net.ends[link], weight=lengths[link], link=link)
    stations = np.flatnonzero(net.is_station)
    union, tree = np.zeros((2, len(lengths)), np.int64)
    for station in stations:
        paths = nx.single_source_dijkstra_path(graph, station)
        for start, end in {step for other in stations for step in nx.utils.pairwise(paths[other])}:
            link = graph[start][end]["link"]
            union[link] |= 1 if net.ends[link, 0] == start else 2
    tree[[link for *_, link in steiner_tree(graph, list(stations)).edges(data="link")]] = TWO_WAY
    return [union, tree]


def compact_design(corridors: Corridors, seconds: float) -> np.ndarray | None:
    """Return HiGHS's best design on the flow model with one commodity an origin, and the empties."""
    net = corridors.net
    problem = corridors.setup.problem
    weight = corridors.weights().flow
    pairs = problem.pairs
    cost = problem.cost
    nodes = len(net.is_station)
    arcs = len(net.tail)
    links = len(net.free)
    supply = np.zeros((len(pairs.sources) + 1, nodes))
    source = np.searchsorted(pairs.sources, pairs.origin)
    np.add.at(supply, (source, pairs.origin), pairs.volume)
    np.add.at(supply, (source, pairs.destination), -pairs.volume)
    supply[-1] = pairs.surplus(nodes)
    eye = sparse.eye_array(arcs)
    each = np.arange(arcs)
    incidence = (sparse.eye_array(nodes, format="csr")[net.tail] - sparse.eye_array(nodes, format="csr")[net.head]).T
    columns = np.append(3 * net.arc_link + net.arc_bit - 1, 3 * net.arc_link + 2)
    opens = sparse.csr_array((np.ones(2 * arcs), (np.append(each, each), columns)), shape=(arcs, 3 * links))
    breaks = np.vstack([np.zeros(arcs), np.linspace(cost.free_flow_limit, cost.capacity, _SEGMENTS)])
    width = np.diff(breaks, axis=0)
    slope = np.diff([cost.total(flow) for flow in breaks], axis=0) / width
    most = np.minimum.outer(np.maximum(supply, 0).sum(axis=1), cost.capacity).ravel()
    blocks = len(supply)
    rows = sparse.block_array(
        [
            [sparse.block_diag([incidence] * blocks), None, None],
            [sparse.hstack([eye] * blocks), -sparse.hstack([eye] * _SEGMENTS), None],
            [sparse.eye_array(blocks * arcs), None, -sparse.diags_array(most) @ sparse.vstack([opens] * blocks)],
            [None, None, sparse.kron(sparse.eye_array(links), np.ones((1, 3)))],
        ]
    )
    upper = np.concatenate([supply.ravel(), np.zeros(arcs + blocks * arcs), np.ones(links)])
    lower = np.append(upper[: supply.size + arcs], np.full(blocks * arcs + links, -np.inf))
    found = milp(
        np.concatenate([np.zeros(blocks * arcs), weight * slope.ravel(), net.price[:, 1:].ravel()]) / 1e6,
        constraints=LinearConstraint(rows, lower, upper),
        integrality=np.arange(rows.shape[1]) >= rows.shape[1] - 3 * links,
        bounds=Bounds(0, np.concatenate([most, width.ravel(), np.ones(3 * links)])),
        options={"time_limit": seconds},
    )
    return None if found.x is None else found.x[-3 * links :].round().reshape(-1, 3).astype(np.int64) @ [1, 2, 3]


def solve(case: Case) -> list[str]:
    result = podway.layout(scenario_of(case), time_limit=case.seconds, threads=2)
    steps = result.convergence
    first = steps.seconds[steps.objective < math.inf].min()
    good = steps.seconds[steps.objective <= 1.05 * result.objective].min()
    return [f"{first:.2f}", f"{good:.1f}", f"{result.objective / 1e6:.2f}", f"{result.gap:.1%}"]


def main() -> None:
    table(CASES)
    print("With the building rules of a new study:")
    table(WITH_RULES, alone=True)


def table(cases: list[Case], *, alone: bool = False) -> None:
    titles = ["first design (s)", "within 5% of the last (s)", "Podway", "proven gap", "peak memory"]
    header("streets, stations, seconds", *titles, *([] if alone else ["shortest paths", "spanning tree", "HiGHS"]))
    for case in cases:
        cells, memory = isolated(solve, case)
        row(f"{case.streets}, {case.stations}, {case.seconds}", *cells, memory, *([] if alone else others(case)))


def others(case: Case) -> list[str]:
    corridors = Corridors.of(scenario_of(case))
    plain = [yearly(corridors, state) for state in plain_designs(corridors)]
    if case.stations > _MOST_FOR_HIGHS:
        return [*plain, "not run"]
    return [*plain, yearly(corridors, compact_design(corridors, case.seconds))]


if __name__ == "__main__":
    table([case for case in CASES + WITH_RULES if str(case.stations) in sys.argv[1:] or not sys.argv[1:]], alone=True)

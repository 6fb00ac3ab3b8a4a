"""User equilibria beside pytraf and AequilibraE. Each gap is recomputed from the flows, by their definition."""

import contextlib
import io
import time
import warnings

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import podway
from benchmarks.measure import DATA, header, isolated, row


def podway_flows(name: str, gap: float) -> tuple[float, np.ndarray]:
    result = podway.assign(podway.load(DATA / "tntp" / name), gap=gap, threads=2)
    return result.solve_seconds, result.links.flow.to_numpy()


def pytraf_flows(name: str, gap: float) -> tuple[float, np.ndarray]:
    import pytraf

    folder = DATA / "tntp" / name
    network = pytraf.Network.from_tntp(str(next(folder.glob("*_net.tntp"))))
    demand = pytraf.Demand.from_tntp(network, str(next(folder.glob("*_trips.tntp"))))
    started = time.perf_counter()
    result = network.assign(demand, gap=gap, threads=2)
    return time.perf_counter() - started, np.array(result.links.flow)


def aequilibrae_flows(name: str, gap: float) -> tuple[float, np.ndarray]:
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    scenario = podway.load(DATA / "tntp" / name)
    links = scenario.network.links
    trips = scenario.demand.trips.astype({"origin": int, "destination": int})
    zones = np.arange(1, trips[["origin", "destination"]].max(axis=None) + 1)
    graph = Graph()
    matrix = AequilibraeMatrix()
    assignment = TrafficAssignment()
    ids = {"link_id": links.link_id, "a_node": links.from_node_id, "b_node": links.to_node_id}
    # AequilibraE refuses a free-flow time of zero.
    graph.network = (
        pd.DataFrame(ids)
        .astype(int)
        .assign(
            direction=1,
            time=links.free_time.clip(lower=1e-9),
            capacity=links.capacity,
            alpha=links.alpha,
            power=links.power,
        )
    )
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stderr(io.StringIO()):
        graph.prepare_graph(zones)
        graph.set_graph("time")
        graph.set_blocked_centroid_flows(not scenario.network.nodes.through.all())
        matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
        matrix.index[:] = zones
        matrix.matrices[:] = 0
        matrix.matrices[trips.origin - 1, trips.destination - 1, 0] = trips.trips
        matrix.computational_view(["trips"])
        assignment.set_classes([TrafficClass("cars", graph, matrix)])
        assignment.set_vdf("BPR")
        assignment.set_vdf_parameters({"alpha": "alpha", "beta": "power"})
        assignment.set_capacity_field("capacity")
        assignment.set_time_field("time")
        assignment.set_algorithm("bfw")
        assignment.set_cores(2)
        assignment.max_iter = 10_000
        assignment.rgap_target = gap
        started = time.perf_counter()
        assignment.execute()
        seconds = time.perf_counter() - started
    return seconds, assignment.results().PCE_tot.reindex(ids["link_id"].astype(int)).fillna(0).to_numpy()


def relative_gap(name: str, flow: np.ndarray) -> float:
    """Return (total travel time - that of shortest paths) / total travel time, with SciPy's Dijkstra."""
    scenario = podway.load(DATA / "tntp" / name)
    links = scenario.network.links
    nodes = scenario.network.nodes
    trips = scenario.demand.trips
    times = links.free_time * (1 + links.alpha * (flow / links.capacity) ** links.power)
    arrival = np.arange(len(nodes)) + len(nodes) * ~nodes.through.to_numpy()
    ends = [links.from_node_id.astype(int) - 1, arrival[links.to_node_id.astype(int) - 1]]
    least = (times + 1e-300).groupby(ends).min()
    ends = [least.index.get_level_values(level).to_numpy(np.int32) for level in (0, 1)]
    graph = sparse.csr_array((least.to_numpy(), ends), shape=(2 * len(nodes),) * 2)
    trips = trips[trips.origin != trips.destination]
    origins, origin = np.unique(trips.origin.astype(int) - 1, return_inverse=True)
    shortest = dijkstra(graph, indices=origins)[origin, arrival[trips.destination.astype(int) - 1]]
    return float(1 - shortest @ trips.trips / (times @ flow))


def main() -> None:
    solvers = {"Podway": podway_flows, "pytraf": pytraf_flows, "AequilibraE": aequilibrae_flows}
    header("network, gap", "solver", "seconds", "times Podway's", "gap of its flows", "peak memory")
    for name, gap, count in (("Chicago-Sketch", 1e-6, 3), ("Berlin-Center", 1e-6, 2), ("Philadelphia", 1e-4, 1)):
        ours = None
        for solver, flows in list(solvers.items())[:count]:
            (seconds, flow), memory = isolated(flows, name, gap)
            ours = ours or seconds
            row(
                f"{name}, {gap:.0e}",
                solver,
                f"{seconds:.2f}",
                f"{seconds / ours:.1f}",
                f"{relative_gap(name, flow):.1e}",
                memory,
            )

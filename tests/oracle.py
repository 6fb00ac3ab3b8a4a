"""Node-arc programs that share no code with Podway's solvers."""

import clarabel
import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import linprog


class NodeArc:
    """One commodity an origin, and one of empty vehicles. Trips without a way there and back are left out."""

    def __init__(self, scenario):
        self.vehicle = scenario.vehicle
        links = [link for link in scenario.network.links.itertuples() if link.built and link.tracks]
        self.arcs = [(link.from_node_id, link.to_node_id, link) for link in links]
        self.arcs += [(link.to_node_id, link.from_node_id, link) for link in links if link.two_way]
        nodes = {node: row for row, node in enumerate(scenario.network.nodes.node_id)}
        graph = nx.DiGraph([arc[:2] for arc in self.arcs])
        graph.add_nodes_from(nodes)
        part = {node: at for at, group in enumerate(nx.strongly_connected_components(graph)) for node in group}
        node_of = dict(zip(scenario.stations.station_id, scenario.stations.node_id, strict=True))
        supply, self.left_out = {}, 0.0
        for origin, destination, trips in scenario.demand.trips.itertuples(index=False):
            start, end, trips = node_of[origin], node_of[destination], trips * scenario.demand.scale
            if start == end or part[start] != part[end]:
                self.left_out += trips
                continue
            row = supply.setdefault(start, np.zeros(len(nodes)))
            row[nodes[start]] += trips / scenario.demand.riders_per_vehicle
            row[nodes[end]] -= trips / scenario.demand.riders_per_vehicle
        self.occupied_supply = sum(supply.values(), np.zeros(len(nodes)))
        self.supply = np.concatenate([*supply.values(), -self.occupied_supply])
        self.nodes = nodes
        incidence = sparse.lil_array((len(nodes), len(self.arcs)))
        for column, (start, end, _) in enumerate(self.arcs):
            incidence[nodes[start], column] += 1
            incidence[nodes[end], column] -= 1
        self.balance = sparse.block_diag([incidence] * (len(supply) + 1), format="csr")
        self.total = sparse.hstack([sparse.eye_array(len(self.arcs))] * (len(supply) + 1), format="csr")
        self.length, self.speed, self.tracks = (
            np.array([getattr(link, name) for *_, link in self.arcs], float)
            for name in ("length_m", "speed_kph", "tracks")
        )
        self.speed /= 3.6
        self.slowest = np.minimum(self.speed, (2 * self.vehicle.braking_ms2 * self.vehicle.length_m) ** 0.5)
        self.limit, self.capacity = self.flow_at(self.speed), self.flow_at(self.slowest)

    def flow_at(self, speed):
        pod = self.vehicle
        spacing = pod.length_m + pod.reaction_s * speed + speed**2 / (2 * pod.braking_ms2)
        return 3600 * self.tracks * speed / spacing

    def share(self):
        """The largest share of the trips that fits, up to one."""
        found = linprog(
            np.append(np.zeros(self.total.shape[1]), -1),
            A_ub=sparse.hstack([self.total, np.zeros((len(self.arcs), 1))]),
            b_ub=self.capacity,
            A_eq=sparse.hstack([self.balance, -self.supply[:, None]]),
            b_eq=np.zeros(len(self.supply)),
            bounds=[(0, None)] * self.total.shape[1] + [(0, 1)],
        )
        return found.x[-1]

    def optimum(self, share=1.0):
        """Moving vehicles under the cost `prt`, as a quadratic program in thousands of vehicles an hour."""
        free = self.length / self.speed / 3600
        span = self.capacity - self.limit
        slope = np.where(span > 1e-9, (self.length / self.slowest / 3600 - free) / np.maximum(span, 1e-9), 0)
        flows, count = self.total.shape[1], len(self.arcs)
        eye = sparse.eye_array(count)
        rows = sparse.vstack(
            [
                sparse.block_array([[self.balance, None], [self.total, -eye], [self.total, None]]),
                -sparse.eye_array(flows + count),
            ],
            format="csc",
        )
        bounds = np.concatenate([share * self.supply, self.limit, self.capacity, np.zeros(flows + count)]) / 1e3
        options = clarabel.DefaultSettings()
        options.verbose = False
        found = clarabel.DefaultSolver(
            sparse.diags_array(np.append(np.zeros(flows), 2e6 * slope), format="csc"),
            1e3 * np.append(free @ self.total, slope * self.limit),
            rows,
            bounds,
            [clarabel.ZeroConeT(len(self.supply)), clarabel.NonnegativeConeT(3 * count + flows)],
            options,
        ).solve()
        assert "Solved" in str(found.status)
        return found.obj_val

    def exact_optimum(self, share=1.0):
        """Just above the optimum under `prt-exact`: a linear program on 600 chords of each link's cost."""
        speeds = self.slowest + np.outer(np.linspace(1, 0, 600) ** 3, self.speed - self.slowest)
        flow = np.vstack([0 * self.limit, self.flow_at(speeds)])
        cost = flow * self.length / np.vstack([self.speed, speeds]) / 3600
        width = np.maximum(np.diff(flow, axis=0), 0)
        slope = np.diff(cost, axis=0) / np.maximum(width, 1e-9) * (width > 1e-9)
        chords = sparse.hstack([sparse.eye_array(len(self.arcs))] * len(width))
        found = linprog(
            np.append(np.zeros(self.total.shape[1]), slope),
            A_eq=sparse.block_array([[self.balance, None], [self.total, -chords]]),
            b_eq=np.append(share * self.supply, np.zeros(len(self.arcs))),
            bounds=[(0, None)] * self.total.shape[1] + [(0, each) for each in width.ravel()],
        )
        return found.fun

    def check_flows(self, result):
        """Assert that a result's flows conserve vehicles and fit."""
        links = result.links
        for column, sign in (("occupied", 1), ("empty", -1)):
            leaving = np.bincount(links.from_node_id.map(self.nodes), links[column], len(self.nodes))
            arriving = np.bincount(links.to_node_id.map(self.nodes), links[column], len(self.nodes))
            wanted = sign * result.carried_share * self.occupied_supply
            np.testing.assert_allclose(leaving - arriving, wanted, atol=1e-5)
            assert (links[column] >= -1e-9).all()
        np.testing.assert_allclose(links.flow, links.occupied + links["empty"])
        capacity = {link.link_id: each for (*_, link), each in zip(self.arcs, self.capacity, strict=True)}
        assert (links.flow <= links.link_id.map(capacity) * (1 + 2e-9)).all()

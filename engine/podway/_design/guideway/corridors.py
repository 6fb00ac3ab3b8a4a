"""The layout problem as arrays: fixed-charge network design, with congestion and empty vehicles.

A design holds a state for each link: a bit for each direction that is built. In units of capital::

    minimise    guideway(state) + flow weight * fleet(state)
    subject to  every station reaches every other, the demand fits, and capital <= budget

The fleet is the number of moving vehicles, occupied and empty, in the system-optimal assignment on the design.

The time lost in turns depends on the design, so the corridors' own assignment leaves it out, and a search adds it
(`turn_hours`). Turns under the least radius are no constraint here, as some station may have no other way: a search
ranks designs by their number first.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._assignment import Arcs, Setup
from podway._base import Bools, Floats, InputError, Ints, kernel, listing
from podway._economics import NO_LIMIT, Limit, UnitCosts, count_junctions, guideway_prices, yearly_unit_costs
from podway._model import (
    BACKWARD,
    FORWARD,
    TWO_WAY,
    UNBUILT,
    Building,
    Demand,
    Economics,
    Network,
    Scenario,
    Turns,
    count_tight_turns,
    forbidden_links,
    is_prt,
    link_ends,
    prices_of,
    require_fixed_demand,
    station_nodes,
    turn_seconds,
    turns_of,
)
from podway._routing import Pairs

SIDE_BITS = (FORWARD, BACKWARD)  # for the two columns of `Net.link_arc`
_TIGHT_TURN_LINKS = 30  # its penalty, in mean links of two-way guideway: more than any way round it should cost
TRACE = 1e-7  # vehicles an hour: marks the paths that only keep stations connected


class Net(NamedTuple):
    """What the kernels see of the corridors.

    Attributes
    ----------
    arc_link, arc_bit
        Each arc's link, and its bit in that link's state.
    ends, link_arc
        Each link's two nodes, and its forward and backward arcs (or -1).
    price
        Each link's build cost in each state.
    free
        The links whose state is open to choice. All others keep their `fixed` one.
    free_s
        Each arc's time without traffic or turns.
    switch, interchange, paid
        The prices of junctions, and what those among the locked links would cost.
    loop
        The price of the turning loop at the dead end of a free link.
    tight_turn
        The penalty by which a search steers clear of a tight turn, or 0 if there are none to avoid.
    survive, unavoidable
        Whether designs must survive any one closure, and the links that are exempt as no corridors lead round them.
    """

    first_out: Ints
    tail: Ints
    head: Ints
    arc_link: Ints
    arc_bit: Ints
    ends: Ints
    link_arc: Ints
    price: Floats
    free: Bools
    fixed: Ints
    is_station: Bools
    turns: Turns
    turns_take_time: bool
    free_s: Floats
    switch: float
    interchange: float
    paid: float
    loop: float
    tight_turn: float
    survive: bool
    unavoidable: Bools


@kernel
def build_cost(net: Net, state: Ints) -> float:
    """Return what a design's guideway, junctions and turning loops cost."""
    cost = 0.0
    turns = net.turns
    for link in range(len(state)):
        cost += net.price[link, state[link]]
        if net.loop and state[link] == TWO_WAY and net.free[link]:
            for node in net.ends[link]:
                degree = 0
                for at in range(turns.first_end[node], turns.first_end[node + 1]):
                    degree += state[turns.ends[at] // 2] != UNBUILT
                cost += net.loop * (degree == 1)
    if net.switch or net.interchange:
        found = count_junctions(net.ends, (state & FORWARD) > 0, (state & BACKWARD) > 0, len(net.is_station))
        cost += net.switch * found.switches + net.interchange * found.interchanges - net.paid
    return cost


@kernel
def turn_hours(net: Net, state: Ints) -> Floats:
    """Return the time that a design's turns add to each arc."""
    hours = np.zeros(len(net.head))
    if net.turns_take_time:
        seconds = turn_seconds(net.turns, state)
        for arc in range(len(hours)):
            hours[arc] = seconds[net.arc_link[arc]] / 3600
    return hours


@kernel
def tight_turns_in(net: Net, state: Ints) -> int:
    """Return how many of a design's turns and links are to be avoided as too tight."""
    return count_tight_turns(net.turns, state) if net.tight_turn else 0


class Weights(NamedTuple):
    """The objective's coefficients: ``guideway + flow * fleet + capital * (guideway + vehicle * fleet)``.

    Attributes
    ----------
    flow
        What one moving vehicle costs in units of capital: its price, its running and its riders' time.
    vehicle
        The capital for one moving vehicle.
    capital
        The extra weight on capital: 0 counts it at its price.
    spare
        The budget that is left for guideway and moving vehicles, or infinity.
    """

    flow: float
    vehicle: float
    capital: float
    spare: float

    def capital_of(self, guideway: float, fleet: float) -> float:
        """Return the capital for this guideway and these moving vehicles."""
        return guideway + self.vehicle * fleet

    def objective(self, guideway: float, fleet: float) -> float:
        """Return the objective for this guideway and these moving vehicles."""
        return guideway + self.flow * fleet + self.capital * self.capital_of(guideway, fleet)


@dataclass(frozen=True, eq=False)
class Corridors:
    """A scenario's layout problem.

    Attributes
    ----------
    pairs
        The trips, and a trace of flow between the first station and each other one.
    rules
        The scenario's own. In the `setup`, turns take no time.
    """

    setup: Setup
    net: Net
    pairs: Pairs
    economics: Economics
    rules: Building

    @classmethod
    def of(cls, scenario: Scenario) -> "Corridors":
        """Return a scenario's layout problem, or raise `InputError` if no layout can join its stations."""
        if not is_prt(scenario):
            raise InputError(f"Layouts are for PRT, but the scenario's cost is '{scenario.cost}'.")
        require_fixed_demand(scenario)
        links = scenario.network.links
        stations = np.unique(station_nodes(scenario))
        if len(stations) < 2:
            raise InputError("A layout needs stations at two places at least.")
        locked = (links.plan == "locked").to_numpy()
        ends = np.column_stack([link_ends(scenario.network).tail, link_ends(scenario.network).head])
        is_station = np.isin(np.arange(len(scenario.network.nodes)), stations)
        free = _without_dead_ends(ends, ~forbidden_links(scenario), is_station) & ~locked
        fixed = np.where(locked, np.where(links.two_way, TWO_WAY, FORWARD), UNBUILT)
        arcs = Arcs.of(scenario, free | locked, free | (fixed == TWO_WAY))
        part = arcs.graph.strong_parts()[station_nodes(scenario)]
        if len(apart := scenario.stations.name[part != np.bincount(part).argmax()]):
            raise InputError(f"No layout joins these stations to the others: {listing(apart)}. Allow more corridors.")

        link_arc = np.full((len(links), 2), -1)
        link_arc[arcs.link, arcs.backward.astype(int)] = np.arange(len(arcs.link))
        one_way, two_way = guideway_prices(scenario)
        rules = scenario.building
        turns = turns_of(scenario)
        has_tight_turns = turns.is_tight.any() or turns.has_tight_bend.any()
        setup = Setup.of(_without_turn_time(scenario), arcs)
        net = Net(
            first_out=arcs.graph.first_out,
            tail=arcs.graph.tail,
            head=arcs.graph.head,
            arc_link=arcs.link,
            arc_bit=np.where(arcs.backward, BACKWARD, FORWARD),
            ends=ends,
            link_arc=link_arc,
            price=np.column_stack([np.zeros_like(one_way), one_way, one_way, two_way]),
            free=free,
            fixed=fixed,
            is_station=is_station,
            turns=turns,
            turns_take_time=rules.turns_take_time,
            free_s=3600 * setup.problem.cost.free_time,
            switch=rules.switch,
            interchange=rules.interchange,
            paid=0.0,
            loop=rules.turning_loop,
            tight_turn=_TIGHT_TURN_LINKS * max(float(two_way.mean()), 1.0) if has_tight_turns else 0.0,
            survive=rules.survive_closures,
            unavoidable=np.zeros(len(links), bool),
        )
        net = net._replace(paid=build_cost(net, fixed))
        return cls(setup, net, _with_trace_flows(setup.problem.pairs, stations), prices_of(scenario), rules)

    def fixed_cost(self, rates: UnitCosts) -> float:
        """Return the cost of what no layout changes: the system, stations, berths and the vehicles at stations."""
        scenario = self.setup.scenario
        standing = (
            self.setup.problem.pairs.volume.sum() * (scenario.vehicle.boarding_s + scenario.vehicle.alighting_s) / 3600
        )
        berths = self.setup.station_table(1.0).berths.sum()
        return float(
            rates.fixed + rates.station * len(scenario.stations) + rates.berth * berths + rates.vehicle * standing
        )

    def weights(self, limit: Limit = NO_LIMIT, capital_weight: float = 1.0) -> Weights:
        """Return the weights of the ledger's cost a year with time, under which capital counts `capital_weight` times.

        A vehicle's km are charged by its hours, at the corridors' mean speed.
        """
        scenario = self.setup.scenario
        yearly = yearly_unit_costs(scenario)
        spent = limit.unit_costs(scenario)
        speed_kph = (
            self.setup.arcs.values("length_m").sum() / 1000 / max(self.setup.problem.cost.free_time.sum(), 1e-12)
        )
        time = self.economics.value_of_time * self.economics.hours_per_year * scenario.demand.riders_per_vehicle
        flow = (yearly.vehicle + yearly.moving + yearly.vehicle_km * speed_kph + time) / yearly.guideway
        spare = (limit.amount * (1 - 1e-9) - self.fixed_cost(spent)) / spent.guideway
        return Weights(float(flow), spent.vehicle / spent.guideway, capital_weight - 1, spare)

    def usable(self, state: Ints) -> Bools:
        """Return for each arc whether a design builds it."""
        return (state[self.net.arc_link] & self.net.arc_bit) > 0

    def state_of(self, usable: Bools) -> Ints:
        """Return the cheapest design that has these arcs."""
        net = self.net
        state = np.bincount(net.arc_link, net.arc_bit * usable, len(net.free)).astype(np.int64)
        if not (net.switch or net.interchange):
            state[(state > 0) & (net.price[:, TWO_WAY] <= net.price[:, FORWARD])] = TWO_WAY
        return np.where(net.free, state, net.fixed)

    def guideway(self, state: Ints) -> float:
        """Return what a design's guideway, junctions and turning loops cost."""
        return build_cost(self.net, state)

    def designed(self, state: Ints) -> Scenario:
        """Return the scenario with this design built, and every other corridor unbuilt."""
        scenario = self.setup.scenario
        links = scenario.network.links
        turned = state == BACKWARD
        built = state != UNBUILT
        own_price = built & links.build_cost.notna().to_numpy() & self.net.free
        links = links.assign(
            built=built,
            two_way=np.where(built, state == TWO_WAY, links.two_way),
            tracks=np.maximum(links.tracks, built),
            build_cost=np.where(own_price, self.net.price[np.arange(len(state)), state], links.build_cost),
            from_node_id=links.from_node_id.where(~turned, links.to_node_id),
            to_node_id=links.to_node_id.where(~turned, links.from_node_id),
            geometry=np.where(turned, shapely.reverse(links.geometry.to_numpy()), links.geometry),
        )
        network = scenario.network.replace(links=links)
        return scenario.replace(network=network, economics=self.economics, building=self.rules)


def _without_turn_time(scenario: Scenario) -> Scenario:
    """Return the scenario with turns that take no time, so that no design of its corridors is quicker than it."""
    rules = scenario.building
    return scenario.replace(building=rules.replace(turns_take_time=False)) if rules.turns_take_time else scenario


def _without_dead_ends(ends: Ints, allowed: Bools, is_station: Bools) -> Bools:
    """Leave out loops, and the branches that lead to no station."""
    allowed = allowed & (ends[:, 0] != ends[:, 1])
    while True:
        tip = (np.bincount(ends[allowed].ravel(), minlength=len(is_station)) == 1) & ~is_station
        if not tip.any():
            return allowed
        allowed &= ~tip[ends].any(axis=1)


def _with_trace_flows(pairs: Pairs, stations: Ints) -> Pairs:
    """Add a trace of flow from the first station to each other and back, and add up equal pairs."""
    hub = np.full(len(stations) - 1, stations[0])
    others = stations[1:]
    ends = np.column_stack([np.r_[pairs.origin, hub, others], np.r_[pairs.destination, others, hub]])
    distinct, row = np.unique(ends, axis=0, return_inverse=True)
    volume = np.bincount(row, np.append(pairs.volume, np.zeros(2 * len(others)))).astype(float)
    origin, destination = (np.ascontiguousarray(end, np.int32) for end in distinct.T)
    return Pairs(origin, destination, np.where(volume > 0, volume, TRACE))


def triangle() -> Scenario:
    """Return a tiny scenario, on which kernels are compiled."""
    nodes = pd.DataFrame({"node_id": range(3), "x": 0.0, "y": 0.0})
    links = pd.DataFrame({"link_id": range(3), "from_node_id": range(3), "to_node_id": [1, 2, 0], "length_m": 100})
    demand = Demand(pd.DataFrame({"origin": [0], "destination": [1], "trips": [100]}))
    return Scenario(Network(nodes, links), nodes.assign(station_id=range(3)), demand)

"""From a scenario to a loading problem."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from podway._assignment import Arcs, Setup, leaving_out
from podway._base import Floats, InputError, Note, NoteCode
from podway._design.tracks.loading import Loading
from podway._model import (
    Column,
    Scenario,
    conform,
    generate_demand,
    in_case,
    is_prt,
    link_cost,
    link_speeds_kph,
    positions,
    require_fixed_demand,
)
from podway._routing import EmptyFlow, Pairs

_BALANCES = {"scenario": Column("id"), "node_id": Column("id"), "balance": Column("number")}
_NO_NODES = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class SizingSetup:
    """A scenario's loading problem, with the way back to its tables."""

    scenario: Scenario
    arcs: Arcs
    problem: Loading
    notes: list[Note]

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        balances: pd.DataFrame | None,
        track_capacity: float | None,
        usable_share: float,
        *,
        empties_only: bool,
    ) -> "SizingSetup":
        require_fixed_demand(scenario)
        links = scenario.network.links
        arcs = Arcs.built(scenario, also=links.built.to_numpy())
        if not arcs.graph.arc_count:
            raise InputError("No link is built, so there is nothing to size.")
        single = links.assign(tracks=1, speed_kph=link_speeds_kph(scenario))
        one_track = link_cost(single, scenario.cost, scenario.objective, scenario.vehicle)
        capacity = usable_share * (one_track.free_flow_limit if is_prt(scenario) else one_track.nominal_capacity)
        if track_capacity is not None or balances is not None:
            capacity = np.full(len(links), track_capacity or 1.0)
        notes: list[Note] = []
        if balances is not None:
            demands = _given_balances(scenario, arcs, balances)
        else:
            setups = [Setup.of(each, arcs) for each in _periods(scenario, empties_only)]
            demands = [each.problem.pairs for each in setups]
            notes = leaving_out(max(setups, key=lambda each: len(each.unrouted)))
        if empties_only and balances is None:
            if not is_prt(scenario):
                raise InputError(
                    "The method 'three-phase' needs balances, or a PRT scenario. Use partition or compact."
                )
            demands = [_balance(each.surplus(arcs.graph.node_count)) for each in demands]
            text = "These tracks are for the empty vehicles alone, and are shared between directions."
            notes.insert(0, NoteCode.EMPTY_VEHICLES_ONLY.warning(text))
        shared = links.shared.to_numpy() | (empties_only and balances is None)
        # A link has two places for lanes. Its backward arc takes the second, unless the link is shared.
        second = arcs.backward & ~shared[arcs.link]
        places, lane = np.unique(2 * arcs.link + second, return_inverse=True)
        problem = Loading(
            graph=arcs.graph,
            lane=lane,
            link=places // 2,
            capacity=capacity,
            cost=_track_costs(scenario),
            existing=links.tracks.to_numpy().copy(),
            demands=demands,
        )
        return cls(scenario, arcs, problem, notes)


def _track_costs(scenario: Scenario) -> Floats:
    """Return each link's ``track_cost``; failing that its price by the economics, or its length in km."""
    links = scenario.network.links
    prices = scenario.economics
    per_km = (
        1.0 if prices is None else np.where(links.two_way & ~links.shared, prices.two_way_per_km, prices.one_way_per_km)
    )
    return links.track_cost.fillna(links.length_m / 1000 * per_km).to_numpy()


def _periods(scenario: Scenario, empties_only: bool) -> list[Scenario]:
    """Return the demands to carry. Generated commuting swings the empties between its two peaks."""
    model = scenario.demand.model
    if scenario.cases:
        return [in_case(scenario, case) for case in scenario.cases]
    if empties_only and model is not None and model.kind == "gravity":
        return [generate_demand(scenario, model.replace(profile=peak)) for peak in ("morning", "evening")]
    return [scenario]


def _balance(surplus: Floats) -> Pairs:
    return replace(Pairs(_NO_NODES, _NO_NODES, np.zeros(0)), balance=surplus)


def _given_balances(scenario: Scenario, arcs: Arcs, table: pd.DataFrame) -> list[Pairs]:
    table = conform(table, _BALANCES, "balance")
    graph = arcs.graph
    demands = []
    if table.empty:
        raise InputError("The table of balances has no rows.")
    for name, rows in table.groupby("scenario", sort=False):
        nodes = positions(scenario.network.nodes.node_id, rows.node_id, "Balances name nodes that the network lacks")
        surplus = np.bincount(nodes, rows.balance, graph.node_count).astype(float)
        if abs(surplus.sum()) > 1e-9 * np.abs(surplus).sum():
            raise InputError(f"The balances of scenario '{name}' add up to {surplus.sum():g}, not to 0.")
        if EmptyFlow(graph, surplus).solve(np.ones(graph.arc_count))[0] == np.inf:
            raise InputError(f"In scenario '{name}', no links lead from some spare vehicles to where they are lacking.")
        demands.append(_balance(surplus))
    return demands

"""The result of an assignment."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from podway._assignment.detours import Spread, limit_notes, spread_of
from podway._assignment.problem import Solution
from podway._assignment.setup import Setup
from podway._assignment.turns import tight_turn_table, turn_notes
from podway._base import Floats, Note, NoteCode, listing
from podway._model import (
    Scenario,
    SmoothCost,
    demand_label,
    demand_note,
    fit_notes,
    is_prt,
    named_links,
    riders_are_stale,
)
from podway._routing import SLOPE
from podway._solving import Result, Run

_CONGESTED = 1.005  # times the free-flow limit: optima hold many links right at it, give or take the gap


@dataclass(frozen=True, eq=False)
class Workings:
    """The arrays behind an `Assignment`, which other packages build on but users are not promised."""

    setup: Setup
    solution: Solution

    @cached_property
    def arc_time(self) -> Floats:
        """Each arc's travel time, in the cost's unit."""
        return self.setup.problem.cost.time(self.solution.routes.flow)

    @cached_property
    def tight_turns(self) -> pd.DataFrame:
        return tight_turn_table(self.setup, self.solution.routes)


class Assignment(Result):
    """Flows on a network, with a proven bound on their cost. Returned by `assign`.

    For PRT the objective is the number of moving vehicles. For roads it is in vehicles an hour times the
    source's unit of time, which figures in minutes and seconds take to be the minute.
    Where `carried_share` is below one, every figure is for that share of the trips.
    """

    def __init__(self, setup: Setup, solution: Solution, method: str, run: Run) -> None:
        super().__init__(solution.objective, solution.lower_bound, method, run)
        self._trips_wanted = float(setup.problem.pairs.volume.sum()) * setup.scenario.demand.riders_per_vehicle
        if solution.volume is not None:
            setup = replace(
                setup, problem=replace(setup.problem, pairs=replace(setup.problem.pairs, volume=solution.volume))
            )
        self._workings = Workings(setup, solution)

    @property
    def scenario(self) -> Scenario:
        """The scenario that was solved."""
        return self._setup.scenario

    @property
    def status(self) -> str:
        """``optimal`` (gap reached), ``stopped`` (the best so far) or ``over_capacity``."""
        if self._solution.over_capacity:
            return "over_capacity"
        return "stopped" if self.carried_share < 1 else super().status

    @property
    def carried_share(self) -> float:
        """The share of the routable trips that the flows carry."""
        return self._solution.share

    @property
    def bottlenecks(self) -> list[str]:
        """Ids of the full links that limit `carried_share`, the tightest first."""
        rows = self._setup.arcs.link[self._solution.binding]
        return self.scenario.network.links.link_id.iloc[rows].unique().tolist()

    @property
    def unrouted(self) -> pd.DataFrame:
        """The trips that were left out: ``origin``, ``destination``, ``trips`` and ``reason``."""
        return self._setup.unrouted.copy(deep=False)

    @property
    def links(self) -> pd.DataFrame:
        """One row for each direction of each built link. Flows are in vehicles an hour."""
        return self._links.copy(deep=False)

    @property
    def stations(self) -> pd.DataFrame:
        """One row a station: riders who board and alight, empty vehicles in and out, and berths needed.

        A berth loads or unloads ``Economics.berth_vehicles_per_hour`` vehicles an hour.
        """
        return self._setup.station_table(self.carried_share)

    @property
    def fleet(self) -> float:
        """Moving vehicles, occupied and empty."""
        return float(self._links.flow @ self._links.time_s) / 3600

    @property
    def fleet_at_stations(self) -> float:
        """Vehicles that stand at stations while riders board and alight."""
        vehicle = self.scenario.vehicle
        return self._vehicle_trips * (vehicle.boarding_s + vehicle.alighting_s) / 3600

    @property
    def trips_carried(self) -> float:
        """Passenger trips an hour."""
        return self._vehicle_trips * self.scenario.demand.riders_per_vehicle

    @property
    def trips_forgone(self) -> float:
        """Where demand is elastic: passenger trips an hour that are not made, for the time that they take."""
        return 0.0 if self._solution.volume is None else self._trips_wanted - self.trips_carried

    @property
    def mean_trip_minutes(self) -> float:
        """Mean time under way, without waiting, boarding and alighting."""
        time = float(self._solution.routes.occupied @ self._workings.arc_time)
        return time * self._setup.problem.cost.seconds_per_unit / 60 / (self._vehicle_trips or 1.0)

    @property
    def total_travel_time(self) -> float:
        """Flow x travel time over all links, in the objective's unit. A system optimum minimises it."""
        return float(self._solution.routes.flow @ self._workings.arc_time)

    @property
    def vehicle_km(self) -> float:
        """Distance that all vehicles cover in an hour."""
        return float(self._links.flow @ self._links.length_m) / 1000

    @property
    def empty_share(self) -> float:
        """The share of `vehicle_km` that is run empty."""
        return (
            float(self._solution.routes.empty @ self._setup.arcs.values("length_m")) / 1000 / (self.vehicle_km or 1.0)
        )

    @property
    def guideway_km(self) -> float:
        """Built track. A two-way link counts twice, and so does a second track."""
        return float(self._links.length_m @ self._links.tracks) / 1000

    @property
    def congested_km(self) -> float:
        """Track on which vehicles run below line speed."""
        slowed = self._links[self._links.congested]
        return float(slowed.length_m @ slowed.tracks) / 1000

    @property
    def max_detour(self) -> float | None:
        """The limit on detours that these flows were held to, if any."""
        return self.settings.get("max_detour")

    @property
    def detours(self) -> pd.DataFrame:
        """How detours are spread: the ``trips`` an hour, and their ``share``, in bands that go ``up_to`` a factor.

        A detour is a route's time over its pair's best, measured as for ``assign(max_detour=...)``. It is worked out
        when first asked for, which for a system optimum on roads takes a solve of the equilibrium.
        """
        return self._spread.table()

    @property
    def longest_detour(self) -> float:
        """The largest detour of any route in use. It is 1 where all trips take their best."""
        return float(self._spread.detour.max(initial=1.0))

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        notes = []
        share = f"{np.floor(self.carried_share * 1e4 + 0.5) / 100:g}%"
        if self.status == "over_capacity":
            notes.append(
                NoteCode.OVER_CAPACITY.error(
                    f"Demand exceeds capacity: {share} of the trips fit, and the figures are for that share. "
                    f"The links that bind: {named_links(self.scenario.network, self.bottlenecks)}."
                )
            )
        elif self.carried_share < 1:
            notes.append(
                NoteCode.PARTLY_ASSIGNED.error(
                    f"Stopped before all trips were fitted in. The figures are for {share} of them."
                )
            )
        elif self.status == "stopped":
            notes.append(
                NoteCode.STOPPED_EARLY.warning(
                    f"Stopped early. These flows cost at most {self.gap:.2%} more than the best ones."
                )
            )
        notes += limit_notes(self._setup, self.max_detour)
        if self.trips_forgone:
            notes.append(
                NoteCode.DEMAND_ELASTIC.info(
                    f"Demand is elastic: {self.trips_forgone:,.0f} trips an hour are lost to travel time."
                )
            )
        if which := demand_note(self.scenario):
            notes.append(NoteCode.DEMAND_CASE.info(which))
        notes += turn_notes(self._workings.tight_turns, self.scenario.building) + fit_notes(self.scenario)
        return notes + leaving_out(self._setup)

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them."""
        names = [
            "carried_share",
            "bottlenecks",
            "trips_carried",
            "trips_forgone",
            "mean_trip_minutes",
            "total_travel_time",
        ]
        if is_prt(self.scenario):
            names = ["fleet", *names, "fleet_at_stations", "vehicle_km", "empty_share", "guideway_km", "congested_km"]
        return {
            **super().summary(),
            **{name: getattr(self, name) for name in names},
            **({} if self.max_detour is None else {"max_detour": self.max_detour}),
            "unrouted_trips": float(self._setup.unrouted.trips.sum()),
            "synthetic_demand": self.scenario.demand.synthetic,
            "notes": [*self.scenario.notes, *self.notes],
        }

    @property
    def _setup(self) -> Setup:
        return self._workings.setup

    @property
    def _solution(self) -> Solution:
        return self._workings.solution

    @property
    def _vehicle_trips(self) -> float:
        return float(self._setup.problem.pairs.volume.sum()) * self.carried_share

    @cached_property
    def _spread(self) -> Spread:
        return spread_of(self._setup, self._solution, self._settings)

    @cached_property
    def _links(self) -> pd.DataFrame:
        arcs = self._setup.arcs
        cost = self._setup.problem.cost
        routes = self._solution.routes
        prt = is_prt(self.scenario)
        flow = routes.flow
        time = self._workings.arc_time
        length_m = arcs.values("length_m")
        time_s = time * cost.seconds_per_unit
        capacity = cost.nominal_capacity
        if isinstance(cost, SmoothCost):
            toll = flow * cost.table(flow, as_user=True)[:, SLOPE]
        else:
            toll = np.maximum(self._solution.price - time, 0.0)
        return arcs.table(
            flow=flow,
            **({"occupied": routes.occupied, "empty": routes.empty} if prt else {"time": time}),
            capacity=capacity,
            **({"free_flow_limit": cost.free_flow_limit} if prt else {}),
            load=flow / capacity,
            congested=flow > (cost.free_flow_limit * _CONGESTED if prt else capacity * 0.999),
            tracks=arcs.values("tracks").astype(int),
            length_m=length_m,
            time_s=time_s,
            delay_s=np.maximum(time - cost.free_time, 0.0) * cost.seconds_per_unit,
            **({} if prt else {"toll": toll}),
            toll_s=toll * cost.seconds_per_unit,
            speed_kph=np.divide(3.6 * length_m, time_s, out=arcs.values("speed_kph"), where=time_s > 0),
        )


def workings(result: Assignment) -> Workings:
    """Return the arrays behind a result."""
    return result._workings  # noqa: SLF001 - for other packages, but not for users


def tight_turns(result: Assignment) -> pd.DataFrame:
    """Return the turns that vehicles take with less than the scenario's ``building.least_radius_m``, tightest first.

    A row has the ``radius_m``, the ``speed_kph`` that it allows, the ``flow`` of both directions, ``x`` and ``y``, the
    street's ``name``, and ``link_id``. A turn at a node also has the ``other_link_id``.
    """
    return workings(result).tight_turns.copy(deep=False)


def renamed(result: Assignment, scenario: Scenario) -> Assignment:
    """Return a result for a scenario that differs from its own in name, notes and record at most."""
    if scenario is result.scenario:
        return result
    twin = copy.copy(result)
    behind = workings(result)
    twin._workings = replace(behind, setup=replace(behind.setup, scenario=scenario))  # noqa: SLF001
    return twin


def leaving_out(setup: Setup) -> list[Note]:
    """Return notes on the trips that a setup leaves out, and on synthetic demand."""
    notes = []
    for reason, left in setup.unrouted.groupby("reason"):
        pairs = listing((f"{o} to {d}" for o, d in zip(left.origin[:3], left.destination, strict=False)), 3)
        more = f" and {len(left) - 3:,} more pairs" if len(left) > 3 else ""
        notes.append(
            NoteCode.UNROUTED_TRIPS.warning(
                f"{left.trips.sum():,.6g} trips an hour are not carried ({reason}): {pairs}{more}."
            )
        )
    if riders_are_stale(setup.scenario):
        notes.append(
            NoteCode.RIDERS_STALE.warning(
                "The trips are riders from before the scenario last changed. Work them out again (podway riders)."
            )
        )
    label = demand_label(setup.scenario)
    if label == "synthetic":
        notes.append(NoteCode.DEMAND_SYNTHETIC.detail("The demand is synthetic: it was generated, not observed."))
    elif label == "estimated":
        notes.append(
            NoteCode.DEMAND_ESTIMATED.detail("The demand is estimated: it comes from a model of who would ride.")
        )
    return notes

"""The entry point of simulation."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from podway._assignment import Assignment, assign, workings
from podway._base import InputError, Ints, PodwayError, require_at_most, require_choice
from podway._model import (
    Demand,
    Network,
    Scenario,
    Surge,
    berths_needed,
    is_prt,
    require_fixed_demand,
    row_of,
    with_links,
)
from podway._simulation.arrivals import MOST_PARTIES
from podway._simulation.fleet import least_fleet
from podway._simulation.measures import Measures
from podway._simulation.model import IDEAL, Physics
from podway._simulation.result import Simulation
from podway._simulation.runs import POLICIES, Experiment
from podway._solving import Progress, Run, RunSettings

_log = logging.getLogger(__name__)

_MOST_VEHICLES = 1_000_000
_ENDLESS_TRACKS = 10_000


class _SimulationSettings(RunSettings):
    fleet: int | None = Field(ge=1, le=_MOST_VEHICLES)
    policy: str
    hours: float = Field(ge=0.01, le=100_000)
    runs: int = Field(ge=1, le=1000)
    ideal: bool
    profile: tuple[Annotated[float, Field(ge=0, le=1000)], ...] = Field(min_length=1, max_length=1000)


def simulate(
    scenario: Scenario,
    *,
    fleet: int | None = None,
    wait_target: float | None = None,
    policy: str = "proactive",
    hours: float | None = None,
    runs: int = 4,
    ideal: bool = False,
    berths: int | Mapping[str, int] | None = None,
    profile: Sequence[float] | None = None,
    surges: Sequence[Surge] = (),
    max_detour: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Simulation:
    """Simulate parties and vehicles one by one: with a given `fleet`, or else with the least that meets the target.

    Too few vehicles, berths or tracks are no error: the result is then not `stable`, and its notes say what is short.

    Parameters
    ----------
    wait_target
        Seconds, in place of the scenario's ``service.target_wait_s``.
    policy
        How empty vehicles are moved: ``proactive``, or ``nearest``, which waits for a request.
    hours, runs
        The time measured in each run after its warm-up, and how many independent runs. By default it is one hour, or
        one for each level of the profile.
    ideal
        The model of the literature: no time at stations, no acceleration, no limit on berths or headways, and one
        party a vehicle.
    berths
        For all stations, or for some by id. The others get what their traffic needs.
    profile
        The demand's level, as a factor, in each of as many equal parts of the measured time.
    surges
        Riders who come together, as from a train.
    max_detour
        Riders take the routes that `assign` finds under this limit on detours.
    threads, seed
        A seed gives the same result on any number of threads.
    """
    if fleet is not None and wait_target is not None:
        raise InputError("Give a fleet or a wait to aim at, not both.")
    if not is_prt(scenario):
        raise InputError(f"Simulation is for PRT, but the scenario's cost is '{scenario.cost}'.")
    require_fixed_demand(scenario)
    require_choice("policy", policy, POLICIES)
    levels = (1.0,) if profile is None else tuple(profile)
    settings = _SimulationSettings(
        fleet=fleet,
        policy=policy,
        hours=len(levels) if hours is None else hours,
        runs=runs,
        ideal=ideal,
        profile=levels,
        threads=threads,
        seed=seed,
    )
    if wait_target is not None:
        scenario = scenario.replace(service=scenario.service.replace(target_wait_s=wait_target))
    load_simulation_kernels(policy)
    _log.info("Simulating %s: %d runs of %g h", scenario.name, runs, settings.hours)
    run = Run(settings, progress, stop)
    flows = _routes(scenario, ideal, max_detour, stop)
    experiment = Experiment(
        flows,
        IDEAL if ideal else Physics(),
        policy=policy,
        hours=settings.hours,
        berths=_berths(flows, berths, levels, surges),
        profile=levels,
        surges=surges,
    )
    measure = partial(_measured, experiment, runs=runs, run=run)
    if fleet is not None:
        tried = [measure(fleet)]
    else:
        tried = least_fleet(measure, experiment.static_fleet * max(levels), len(scenario.stations), scenario.service)
    _log.info("Simulated %d fleets in %.2f s", len(tried), run.seconds)
    request = settings.model_dump(include={"policy", "hours", "runs", "seed", "profile"}) | {
        "berths": [(str(name), count) for name, count in berths.items()] if isinstance(berths, Mapping) else berths,
        "surges": tuple(surges),
        "max_detour": max_detour,
    }
    return Simulation(scenario, tried, run, request, searched=fleet is None)


def replay(
    flows: Assignment, *, progress: Callable[[Progress], None] | None = None, stop: Callable[[], bool] | None = None
) -> Simulation:
    """Simulate the fleet that a solved scenario has adopted, as it was then asked for.

    Berths and surges at stations that have since been removed are left out.
    """
    scenario = flows.scenario
    record = flows.scenario.record
    fleet = max(round((scenario.service.fleet_factor or 1) * (flows.fleet + flows.fleet_at_stations)), 1)
    stations = set(scenario.stations.station_id)
    berths = record.berths
    return simulate(
        scenario,
        fleet=fleet,
        policy=record.policy,
        hours=record.hours,
        runs=record.runs,
        berths={name: count for name, count in berths if name in stations} if isinstance(berths, tuple) else berths,
        profile=record.profile,
        surges=[surge for surge in record.surges if surge.station_id in stations],
        max_detour=record.max_detour,
        seed=record.seed,
        progress=progress,
        stop=stop,
    )


def _routes(scenario: Scenario, ideal: bool, max_detour: float | None, stop: Callable[[], bool] | None) -> Assignment:
    if ideal:
        links = scenario.network.links
        scenario = with_links(scenario, links.assign(tracks=links.tracks * _ENDLESS_TRACKS))
    flows = assign(scenario, max_detour=max_detour, threads=1, stop=stop)  # so that sums always round alike
    if not flows.trips_carried:
        raise InputError("There are no trips that can be carried, so there is nothing to simulate.")
    return flows


def _berths(
    flows: Assignment, given: int | Mapping[str, int] | None, levels: Sequence[float], surges: Sequence[Surge]
) -> Ints:
    """Return the berths that are given, and elsewhere enough for the busiest level and to clear each surge."""
    scenario = flows.scenario
    traffic = workings(flows).setup.station_table(max(levels) / scenario.demand.riders_per_vehicle)
    berths = berths_needed(
        traffic.boardings.to_numpy(), traffic.alightings.to_numpy(), scenario.vehicle, scenario.service
    )
    for surge in surges:
        loading_s = surge.riders / scenario.demand.riders_per_vehicle * scenario.vehicle.boarding_s
        berths[row_of(scenario.stations, "station", surge.station_id)] += math.ceil(
            loading_s / (surge.over_s + scenario.service.target_wait_s)
        )
    if given is None:
        return berths
    for station_id, count in (
        given if isinstance(given, Mapping) else dict.fromkeys(scenario.stations.station_id, given)
    ).items():
        if not 1 <= count <= _MOST_VEHICLES or count % 1:
            raise InputError(
                f"Station {station_id} cannot have {count} berths: it needs a whole number, and one at least."
            )
        berths[row_of(scenario.stations, "station", station_id)] = count
    return berths


def _measured(experiment: Experiment, fleet: int, *, runs: int, run: Run) -> Measures:
    require_at_most(
        int(runs * experiment.arrivals.expected(experiment.window[1])),
        4 * MOST_PARTIES,
        "parties in all its runs",
        "The simulation",
    )
    run.report(f"Simulating {fleet:,} vehicles", math.inf, 0.0)
    with ThreadPoolExecutor(min(run.threads, runs), "podway-simulation") as pool:
        outcomes = list(
            pool.map(lambda number: experiment.run(fleet, run.settings.seed, number, run.must_stop), range(runs))
        )
    if None in outcomes:
        raise PodwayError("Cancelled before the simulation had ended.")
    return Measures(experiment, fleet, [each for each in outcomes if each is not None])


@cache
def load_simulation_kernels(policy: str) -> None:
    """Compile or load the kernels on a tiny shuttle, so that no clock counts the time."""
    nodes = pd.DataFrame({"node_id": [0, 1], "x": [0.0, 0.001], "y": 0.0})
    links = pd.DataFrame([{"link_id": 0, "from_node_id": 0, "to_node_id": 1, "length_m": 100, "two_way": True}])
    demand = Demand(pd.DataFrame({"origin": [0], "destination": [1], "trips": [10]}))
    flows = assign(Scenario(Network(nodes, links), nodes.assign(station_id=[0, 1]), demand))
    Experiment(flows, Physics(), policy=policy, hours=0.01, berths=np.ones(2, np.int64)).run(1, 0, 0, lambda: False)

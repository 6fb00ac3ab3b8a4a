"""The simulator: its policies beside published waits, and its speed beside SUMO's."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import podway
from benchmarks.measure import DATA, header, isolated, row
from benchmarks.solvers import layout, prt
from tests.cases import scaled, scenario_of
from tests.sumo_runs import run_sumo

_INTENSITIES = (0.7, 0.8, 0.9)
_FLEET = 200
_HOURS = 25


def mean_wait(scenario: podway.Scenario, policy: str) -> str:
    result = podway.simulate(scenario, fleet=_FLEET, ideal=True, policy=policy, hours=_HOURS)
    assert result.served == result.requests
    return f"{result.mean_wait_s:.1f} ± {result.mean_wait_error_s:.1f}"


def other_demands(scenario: podway.Scenario) -> dict[str, podway.Scenario]:
    """Return the scenario with its trips reversed, and moved to other stations, each needing the same least fleet."""
    trips = scenario.demand.trips
    ids = scenario.stations.station_id.to_numpy()
    moved = dict(zip(ids, np.random.default_rng(0).permutation(ids), strict=True))
    tables = {
        "reversed": trips.assign(origin=trips.destination, destination=trips.origin),
        "shuffled": trips.assign(origin=trips.origin.map(moved), destination=trips.destination.map(moved)),
    }
    others = {name: scenario.replace(demand=scenario.demand.replace(trips=table)) for name, table in tables.items()}

    def least_fleet(each: podway.Scenario) -> float:
        return podway.assign(scaled(each, 0.01)).fleet

    return {name: scaled(each, least_fleet(scenario) / least_fleet(each)) for name, each in others.items()}


def waits() -> None:
    known = pd.read_csv(DATA / "simulation" / "reference.csv").set_index(["instance", "policy", "intensity"])
    header("mean wait (s)", "intensity", "BWNN, published", "nearest", "proactive", "on reversed", "on shuffled")
    for case in ("grid", "corby"):
        whole = podway.load(DATA / "simulation" / case)
        for intensity in _INTENSITIES:
            at = [scaled(each, intensity * each.demand.scale) for each in (whole, *other_demands(whole).values())]
            published = f"{known.mean_wait_s[case, 'BWNN', intensity]:.1f}"
            row(case, intensity, published, mean_wait(at[0], "nearest"), *(mean_wait(each, "proactive") for each in at))


def outlying_town(seed: int) -> podway.Scenario:
    """Return a synthetic tree of twelve stations, with one more 3 km out that has 1% of the trips."""
    random = np.random.default_rng(seed)
    line = {"speed_kph": 36, "two_way": True}
    links = [(int(random.integers(max(0, at - 4), at)), at, random.uniform(300, 700), line) for at in range(1, 12)]
    size = dict(enumerate(random.lognormal(0, 0.4, 12)))
    size["far"] = 0.01 * sum(size.values())
    trips = [(start, end, size[start] * size[end]) for start in size for end in size if start != end]
    town = scenario_of([*links, (3, "far", 3000, line)], trips)
    return scaled(town, 1000 / town.demand.total)


def fair_fleets() -> None:
    header(
        "outlying town", "fleet for the share", "worst station (s)", "fleet for each station too", "worst station (s)"
    )
    for seed in range(3):
        town = outlying_town(seed)
        services = (podway.Service(at_each_station=each) for each in (False, True))
        found = [podway.simulate(town.replace(service=service), hours=5) for service in services]
        row(seed, *(cell for each in found for cell in (each.vehicles, f"{each.worst_station_wait_s:.0f}")))


def berlin() -> list[tuple[str, str]]:
    scenario = podway.layout(layout.scenario_of(layout.Case("berlin", 30, 5)), time_limit=5).scenario
    found = podway.simulate(scenario, threads=2)
    hour, ten = (podway.simulate(scenario, fleet=found.vehicles, hours=hours, runs=1) for hours in (1, 10))
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        run_sumo(hour.flows, Path(folder), minutes=60)
        sumo_s = time.perf_counter() - started
    return [
        (f"Berlin, laid out with 30 stations: its fleet of {found.vehicles:,}", f"{found.solve_seconds:.2f} s"),
        ("One run of a peak hour", f"{hour.solve_seconds:.2f} s"),
        ("One run of ten hours", f"{ten.solve_seconds:.2f} s"),
        ("The hour in SUMO, with its export", f"{sumo_s:.0f} s: {sumo_s / hour.solve_seconds:,.0f} times as long"),
    ]


def cologne() -> list[tuple[str, str]]:
    scenario = prt.scenario_of("cologne-city-150")
    flows = podway.assign(scenario)
    result = podway.simulate(scenario, fleet=int(1.4 * (flows.fleet + flows.fleet_at_stations)), runs=1)
    return [(f"An hour of cologne-city-150, with {result.vehicles:,} vehicles", f"{result.solve_seconds:.2f} s")]


def main() -> None:
    waits()
    fair_fleets()
    header("what", "time", "peak memory")
    for task in (berlin, cologne):
        rows, memory = isolated(task)
        for each in rows:
            row(*each, memory)

"""The simulator: its policies beside published waits, and its speed beside SUMO's."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import podway
from benchmarks.measure import DATA, header, isolated, row
from benchmarks.solvers import layout, prt
from tests.cases import scaled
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
    header("what", "time", "peak memory")
    for task in (berlin, cologne):
        rows, memory = isolated(task)
        for each in rows:
            row(*each, memory)

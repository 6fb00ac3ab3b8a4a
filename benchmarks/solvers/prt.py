"""PRT assignment to a gap of 1e-4: cold, after an edit, at ten times the pairs, and beside Clarabel."""

import time
from statistics import median

import podway
from benchmarks.measure import DATA, header, isolated, row
from podway import change_link
from podway._city import site_stations
from tests.oracle import NodeArc

CASES = ["cologne-307", "cologne-1578", "portland-3583", "berlin-60", "cologne-city-150", "cologne-city-475"]


def scenario_of(case: str) -> podway.Scenario:
    if case != "cologne-city-475":
        return podway.load(DATA / "prt" / case)
    city = scenario_of("cologne-city-150")
    sited = podway.Scenario(city.network, site_stations(city.network, 475), podway.Demand(city.demand.trips[:0]))
    demand = podway.DemandModel(trips_per_hour=city.demand.total, reach_km=8)
    return podway.generate_demand(sited, demand)


def solve(case: str) -> list[object]:
    scenario = scenario_of(case)
    seconds = []
    for _ in range(3):
        result = podway.assign(scenario, threads=2)
        assert result.status == "optimal"
        seconds.append(result.solve_seconds)
    # Close, in turn, each of nine links spread evenly over the used ones, from the busiest tenth down.
    used = result.links.query("flow > 0").sort_values("flow", ascending=False).link_id
    shares = []
    for link in used.iloc[len(used) // 10 :: len(used) // 10][:9]:
        edited = change_link(scenario, link, built=False)
        cold, warm = (podway.assign(edited, threads=2, start=start).solve_seconds for start in (None, result))
        shares.append(warm / cold)
    pairs = f"{len(scenario.demand.trips):,}"
    return [pairs, f"{result.congested_km:.1f}", result.iterations, median(seconds), f"{median(shares):.2f}"]


def clarabel(case: str) -> float:
    program = NodeArc(scenario_of(case))
    started = time.perf_counter()
    program.optimum()
    return time.perf_counter() - started


def main() -> None:
    header("case", "pairs", "congested km", "iterations", "seconds", "re-solve / cold solve", "peak memory")
    seconds = {}
    for case in CASES:
        (*facts, seconds[case], share), memory = isolated(solve, case)
        row(case, *facts, f"{seconds[case]:.2f}", share, memory)
    header("berlin-60", "seconds", "times Podway's", "peak memory")
    theirs, memory = isolated(clarabel, "berlin-60")
    row(
        "Clarabel on the node-arc program, to its own 1e-8",
        f"{theirs:.1f}",
        f"{theirs / seconds['berlin-60']:.0f}",
        memory,
    )

"""PRT assignment to a gap of 1e-4."""

from statistics import median

import podway
from benchmarks.measure import DATA, header, isolated, row

CASES = ["cologne-307", "cologne-1578", "portland-3583", "berlin-60", "cologne-city-150"]


def solve(case: str) -> tuple[int, int, float]:
    scenario = podway.load(DATA / "prt" / case)
    results = [podway.assign(scenario, gap=1e-4, threads=2) for _ in range(5)]
    assert all(result.status == "optimal" for result in results)
    return len(scenario.demand.trips), results[0].iterations, median(result.solve_seconds for result in results)


def main() -> None:
    header("case", "pairs", "iterations", "seconds", "peak memory")
    for case in CASES:
        (pairs, iterations, seconds), memory = isolated(solve, case)
        row(case, f"{pairs:,}", iterations, f"{seconds:.2f}", memory)

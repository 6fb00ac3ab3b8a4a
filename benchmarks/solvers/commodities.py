"""Commodities with their own costs, by each method: CPU seconds to a gap of 1e-5."""

import tempfile
import time
from pathlib import Path

import podway
from benchmarks.measure import DATA, header, row
from tests.assignment.commodity_cases import write_case

CPU_SECONDS = 3
METHODS = {
    "direct": ("direct", None),
    "a column a commodity": ("column-generation", "commodity"),
    "4 columns": ("column-generation", 4),
    "1 column": ("column-generation", "all"),
    "accpm": ("accpm", None),
}
# Nodes, commodities and slack: with more slack, fewer capacities bind.
GENERATED = [(32, 8, 0.2), (64, 16, 0.2), (64, 64, 1.0), (128, 128, 3.0)]


def timed(scenario: podway.Scenario, method: str, aggregation: str | int | None) -> tuple[str, podway.Assignment]:
    started = time.thread_time()  # that of the process would count BLAS threads that only wait

    def spent() -> float:
        return time.thread_time() - started

    result = podway.assign(
        scenario, method=method, aggregation=aggregation, gap=1e-5, stop=lambda: spent() > CPU_SECONDS
    )
    if result.carried_share < 1 or result.method != method:
        return "no flows", result
    return f"{spent():.2f}" if result.status == "optimal" else f"gap {result.gap:.0e}", result


def main() -> None:
    cases = {name: podway.load(DATA / "mnetgen" / f"{name}.nod") for name in ("64-4-1", "pds")}
    with tempfile.TemporaryDirectory() as folder:
        for nodes, count, slack in GENERATED:
            scenario = podway.load(write_case(Path(folder), nodes, count, slack=slack))
            cases[f"synthetic: {nodes} nodes, {count} commodities, slack {slack:g}"] = scenario
    podway.assign(cases["64-4-1"], method="accpm")  # loads the kernels
    header("case", "optimum", "links at capacity", *METHODS, "auto takes")
    for name, scenario in cases.items():
        cells, results = zip(*(timed(scenario, *each) for each in METHODS.values()), strict=True)
        best = min(results, key=lambda result: (-result.carried_share, result.gap))
        row(
            name, f"{best.objective:,.1f}", f"{best.links.congested.mean():.0%}", *cells, podway.assign(scenario).method
        )

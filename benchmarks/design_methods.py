"""All design methods on the five networks with 3% of their links optional, to a gap of 0.1%."""

from benchmarks.design import NETWORKS, cell, solve
from benchmarks.measure import header, row
from podway._design import DESIGN_METHODS

SECONDS = 20


def main() -> None:
    header("seconds, or (gap) at the limit", "scenarios", *DESIGN_METHODS)
    for network in NETWORKS:
        for scenarios in (1, 10, 50):
            results = (
                solve(network, 3, scenarios, method=each, gap=1e-3, time_limit=SECONDS) for each in DESIGN_METHODS
            )
            row(network, scenarios, *map(cell, results))
    header("seconds to a gap of", *DESIGN_METHODS)
    for gap in (0.05, 1e-4):
        results = (solve(NETWORKS[0], 1, method=each, gap=gap, time_limit=60) for each in DESIGN_METHODS)
        row(f"{gap:.2%} on Berlin-Friedrichshain-1", *map(cell, results))

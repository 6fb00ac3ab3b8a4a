"""Choosing among candidate links on road networks."""

import pandas as pd

import podway
from benchmarks.measure import DATA, header, row

NETWORKS = [
    "Berlin-Friedrichshain",
    "Berlin-Tiergarten",
    "Berlin-Prenzlauerberg-Center",
    "Berlin-Mitte-Center",
    "Anaheim",
]


def solve(network: str, share: int, scenarios: int = 1, **settings: object) -> podway.Design:
    scenario = podway.load(DATA / "tntp" / network)
    scenario = podway.draw_cases(scenario, scenarios) if scenarios > 1 else scenario
    candidates = pd.read_csv(DATA / "design" / f"{network}-{share}.csv")
    return podway.design(scenario, candidates=candidates, threads=2, **settings)


def cell(result: podway.Design) -> str:
    return f"{result.solve_seconds:.2f}" if result.status == "optimal" else f"({result.gap:.1%})"


def main() -> None:
    header("seconds to a gap of 0.1%", *(f"{share}% optional" for share in range(1, 6)))
    for network in NETWORKS:
        row(network, *(cell(solve(network, share, gap=1e-3, time_limit=30)) for share in range(1, 6)))
    header("50 scenarios", "seconds to a gap of 1%")
    row("Berlin-Friedrichshain-3", cell(solve(NETWORKS[0], 3, 50, gap=1e-2, time_limit=120)))

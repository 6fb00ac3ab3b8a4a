"""Sizing for 60 s, beside HiGHS on the compact model."""

import podway
from benchmarks.measure import DATA, header, isolated, row
from tests.design.tracks.instances import random_graph

SECONDS = 60


def solve(case: str, method: str) -> tuple[str, ...]:
    if case.startswith("random"):
        scenario, balances = random_graph(int(case.split()[1]), 10, seed=0)
    else:
        scenario = podway.load(DATA / "sndlib" / f"{case}.xml", directed=case == "sun")
        balances = None
    result = podway.size(scenario, balances=balances, method=method, gap=1e-6, time_limit=SECONDS)
    costs = result.convergence.objective.iloc[0], result.objective, result.lower_bound
    return *(f"{each:,.2f}" if each < 1e3 else f"{each:,.0f}" for each in costs), f"{result.solve_seconds:.1f}"


def main() -> None:
    header("network", "first design", "Podway", "its bound", "seconds", "peak memory", "compact model", "its bound")
    for case in ("polska", "pdh", "sun", "norway", "random 200", "random 500"):
        ours, memory = isolated(solve, case, "auto")
        row(case, *ours, memory, *isolated(solve, case, "compact")[0][1:3])
    prt()


def prt() -> None:
    header("twice the demand", "seconds", "km of track added", "its bound", "proven gap", "share that assign carries")
    for case, seconds in (("cologne-307", 20), ("cologne-city-150", 60)):
        scenario = podway.load(DATA / "prt" / case)
        result = podway.size(scenario.replace(demand=scenario.demand.replace(scale=2)), time_limit=seconds)
        figures = f"{result.solve_seconds:.0f}", f"{result.objective:.2f}", f"{result.lower_bound:.2f}"
        row(case, *figures, f"{result.gap:.1%}", podway.assign(result.scenario).carried_share)

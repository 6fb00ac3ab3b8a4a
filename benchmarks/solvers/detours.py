"""Assignment under a limit on detours, against the plain solve. Times are processor seconds, on one thread."""

import time
from statistics import median

import podway
from benchmarks.measure import DATA, header, row

CASE = "cologne-city-150"
LIMITS = [None, 1.5, 1.2, 1.1]


def timed(scenario: podway.Scenario, limit: float | None) -> tuple[podway.Assignment, float]:
    podway.assign(scenario, max_detour=limit, time_limit=0)  # loads the compiled code
    seconds = []
    for _ in range(3):
        started = time.process_time()
        result = podway.assign(scenario, max_detour=limit, threads=1)
        seconds.append(time.process_time() - started)
    return result, median(seconds)


def main() -> None:
    scenario = podway.load(DATA / "prt" / CASE)
    seconds = {}
    header("limit", "status", "trips that fit", "moving vehicles", "longest detour", "seconds", "times the plain solve")
    for limit in LIMITS:
        result, seconds[limit] = timed(scenario, limit)
        figures = f"{result.carried_share:.1%}", f"{result.fleet:,.1f}", f"{result.longest_detour:.3f}"
        row(limit or "none", result.status, *figures, f"{seconds[limit]:.2f}", f"{seconds[limit] / seconds[None]:.1f}")

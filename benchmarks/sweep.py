"""A sweep of 50 rows on one worker and on two."""

import time

import numpy as np

import podway
from benchmarks.measure import DATA, header, row


def main() -> None:
    scenario = podway.load(DATA / "prt" / "cologne-city-150")
    grid = {"demand_scale": np.linspace(0.6, 1.0, 10).tolist(), "reaction_s": [0.3, 0.35, 0.4, 0.45, 0.5]}
    podway.assign(scenario)
    header("workers", "seconds", "speed-up")
    seconds = []
    for workers in (1, 2):
        started = time.perf_counter()
        assert set(podway.sweep(scenario, grid, threads=workers).status) == {"optimal"}
        seconds.append(time.perf_counter() - started)
        row(workers, f"{seconds[-1]:.1f}", f"{seconds[0] / seconds[-1]:.2f}")

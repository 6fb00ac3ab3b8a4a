"""``podway study`` on each city's streets, from the command's start to its end."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import DATA, header, row

_BUDGET = 200e6


def study(*arguments: object) -> tuple[float, dict]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "podway", "study", *map(str, arguments), "--out", folder]
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - started, json.loads((Path(folder) / "summary.json").read_text())


def main() -> None:
    study("--sample", "--time-limit", 1)  # compiles the kernels
    header("streets", "seconds", "stations", "riders an hour", "mean wait (s)", "capital (M)", "gap", "benefit / cost")
    for city in ("berlin", "cologne", "portland"):
        seconds, found = study("--extract", *sorted((DATA / "osm").glob(f"{city}*")), "--budget", _BUDGET)
        row(
            city.title(),
            f"{seconds:.0f}",
            len(found["stations"]),
            f"{found['riders_per_hour']:,.0f}",
            f"{found['mean_wait_s']:.0f}",
            f"{found['capital'] / 1e6:.0f} {found['currency']}",
            f"{found['gap']:.0%}",
            f"{found['benefit_cost_ratio']:.2f}",
        )

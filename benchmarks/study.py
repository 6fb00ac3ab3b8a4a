"""``podway study`` on each city's streets, from the command's start to its end."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import podway
from benchmarks.measure import DATA, header, isolated, row
from podway._base import money
from podway._writing import ratio_text

_INVESTMENT = 200e6


def study(folder: Path, *arguments: object) -> tuple[float, dict]:
    command = [sys.executable, "-m", "podway", "study", *map(str, arguments), "--out", str(folder)]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started, json.loads((folder / "summary.json").read_text())


def verdict_seconds(path: Path) -> list[float]:
    """Return the seconds that the range, the bus and the sensitivities each add, with the loading of their kernels."""
    result = podway.appraise(podway.load(path))
    seconds = []
    for name in ("ratio_range", "bus", "sensitivity"):
        started = time.perf_counter()
        getattr(result, name)
        seconds.append(time.perf_counter() - started)
    return seconds


def main() -> None:
    cities = {city.title(): sorted((DATA / "osm").glob(f"{city}*")) for city in ("berlin", "cologne", "portland")}
    cities["Helsinki's centre"] = [DATA / "helsinki" / "helsinki-centre.osm.pbf"]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        study(folder, "--sample", "--effort", "quick")  # compiles the kernels
        header(
            *("streets", "seconds", "range, bus, sensitivities (s)", "stations", "riders a weekday", "mean wait (s)"),
            *("investment", "net present value", "the bus's", "bound", "benefit / cost", "finding"),
        )
        for city, files in cities.items():
            seconds, found = study(folder, "--extract", *files, "--investment", _INVESTMENT, "--effort", "normal")
            parts, _ = isolated(verdict_seconds, folder / "study.podway")
            amounts = (
                found["investment"],
                found["net_present_value"],
                found["bus"] and found["bus"]["net_present_value"],
                podway.load(folder / "study.podway").record.design_margin,
            )
            row(
                city,
                f"{seconds:.0f}",
                ", ".join(f"{each:.1f}" for each in parts),
                len(found["stations"]),
                f"{found['riders_per_day']:,.0f}",
                f"{found['mean_wait_s']:.0f}",
                *("" if each is None else money(each, found["currency"]) for each in amounts),
                ratio_text(found["benefit_cost_ratio"]),
                found["finding"],
            )

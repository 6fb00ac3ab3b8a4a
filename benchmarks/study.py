"""``podway study`` on each city's streets, from the command's start to its end."""

import itertools
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import podway
from benchmarks.measure import DATA, header, isolated, row
from podway._base import money
from podway._solving import EFFORTS
from podway._writing import ratio_text

_INVESTMENT = 200e6
_HELSINKI = DATA / "helsinki" / "helsinki-centre.osm.pbf"


def study(folder: Path, *arguments: object, **environment: str) -> tuple[float, dict]:
    command = [sys.executable, "-m", "podway", "study", *map(str, arguments), "--out", str(folder)]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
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


def first_and_later() -> None:
    """Print the seconds of the very first study, which compiles, and of the next; and the peak memory of either."""
    with tempfile.TemporaryDirectory() as temporary:
        arguments = Path(temporary), "--extract", _HELSINKI, "--investment", _INVESTMENT
        first_s, later_s = (study(*arguments, NUMBA_CACHE_DIR=f"{temporary}/kernels")[0] for _ in range(2))
    header("Helsinki's centre: the very first study (s)", "the next (s)", "ratio", "peak memory")
    memory = f"{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:,.0f} MB"
    row(f"{first_s:.0f}", f"{later_s:.0f}", f"{first_s / later_s:.2f}", memory)


def longer_search() -> None:
    """Print what a search ten times as long adds. It counts work, so the machine's load does not bear on it."""
    city = podway.prepare(podway.new(extracts=_HELSINKI))
    header("Helsinki's centre: work (s)", "present benefits (M)", "net present value (M)", "investment (M)")
    for work_s in (EFFORTS["normal"], 10 * EFFORTS["normal"]):
        with mock.patch.dict(EFFORTS, normal=work_s):
            found = podway.study(city, investment=_INVESTMENT).appraisal
        row(
            work_s,
            *(f"{each / 1e6:.1f}" for each in (found.present_benefits, found.net_present_value, found.investment)),
        )


def moving_stations() -> None:
    """Print what further sites add to the 30 stations of a new city. With the assumed bonus, some network pays."""
    city = podway.prepare(podway.new(extracts=_HELSINKI))
    header(
        *("Helsinki's centre, 120 M: bonus (min)", "sites", "seconds", "stations", "present benefits (M)"),
        *("net present value (M)", "investment (M)"),
    )
    for bonus, move in itertools.product((0, 15), (False, True)):
        scenario = city.replace(
            choice=city.choice.replace(bonus_minutes=bonus), building=city.building.replace(move_stations=move)
        )
        started = time.perf_counter()
        found = podway.study(scenario, investment=120e6).appraisal
        seconds = time.perf_counter() - started
        amounts = found.present_benefits, found.net_present_value, found.investment
        cells = bonus, "moving" if move else "30 fixed", f"{seconds:.0f}", len(found.scenario.stations)
        row(*cells, *(f"{each / 1e6:.1f}" for each in amounts))


def four_cities() -> None:
    cities = {city.title(): sorted((DATA / "osm").glob(f"{city}*")) for city in ("berlin", "cologne", "portland")}
    cities["Helsinki's centre"] = [_HELSINKI]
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


def main() -> None:
    first_and_later()
    four_cities()
    moving_stations()
    longer_search()

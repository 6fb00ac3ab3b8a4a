"""Reading made-up census and trip files, with ten times the rows against the time."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj

import podway
from benchmarks.measure import header, isolated, row

# The rows of about Germany's 100 m grid, and of Oregon's LODES flows.
ROWS = {"census grid": 3_100_000, "grid of ids alone": 3_100_000, "LODES flows": 1_600_000, "trip records": 1_600_000}
CENTRE = np.array([13.535, 52.432])  # of the Adlershof sample
BLOCKS = 100_000


def write(kind: str, rows: int, folder: Path) -> None:
    random = np.random.default_rng(0)
    if "grid" in kind:
        side = int(np.ceil(np.sqrt(rows)))
        middle = pyproj.Transformer.from_crs(4326, 3035, always_xy=True).transform(*CENTRE)
        x, y = (
            100 * (int(at / 100) - side // 2 + step)
            for at, step in zip(middle, divmod(np.arange(rows), side), strict=True)
        )
        ids = "CRS3035RES100mN" + pd.Series(y).astype("str") + "E" + pd.Series(x).astype("str")
        centres = {"x_mp_100m": x + 50, "y_mp_100m": y + 50} if kind == "census grid" else {}
        table = pd.DataFrame({"GITTER_ID_100m": ids, **centres, "Einwohner": random.integers(3, 60, rows)})
    elif kind == "LODES flows":
        blocks = 410_510_000_000_000 + np.arange(BLOCKS)
        (x, y) = random.normal(CENTRE, 0.05, (BLOCKS, 2)).T
        pd.DataFrame({"tabblk2020": blocks, "blklatdd": y, "blklondd": x}).to_csv(folder / "blocks.csv", index=False)
        table = pd.DataFrame({"w_geocode": random.choice(blocks, rows), "h_geocode": random.choice(blocks, rows)})
        table["S000"] = random.integers(1, 4, rows)
    else:
        points = random.normal(np.tile(CENTRE, 2), 0.01, (rows, 4)).round(6)
        table = pd.DataFrame(points, columns=["start_lng", "start_lat", "end_lng", "end_lat"])
        table["started_at"] = np.datetime64("2024-05-01") + random.integers(0, 31 * 86400, rows).astype("m8[s]")
    table.to_csv(folder / "table.csv", index=False, sep=";" if "grid" in kind else ",")


def read(kind: str, folder: Path) -> float:
    scenario = podway.new(sample="adlershof")
    reader = podway.read_places if "grid" in kind else podway.read_journeys
    zones = {"zones": folder / "blocks.csv"} if kind == "LODES flows" else {}
    start = time.perf_counter()
    reader(scenario, folder / "table.csv", **zones)  # type: ignore[operator]
    return time.perf_counter() - start


def main(scale: float = 1.0) -> None:
    header("file", "rows", "MB", "seconds", "peak memory", "seconds for a tenth", "ratio")
    for kind, rows in ROWS.items():
        measured = []
        for count in (int(rows * scale) // 10, int(rows * scale)):
            with tempfile.TemporaryDirectory() as folder:
                write(kind, count, Path(folder))
                size = (Path(folder) / "table.csv").stat().st_size / 1e6
                measured.append(isolated(read, kind, Path(folder)))
        (tenth, _), (seconds, memory) = measured
        row(kind, f"{count:,}", f"{size:.0f}", f"{seconds:.1f}", memory, f"{tenth:.1f}", f"{seconds / tenth:.1f}")

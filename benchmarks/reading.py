"""Reading made-up census, trip and timetable files, with ten times the rows against the time."""

import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj

import podway
from benchmarks.measure import header, isolated, row

# The rows of about Germany's 100 m grid, of Oregon's LODES flows, and of Berlin's stop times.
ROWS = {
    "census grid": 3_100_000,
    "grid of ids alone": 3_100_000,
    "LODES flows": 1_600_000,
    "trip records": 1_600_000,
    "GTFS feed": 5_800_000,
}
CENTRE = np.array([13.535, 52.432])  # of the Adlershof sample
BLOCKS = 100_000
CALLS_A_TRIP = 25
TRIPS_A_LINE = 150
POINTS_A_SHAPE = 3_750


def write_feed(rows: int, path: Path) -> None:
    """Write a feed with so many stop times. A quarter of its lines cross the sample, and every fifth is a tram."""
    random = np.random.default_rng(0)
    lines = max(rows // (CALLS_A_TRIP * TRIPS_A_LINE), 1)
    stops = ["stop_id,stop_name,stop_lon,stop_lat\n"]
    routes = ["route_id,route_short_name,route_type\n"]
    trips = ["route_id,service_id,trip_id,trip_headsign,shape_id\n"]
    courses = []
    for line in range(lines):
        middle = CENTRE + (random.normal(0, 0.01, 2) if line % 4 == 0 else random.uniform(0.2, 1, 2))
        angle = random.uniform(0, 2 * np.pi)
        reach = 0.06 * np.array([np.cos(angle), np.sin(angle)])
        courses.append((middle - reach, middle + reach))
        for call, (x, y) in enumerate(np.linspace(*courses[-1], CALLS_A_TRIP)):
            stops.append(f'"de:11000:9{line:05}{call:03}::1","Straße {line}/{call}",{x:.6f},{y:.6f}\n')
        routes.append(f"{line},L{line},{700 if line % 5 else 900}\n")
        trips += [f'{line},{trip % 3},2{line:05}{trip:03},"Ziel {line}",{line}\n' for trip in range(TRIPS_A_LINE)]
    calendar = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    for service, days in enumerate(["1,1,1,1,1,0,0", "0,0,0,0,0,1,0", "0,0,0,0,0,0,1"]):
        calendar += f"{service},{days},20250101,20251213\n"
    clock = [f"{at // 3600:02}:{at // 60 % 60:02}:{at % 60:02}" for at in range(26 * 3600)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in {"stops": stops, "routes": routes, "trips": trips, "calendar": [calendar]}.items():
            archive.writestr(f"{name}.txt", "".join(text))
        with archive.open("stop_times.txt", "w") as file:
            file.write(
                b"trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type,stop_headsign\n"
            )
            for line in range(lines):
                text = [
                    f'2{line:05}{trip:03},"{clock[at]}","{clock[at]}","de:11000:9{line:05}{call:03}::1",{call},0,0,"Ziel"\n'
                    for trip in range(TRIPS_A_LINE)
                    for call in range(CALLS_A_TRIP)
                    for at in [5 * 3600 + 420 * trip + 90 * call + line % 420]
                ]
                file.write("".join(text).encode())
        with archive.open("shapes.txt", "w") as file:
            file.write(b"shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\n")
            for line, course in enumerate(courses):
                points = enumerate(np.linspace(*course, POINTS_A_SHAPE).tolist())
                file.write("".join(f"{line},{x:.8f},{y:.8f},{at}\n" for at, (x, y) in points).encode())


def write(kind: str, rows: int, folder: Path) -> int:
    """Write a file of some kind, and return its bytes, unpacked."""
    if kind == "GTFS feed":
        write_feed(rows, folder / "feed.zip")
        with zipfile.ZipFile(folder / "feed.zip") as archive:
            return sum(entry.file_size for entry in archive.infolist())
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
    return (folder / "table.csv").stat().st_size


def read(kind: str, folder: Path) -> float:
    scenario = podway.new(sample="adlershof")
    reader = podway.read_places if "grid" in kind else podway.read_journeys
    zones = {"zones": folder / "blocks.csv"} if kind == "LODES flows" else {}
    start = time.perf_counter()
    if kind == "GTFS feed":
        podway.read_transit(scenario, folder / "feed.zip")
    else:
        reader(scenario, folder / "table.csv", **zones)  # type: ignore[operator]
    return time.perf_counter() - start


def main(scale: float = 1.0) -> None:
    header("file", "rows", "MB", "seconds", "peak memory", "seconds for a tenth", "ratio")
    for kind, rows in ROWS.items():
        measured = []
        for count in (int(rows * scale) // 10, int(rows * scale)):
            with tempfile.TemporaryDirectory() as folder:
                size = write(kind, count, Path(folder)) / 1e6
                measured.append(isolated(read, kind, Path(folder)))
        (tenth, _), (seconds, memory) = measured
        row(kind, f"{count:,}", f"{size:.0f}", f"{seconds:.1f}", memory, f"{tenth:.1f}", f"{seconds / tenth:.1f}")

"""The samples that need no internet."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import resources

import numpy as np
import pandas as pd

from podway._base import require_choice
from podway._model import (
    GENERATED_CREDIT,
    MAIN_ROADS,
    OSM_CREDIT,
    LocalPlane,
    Point,
    Scenario,
    Street,
    distance_m,
    station_points,
    surroundings_of,
)
from podway._reading import Extract, File, read_extracts


@dataclass(frozen=True)
class Sample:
    name: str
    credit: str
    extract: Callable[[], Extract]
    roads: tuple[str, ...]
    stations: int | None
    trips_per_hour: float | None = None  # for one without buildings
    railway_station: tuple[str, Point] | None = None

    def with_railway(self, scenario: Scenario) -> Scenario:
        """Make the station nearest the railway the home of half of all commuters, and put the railway on the map."""
        if self.railway_station is None:
            return scenario
        name, place = self.railway_station
        stations = scenario.stations
        nearest = int(distance_m(station_points(scenario), np.array(place)).argmin())
        stations.loc[nearest, ["name", "residents"]] = name, stations.residents.sum()
        landmarks = pd.DataFrame([{"name": name, "kind": "rail", "x": place[0], "y": place[1]}])
        return scenario.replace(stations=stations, surroundings=replace(surroundings_of(scenario), landmarks=landmarks))


def _helsinki() -> Extract:
    data = resources.files("podway_data").joinpath("helsinki/map.json.xz").read_bytes()
    return replace(read_extracts([File("map.json.xz", data)]), notes=[])


def _adlershof() -> Extract:
    text = resources.files("podway_data").joinpath("adlershof/streets.csv").read_text(encoding="utf-8")
    streets = []
    for row in csv.DictReader(text.splitlines()):
        values = [float(value) for value in row["points"].split()]
        points = list(zip(values[::2], values[1::2], strict=True))
        nodes = [
            row["from_node"],
            *((row["from_node"], row["to_node"], at) for at in points[1:-1]),
            row["to_node"],
        ]
        streets.append(Street(nodes, points, row["highway"], row["name"], row["one_way"] == "1", float(row["kph"])))
    return Extract(streets)


def _grid() -> Extract:
    """Return nine streets by nine, 400 m apart, in the open sea at 0° north, 0° east."""
    size = 9
    plane = LocalPlane(np.zeros(2))
    streets = []
    for line in range(size):
        for name, nodes in (
            (f"Avenue {chr(ord('A') + line)}", [(line, step) for step in range(size)]),
            (f"Street {line + 1}", [(step, line) for step in range(size)]),
        ):
            points = [(x, y) for x, y in plane.degrees(400.0 * np.array(nodes)).tolist()]
            streets.append(Street(nodes, points, "secondary" if line % 2 else "tertiary", name))
    return Extract(streets)


SAMPLES = {
    "adlershof": Sample(
        "Berlin-Adlershof",
        OSM_CREDIT,
        _adlershof,
        (*MAIN_ROADS, "residential"),
        16,
        14_000,
        ("S Adlershof", (13.5400, 52.4345)),
    ),
    "helsinki": Sample("Central Helsinki", OSM_CREDIT, _helsinki, (*MAIN_ROADS, "residential"), 10),
    "grid": Sample("Grid city (generated)", GENERATED_CREDIT, _grid, MAIN_ROADS, 20, 26_000),
}


def sample_name(text: str) -> str:
    """Return the key in `SAMPLES` that a user means."""
    name = text.lower().removeprefix("berlin-")
    require_choice("sample", name, SAMPLES)
    return name

"""Riders and siting for 2,500 places and 60 stations: Cologne with its households, and Helsinki with its timetable."""

import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import podway
from benchmarks.measure import DATA, header, isolated, row
from podway._demand import market_of

_PEOPLE_A_HOUSEHOLD = 1.9
_PLACES = 2500
_STATIONS = 60
_SCATTER_DEGREES = 0.0004
_STEP_DEGREES = 0.0007  # about 90 m


def cologne() -> podway.Scenario:
    streets = podway.new(extracts=sorted((DATA / "osm").glob("cologne*")))
    households = DATA / "census" / "zensus2011-100m-cologne-households.csv.gz"
    return podway.add(streets, places=households, factor=_PEOPLE_A_HOUSEHOLD)


def helsinki() -> podway.Scenario:
    folder = DATA / "helsinki"
    city = podway.new(extracts=folder / "helsinki-centre.osm.pbf", stations=4)
    city = podway.read_places(city, folder / "paavo-2020-postal-areas.geojson.gz")
    return podway.read_transit(city, folder / "hsl-2022-02-22.zip")


def with_all_places(scenario: podway.Scenario) -> podway.Scenario:
    """Split a scenario's places until there are 2,500. The totals stay."""
    assert scenario.places is not None
    table = scenario.places.table
    split = np.arange(_PLACES) % len(table)
    parts = table.iloc[split].reset_index(drop=True)
    parts[["residents", "jobs"]] /= np.bincount(split)[split, None]
    scatter = np.random.default_rng(0).uniform(-_SCATTER_DEGREES, _SCATTER_DEGREES, (_PLACES - len(table), 2))
    parts.loc[len(table) :, ["x", "y"]] += scatter
    return scenario.replace(places=replace(scenario.places, table=parts))


def opened(path: Path) -> podway.Scenario:
    podway.site(podway.new(sample="adlershof", stations=4), 4)  # loads the kernels
    return podway.load(path)


def build_market(path: Path) -> str:
    scenario = opened(path)
    started = time.perf_counter()
    market_of(scenario)
    return f"{time.perf_counter() - started:.1f}"


def site_and_move(path: Path) -> list[str]:
    scenario = opened(path)
    market_of(scenario)
    started = time.perf_counter()
    last = podway.site(scenario, _STATIONS).riders
    siting_s = time.perf_counter() - started
    edits_s = []
    stations = last.scenario.stations.merge(last.scenario.network.nodes, on="node_id")
    for station in stations[:5].itertuples():
        place = (station.x + _STEP_DEGREES, station.y + _STEP_DEGREES)
        started = time.perf_counter()
        last = podway.riders(podway.move_station(last.scenario, station.station_id, place), start=last.flows)
        edits_s.append(time.perf_counter() - started)
    return [str(len(stations)), f"{siting_s:.1f}", f"{statistics.median(edits_s):.2f}"]


def main() -> None:
    moving = "from moving a station to riders and flows (s)"
    header("city", "places", "market (s)", "its peak memory", "stations", "siting (s)", moving)
    row("target", "", "10", "1,500 MB", "", "", "0.3")
    with tempfile.TemporaryDirectory() as folder:
        for name, city in (("Cologne", cologne), ("Helsinki, with its timetable", helsinki)):
            path = Path(folder) / "city.podway"
            podway.save(with_all_places(city()), path)
            row(name, f"{_PLACES:,}", *isolated(build_market, path), *isolated(site_and_move, path)[0])

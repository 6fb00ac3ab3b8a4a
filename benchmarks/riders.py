"""Riders and siting on Cologne's streets, with its census households as places."""

import statistics
import time

import podway
from benchmarks.measure import DATA, header, isolated, row

_PEOPLE_A_HOUSEHOLD = 1.9


def cologne() -> podway.Scenario:
    streets = podway.new(extracts=sorted((DATA / "osm").glob("cologne*")))
    households = DATA / "census" / "zensus2011-100m-cologne-households.csv.gz"
    return podway.add(streets, places=households, factor=_PEOPLE_A_HOUSEHOLD)


def measure() -> list[str]:
    scenario = podway.site(cologne(), 10).scenario  # loads the kernels
    started = time.perf_counter()
    last = podway.site(scenario, 60).riders
    siting_s, edits_s = time.perf_counter() - started, []
    places = last.places.sample(5, random_state=0, weights="riders")
    for station_id, place in zip(last.scenario.stations.station_id, places.itertuples(), strict=False):
        started = time.perf_counter()
        last = podway.riders(podway.move_station(last.scenario, station_id, (place.x, place.y)), start=last.flows)
        edits_s.append(time.perf_counter() - started)
    return [f"{len(scenario.places.table):,}", "60", f"{siting_s:.1f}", f"{statistics.median(edits_s):.2f}"]


def main() -> None:
    header("places", "stations", "siting (s)", "from moving a station to riders and flows (s)", "peak memory")
    cells, memory = isolated(measure)
    row(*cells, memory)

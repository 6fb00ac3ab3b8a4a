"""Riders and siting on Cologne's streets, with its census households as places."""

import statistics
import time

import podway
from benchmarks.measure import DATA, header, isolated, row

_PEOPLE_A_HOUSEHOLD = 1.9
_STEP_DEGREES = 0.0007  # about 90 m


def cologne() -> podway.Scenario:
    streets = podway.new(extracts=sorted((DATA / "osm").glob("cologne*")))
    households = DATA / "census" / "zensus2011-100m-cologne-households.csv.gz"
    return podway.add(streets, places=households, factor=_PEOPLE_A_HOUSEHOLD)


def measure() -> list[str]:
    scenario = podway.site(cologne(), 10).scenario  # loads the kernels
    started = time.perf_counter()
    last = podway.site(scenario, 60).riders
    siting_s = time.perf_counter() - started
    edits_s = []
    stations = last.scenario.stations.merge(last.scenario.network.nodes, on="node_id")
    for station in stations[:5].itertuples():
        place = (station.x + _STEP_DEGREES, station.y + _STEP_DEGREES)
        started = time.perf_counter()
        last = podway.riders(podway.move_station(last.scenario, station.station_id, place), start=last.flows)
        edits_s.append(time.perf_counter() - started)
    return [f"{len(scenario.places.table):,}", "60", f"{siting_s:.1f}", f"{statistics.median(edits_s):.2f}"]


def main() -> None:
    header("places", "stations", "siting (s)", "from moving a station to riders and flows (s)", "peak memory")
    cells, memory = isolated(measure)
    row(*cells, memory)

"""Systems that exist, taken out of today's transit and offered to the riders model as if they were new.

Each has its timetable's waits and rides, transit's fare and no stairs. Streets are a square lattice, as the reference
data have no map of either whole area.
"""

from dataclasses import replace
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely
from scipy.stats import spearmanr

import podway
from benchmarks import survey
from benchmarks.measure import DATA, header, row
from podway._demand import (
    Offer,
    StopPaths,
    Tariff,
    access_to,
    change_minutes,
    choose,
    counts_table,
    market_of,
    span_profile,
    transit_network,
)
from podway._model import MODES, LocalPlane, Surroundings, Transit, points_in
from podway._reading import read_counts

_STOP_REACH_M = 2000.0  # as for the stops of today's lines
_BONUS_MINUTES = 5.0


class Fit(NamedTuple):
    """Modelled over counted in all, and the rank correlation of the parts."""

    ratio: float
    rank: float

    @classmethod
    def of(cls, modelled: np.ndarray, counted: np.ndarray) -> "Fit":
        return cls(float(modelled.sum() / counted.sum()), float(spearmanr(modelled, counted).statistic))


def lattice_city(zones: str, box: tuple[float, ...], spacing_m: float, percent: tuple[int, ...]) -> podway.Scenario:
    """Return the zones within a box, with their people and a lattice of streets."""
    land = geopandas.read_file(f"/vsigzip/{DATA / zones}").make_valid().union_all().intersection(shapely.box(*box))
    plane = LocalPlane(np.array(box).reshape(2, 2).mean(axis=0))
    low, high = plane.metres(np.array(box).reshape(2, 2))
    grid = np.stack(np.meshgrid(*(np.arange(low[axis], high[axis], spacing_m) for axis in range(2))), axis=-1)
    points = plane.degrees(grid.reshape(-1, 2))
    node = np.arange(len(points)).reshape(grid.shape[:2])
    ends = np.vstack([np.column_stack([each[:-1].ravel(), each[1:].ravel()]) for each in (node, node.T)])
    ends = ends[shapely.contains_xy(land, points)[ends].all(axis=1)]
    paths = pd.DataFrame(
        {"from_node": ends[:, 0], "to_node": ends[:, 1], "geometry": shapely.linestrings(points[ends])}
    )
    nodes = pd.DataFrame(points[ends[0]], columns=["x", "y"]).assign(node_id=[0, 1])
    link = pd.DataFrame({"link_id": [1], "from_node_id": [0], "to_node_id": [1], "length_m": [spacing_m]})
    city = podway.Scenario(
        podway.Network(nodes, link),
        pd.DataFrame(),
        podway.Demand(pd.DataFrame()),
        surroundings=Surroundings(pd.DataFrame({"geometry": [land]}), paths, pd.DataFrame(), pd.DataFrame()),
        choice=podway.ModeChoice(**{f"{mode}_share": share for mode, share in zip(MODES, percent, strict=True)}),
    )
    return podway.read_places(city, DATA / zones)


def only(transit: Transit, kept: pd.Series) -> Transit:
    """Return a timetable with some of its stops."""
    calls = transit.calls[kept.to_numpy()[transit.calls.stop]]
    return replace(
        transit, stops=transit.stops[kept], calls=calls.assign(stop=(kept.cumsum() - 1).to_numpy()[calls.stop])
    )


def offered(city: podway.Scenario, system: Transit, bonus_minutes: float = 0.0) -> tuple[np.ndarray, StopPaths]:
    """Return a day's riders between the stops of a system that is offered to a city, and their paths."""
    assert city.surroundings is not None
    market = market_of(city)
    points = points_in(system.stops)
    metres = market.ways.plane.metres(points)
    paths = StopPaths(transit_network(city.surroundings, system).rides, change_minutes(metres, metres))
    tariff = Tariff.of(city)
    rides = np.where(np.eye(len(points), dtype=bool), np.inf, paths.minutes)
    offer = Offer(access_to(market, points, _STOP_REACH_M, tariff), rides, tariff, bonus_minutes)
    profile = span_profile(city.replace(counts=None), market)
    return choose(market, offer, profile.assign(hour=profile.day)).trips, paths


def bart() -> Fit:
    """Return how BART's trips within San Francisco fit, by pair of stations."""
    folder = DATA / "san-francisco"
    city = lattice_city(
        "san-francisco/mtc-2015-zones.geojson.gz", (-122.515, 37.707, -122.37, 37.812), 150, (25, 2, 47, 26)
    )
    system = podway.read_transit(city, folder / "bart-2009-weekday-sf.zip").transit
    assert system is not None
    trips, _ = offered(city, system)
    codes = system.stops.ids  # each station is one row of the feed
    counts = pd.read_csv(folder / "bart-2017-station-pairs.csv")
    counted = counts.pivot(index="origin", columns="destination", values="weekday_trips")
    counted = counted.reindex(index=codes, columns=codes).to_numpy(float)
    pairs = np.triu(np.isfinite(counted), 1)
    return Fit.of((trips + trips.T)[pairs], (counted + counted.T)[pairs])


def helsinki() -> dict[str, Fit]:
    """Return how ``all`` of today's boardings fit, the ``trams``, and the ``trams with a bonus``, by stop."""
    folder = DATA / "helsinki"
    city = lattice_city(
        "helsinki/paavo-2020-postal-areas.geojson.gz", (24.86, 60.148, 25.0, 60.225), 130, (36, 11, 22, 31)
    )
    city = podway.read_places(city, folder / "hsy-2021-population-250m.geojson.gz")
    city = podway.read_transit(city, folder / "hsl-2022-02-22.zip", hour=8)
    city = read_counts(city, folder / "hsl-boardings-2016-11.csv.gz")
    city = city.replace(choice=city.choice.replace(joint_ticket=True))
    stops = counts_table(city, market_of(city))
    assert stops is not None
    assert city.transit is not None
    stations = stops[stops.kind.isin(["rail", "subway"])]
    fits = {"all": Fit(Fit.of(stops.modelled, stops.counted).ratio, Fit.of(stations.modelled, stations.counted).rank)}

    is_tram = city.transit.stops.kind == "tram"
    trams = only(city.transit, is_tram)
    without = city.replace(transit=only(city.transit, ~is_tram))
    for name, bonus in (("trams", 0.0), ("trams with a bonus", _BONUS_MINUTES)):
        trips, paths = offered(without, trams, bonus)
        first, last = np.nonzero(trips)
        modelled = trams.stops.assign(riders=paths.stop_use(first, last, trips[first, last]) / 2)
        both = modelled.merge(stops, on=["kind", "x", "y"])
        fits[name] = Fit.of(both.riders, both.counted)
    return fits


def main() -> None:
    fits = helsinki()
    header("system", "modelled over counted", "rank correlation")
    for name, fit in (
        ("BART within San Francisco, by pair of stations", bart()),
        ("Helsinki: all of today's boardings; rank of the rail and metro stations", fits["all"]),
        ("Helsinki's trams, by stop", fits["trams"]),
        (f"The same with a bonus of {_BONUS_MINUTES:g} minutes", fits["trams with a bonus"]),
    ):
        row(name, f"{fit.ratio:.2f}", f"{fit.rank:.2f}")
    survey.main()

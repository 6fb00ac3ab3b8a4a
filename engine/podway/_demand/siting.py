"""The entry point of siting: where stations win the most riders."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from podway._assignment import Arcs
from podway._base import Bools, Floats, InputError, summary_html
from podway._demand.choice import Access, Tariff, best_paths, choose, diversion, minutes_to_beat, station_minutes
from podway._demand.covering import Covering
from podway._demand.market import Market, market_of
from podway._demand.modes import TRANSIT
from podway._demand.result import Riders
from podway._demand.riders import offer_of, riders
from podway._demand.spans import span_profile
from podway._demand.transit_paths import CHANGE_MINUTES, WEIGHTED_MINUTES_A_METRE
from podway._model import (
    Network,
    Plane,
    Scenario,
    distance_m,
    fresh_ids,
    line_lengths_m,
    link_ends,
    link_lines,
    node_points,
    place_nodes,
    points_in,
    positions,
    station_points,
    street_names,
    surroundings_of,
    too_narrow_links,
)

_SITE_SPACING_M = 75.0  # between the sites that are tried: less finds slightly better ones, more slowly
_MOST_SITES = 8000
LEAST_APART_M = 200.0  # stations need room for their ramps
_FURTHER_SITES = 120  # offered to a search: more take it longer to prepare, and to find the best ones
_OFFERED_APART_M = 90.0  # between those: a shift by less changes few walks
_LEAST_SET = 15
# The walk at which a station keeps half of the riders that it would win next door. With it, 85% of the walks to a
# lone station on evenly used land are within 524 m, as El-Geneidy et al. (2014) observed at bus stops.
_HALVING_WALK_M = 320.0
# Where all within reach ride, a longer walk loses nobody. The halving walk is then this share of the reach.
_ALL_RIDE_HALVING = 0.6
_CURVE_POINTS = 40  # between these, the curve of riders against stations is drawn straight
_HALVING_CHANGE_M = 160.0  # as the halving walk, from the stop of a line across the edge
_LEAST_SHARE = 1e-3  # of transit's riders: where PRT would win nobody, stations still go where people travel
_TUNNEL_WIDTH_M = 20.0
_NAMING_M = 250.0


@dataclass(frozen=True, eq=False)
class Siting:
    """Stations where they win the most riders. Returned by `site`.

    Attributes
    ----------
    riders
        Who would ride them. Its scenario is also this one's `scenario`.
    stations
        The locked ones, then the others by what they add: the ``riders`` an hour with all stations up to each, and
        those that it has ``added``. Both are estimated without congestion, and scaled to the total.
    """

    riders: Riders
    stations: pd.DataFrame

    @property
    def scenario(self) -> Scenario:
        """The scenario with these stations, and their riders as its trips."""
        return self.riders.scenario

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them."""
        return self.riders.summary() | {"stations": self.stations.to_dict("records")}

    def _repr_html_(self) -> str:
        rows = [(row.name, f"+{row.added:,.0f}") for row in self.stations[:15].itertuples()]
        return summary_html(f"{len(self.stations)} stations, {self.riders.riders_per_hour:,.0f} riders an hour", rows)


def site(scenario: Scenario, stations: int, *, threads: int | None = None) -> Siting:
    """Place this many stations in all, anywhere along the built guideway, for the most riders.

    The scenario's `locked_stations` stay, and count among them. All others are replaced. It is a heuristic, which
    prefers short walks and proves no bound.
    """
    market = market_of(scenario)
    sited = with_sited_stations(scenario, stations)
    result = riders(sited, threads=threads)
    return Siting(result, _curve(result, market))


def with_sited_stations(scenario: Scenario, count: int, *, or_fewer: bool = False) -> Scenario:
    """Return the scenario with its locked stations and then the new ones, by what they add, and with no trips.

    With `or_fewer`, two are enough where there is no room for all.
    """
    market = market_of(scenario)
    network = scenario.network
    is_locked = scenario.stations.station_id.isin(scenario.locked_stations).to_numpy()
    locked = scenario.stations[is_locked]
    if not max(2, len(locked)) <= count <= 2000:
        raise InputError(f"Site {max(2, len(locked))} to 2,000 stations: the locked ones count among them.")
    usable = _usable_links(scenario)
    points = np.vstack([station_points(scenario)[is_locked], _outside_tunnels(scenario, _sites(network, usable))])
    metres = Plane(network).metres(points)
    cover = _cover(scenario, market, points)
    covering = Covering(_worth(scenario, market), cover, KDTree(metres).query_ball_point(metres, LEAST_APART_M))
    chosen = covering.choose(list(range(len(locked))), count - len(locked))
    if len(locked) + len(chosen) < (2 if or_fewer else count):
        raise InputError(
            f"The built guideway has room for {len(locked) + len(chosen):,} stations "
            f"that are {LEAST_APART_M:.0f} m apart, not {count:,}."
        )
    network, nodes = place_nodes(network, points[chosen], usable) if chosen else (network, [])
    ids = fresh_ids(locked.station_id, "S")
    added = pd.DataFrame({"station_id": [next(ids) for _ in nodes], "node_id": nodes})
    added["name"] = _names(scenario, network, nodes, set(locked.name))
    demand = scenario.demand.replace(trips=pd.DataFrame(), model=None)
    return scenario.replace(network=network, stations=pd.concat([locked, added]), demand=demand, cases=())


def with_further_sites(scenario: Scenario, usable: Bools) -> Scenario:
    """Return the scenario with further, unnamed stations on the `usable` links, for a search to choose among.

    They come in sets. Each set alone would serve the area well, and keeps a little away from all sites before it.
    """
    market = market_of(scenario)
    network = scenario.network
    own = scenario.stations
    points = np.vstack([station_points(scenario), _outside_tunnels(scenario, _sites(network, usable))])
    metres = Plane(network).metres(points)
    tree = KDTree(metres)
    covering = Covering(
        _worth(scenario, market), _cover(scenario, market, points), tree.query_ball_point(metres, LEAST_APART_M)
    )
    locked = np.flatnonzero(own.station_id.isin(scenario.locked_stations)).tolist()
    barred = np.zeros(len(points), bool)
    chosen: list[int] = []
    newest = list(range(len(own)))
    while newest and len(chosen) < _FURTHER_SITES:
        barred[np.concatenate(tree.query_ball_point(metres[newest], _OFFERED_APART_M))] = True
        newest = covering.greedy(locked, min(max(len(own), _LEAST_SET), _FURTHER_SITES - len(chosen)), barred)
        chosen += newest
    if not chosen:
        return scenario
    network, nodes = place_nodes(network, points[chosen], usable)
    ids = fresh_ids(own.station_id, "S")
    added = pd.DataFrame({"station_id": [next(ids) for _ in nodes], "node_id": nodes})
    return scenario.replace(network=network, stations=pd.concat([own, added]))


def with_names_for(scenario: Scenario, unnamed: Bools) -> Scenario:
    """Return the scenario with these stations named after what is near them."""
    stations = scenario.stations
    nodes = stations.node_id[unnamed].tolist()
    stations.loc[unnamed, "name"] = _names(scenario, scenario.network, nodes, set(stations.name[~unnamed]))
    return scenario.replace(stations=stations)


def _usable_links(scenario: Scenario) -> Bools:
    """Return the built links of the largest part in which all nodes reach each other.

    Those that are too narrow are left out, unless they are most of it.
    """
    links = scenario.network.links
    ends = link_ends(scenario.network)
    part = Arcs.built(scenario).graph.strong_parts()
    main = np.bincount(part).argmax()
    usable = (links.built & (links.tracks > 0)).to_numpy() & (part[ends.tail] == main) & (part[ends.head] == main)
    if not usable.any():
        raise InputError("No built links form a loop or a two-way line for stations to stand on.")
    wide = usable & ~too_narrow_links(scenario)
    return wide if links.length_m[wide].sum() > links.length_m[usable].sum() / 2 else usable


def _sites(network: Network, usable: Bools) -> Floats:
    """Return the ends of the usable links, and evenly spaced points along them."""
    lines = link_lines(network)[usable]
    lengths = line_lengths_m(lines)
    parts = np.maximum(np.round(lengths / max(_SITE_SPACING_M, lengths.sum() / _MOST_SITES)), 1).astype(int)
    line = np.repeat(np.arange(len(lines)), parts + 1)
    along = (np.arange(len(line)) - np.searchsorted(line, line)) / parts[line]
    return np.unique(
        shapely.get_coordinates(shapely.line_interpolate_point(lines[line], along, normalized=True)), axis=0
    )


def _outside_tunnels(scenario: Scenario, sites: Floats) -> Floats:
    features = surroundings_of(scenario).features
    plane = Plane(scenario.network)
    tunnels = shapely.transform(features.geometry[features.kind == "tunnel"].to_numpy(), plane.metres)
    inside = shapely.STRtree(tunnels).query(shapely.points(plane.metres(sites)), "dwithin", _TUNNEL_WIDTH_M)[0]
    return np.delete(sites, inside, axis=0)


def _cover(scenario: Scenario, market: Market, sites: Floats) -> sparse.csr_array:
    """Return for each site and end the share of the end's riders that a station there would keep."""
    walks = market.ways.within(sites, scenario.choice.walk_reach_m)
    halving_m = _ALL_RIDE_HALVING * scenario.choice.walk_reach_m if market.all_ride else _HALVING_WALK_M
    willing = 0.5 ** ((walks.metres / halving_m) ** 2)
    of_places = sparse.csr_array((willing, walks.target, walks.first), shape=(len(sites), market.paths.places))
    change_m = (market.paths.line_change_minutes(sites) - CHANGE_MINUTES) / WEIGHTED_MINUTES_A_METRE
    of_lines = sparse.csr_array(0.5 ** ((change_m / _HALVING_CHANGE_M) ** 2))
    return sparse.hstack([of_places, of_lines], "csr", np.float32)


def _worth(scenario: Scenario, market: Market) -> sparse.csr_array:
    """Return the riders a day that each pair of ends would give if each had a station close by."""
    sample = market.sample
    way_m = market.ways.way_m[
        np.minimum(sample.origin, market.paths.places - 1), np.minimum(sample.destination, market.paths.places - 1)
    ]
    way_m[market.is_leg] = market.paths.leg_metres(sample.origin[market.is_leg], sample.destination[market.is_leg])
    # A journey of a few hundred metres has the same station at both ends, or walks.
    worth = sample.volume.sum(axis=1) * np.clip((way_m - LEAST_APART_M) / (2 * LEAST_APART_M), 0, 1)
    if not market.all_ride:
        tariff = Tariff.of(scenario)
        minutes = station_minutes(scenario) + 0.06 * way_m / scenario.network.links.speed_kph.median()
        minutes += market.is_leg * (CHANGE_MINUTES + tariff.feeder * tariff.minutes_a_unit)
        saving = minutes_to_beat(market, tariff, scenario.choice.bonus_minutes) - minutes
        share, _ = diversion(
            np.maximum(saving - WEIGHTED_MINUTES_A_METRE * _HALVING_WALK_M, 0), market.shares[:, TRANSIT]
        )
        worth *= share + _LEAST_SHARE * market.shares[:, TRANSIT]
    return sparse.csr_array(
        (worth, (sample.origin, sample.destination)), shape=(market.paths.ends,) * 2, dtype=np.float32
    )


def _curve(result: Riders, market: Market) -> pd.DataFrame:
    """Return the riders with the first station, the first two, and so on."""
    scenario = result.scenario
    count = len(scenario.stations)
    offer = offer_of(scenario)
    served = best_paths(market, offer).row  # fewer stations serve no other pairs
    profile = span_profile(scenario, market)[["hour"]]
    sizes = np.unique(np.linspace(1, count, _CURVE_POINTS).round().astype(int))
    totals = []
    for size in sizes:
        access = Access(*(table[..., :size] for table in offer.access))
        first_few = offer._replace(access=access, ride_minutes=offer.ride_minutes[:size, :size])
        totals.append(choose(market, first_few, profile, served).trips.sum())
    curve = np.interp(np.arange(1, count + 1), sizes, totals) * result.riders_per_hour / (totals[-1] or 1)
    table = scenario.stations[["station_id", "name"]]
    return table.assign(
        locked=table.station_id.isin(scenario.locked_stations), riders=curve, added=np.diff(curve, prepend=0)
    )


def _names(scenario: Scenario, network: Network, nodes: list[str], taken: set[str]) -> list[str]:
    """Name each station after the weightiest stop or landmark nearby whose name is free, or else after its street."""
    marks = surroundings_of(scenario).landmarks
    if scenario.transit is not None:
        marks = pd.concat([scenario.transit.stops[list(marks.columns)], marks], ignore_index=True)
    # A railway station 200 m away says more than a bus stop next door.
    handicap = (
        marks.kind.map({"rail": 0, "subway": 60, "university": 120, "hospital": 120})
        .astype(float)
        .fillna(220)
        .to_numpy()
    )
    rows = positions(network.nodes.node_id, pd.Series(nodes, dtype="str"), "")
    away = distance_m(node_points(network)[rows][:, None], points_in(marks)[None])
    score = np.where((away <= _NAMING_M) & (marks.name != "").to_numpy(), away + handicap, np.inf)
    names = [""] * len(nodes)
    taken = set(taken)
    for flat in np.argsort(score, axis=None, kind="stable")[: np.isfinite(score).sum()]:
        station, mark = divmod(int(flat), len(marks))
        if not names[station] and marks.name[mark] not in taken:
            names[station] = marks.name[mark]
            taken.add(names[station])
    unnamed = [at for at, name in enumerate(names) if not name]
    for at, name in zip(unnamed, street_names(network, rows[unnamed].tolist(), taken), strict=True):
        names[at] = name
    return names

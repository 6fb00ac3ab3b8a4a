"""One journey leg by leg: today's best way beside the best one by PRT."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from podway._analysis.travel_times.paths import nearest_place, path_finder
from podway._assignment import Assignment, workings
from podway._base import InputError, summary_html
from podway._demand import (
    TRANSIT,
    Labels,
    Leg,
    Mode,
    Riders,
    Tariff,
    best_paths,
    diversion,
    loaded_offer,
    market_of,
    span_profile,
    typical_pairs,
    walkways_of,
)
from podway._model import (
    Point,
    Scenario,
    distance_m,
    link_lines,
    points_in,
    prices_of,
    station_nodes,
    surroundings_of,
)

TODAY = "today"
BY_PRT = "prt"
_LEAST_MINUTES = 0.005  # a shorter leg, such as a change at one stop, is not listed


@dataclass(frozen=True, eq=False)
class JourneyComparison:
    """One journey by today's best way, on foot or by transit, and by the best way with PRT. From `compare_journey`.

    Attributes
    ----------
    origin, destination
        The model's places that stand for the two points, as a longitude and a latitude.
    totals
        The rows ``today`` and, if the stations offer a way, ``prt``: its ``minutes`` on the clock and its ``fare``.
        Travellers choose by fares and ``weighted_minutes``, in which walking and waiting count double.
    legs
        A row for each part of a ``way``, in order: its ``mode``, ``start``, ``end``, ``minutes`` and ``geometry``. The
        modes are ``walk``, ``wait``, ``stairs``, ``prt``, ``rail``, ``subway``, ``tram``, ``bus`` and ``assumed bus``.
        The last includes its walks and its wait.
    prt_wins
        Whether the model gives PRT any riders on this journey.
    """

    origin: Point
    destination: Point
    totals: pd.DataFrame
    legs: pd.DataFrame
    prt_wins: bool
    scenario: Scenario = field(repr=False)

    def _repr_html_(self) -> str:
        currency = prices_of(self.scenario).currency
        rows = [
            ("Today" if way == TODAY else "By PRT", f"{row.minutes:.0f} min, {row.fare:,.2f} {currency}")
            for way, row in self.totals.iterrows()
        ]
        return summary_html("A journey", rows)


class _Part(NamedTuple):
    mode: str
    start: str
    end: str
    minutes: float
    geometry: shapely.Geometry | None = None


def compare_journey(result: Riders, origin: Point, destination: Point) -> JourneyComparison:
    """Compare one journey before and after, by the paths that `riders` chooses among.

    Each point is a longitude and a latitude, and is moved to the nearest place at which journeys start and end.
    """
    start = nearest_place(result, origin)
    end = nearest_place(result, destination)
    if start == end:
        raise InputError("The model takes those two points for one place. Pick two that lie further apart.")
    return _between(result, start, end)


def typical_journeys(result: Riders, count: int = 5) -> list[JourneyComparison]:
    """Return journeys within the area that stand for equal shares of its riders, from the least gain to the most."""
    market = market_of(result.scenario)
    served = best_paths(market, loaded_offer(result.flows))
    daily = market.sample.volume[served.row] @ span_profile(result.scenario, market).day.to_numpy()
    share = 1.0 if market.all_ride else diversion(served.saving, market.shares[served.row, TRANSIT])[0]
    pairs = typical_pairs(market, served.row, served.saving, daily * share, count)
    return [_between(result, start, end) for start, end in zip(*pairs, strict=True)]


def place_name(scenario: Scenario, point: Point) -> str:
    """Return the name of the nearest stop, landmark or named street."""
    marks = [surroundings_of(scenario).landmarks, *([scenario.transit.stops] if scenario.transit else [])]
    links = scenario.network.links
    middles = shapely.get_coordinates(shapely.centroid(link_lines(scenario.network)))
    names = np.concatenate([each.name.to_numpy(str) for each in (*marks, links)])
    away_m = distance_m(np.vstack([*map(points_in, marks), middles]), np.array(point))
    named = np.flatnonzero(names != "")
    return str(names[named[away_m[named].argmin()]]) if len(named) else f"{point[1]:.4f}, {point[0]:.4f}"


def _between(result: Riders, start: int, end: int) -> JourneyComparison:
    finder = path_finder(result)
    found = finder.paths_from(start)
    ways = {TODAY: found.today} | ({BY_PRT: found.by_prt} if np.isfinite(found.by_prt.clock[end]) else {})
    totals = pd.DataFrame(
        [_totals(result, way, labels, end) for way, labels in ways.items()],
        pd.Index(list(ways), name="way"),
        ["minutes", "weighted_minutes", "fare"],
    )
    rows = [
        (way, *part)
        for way, labels in ways.items()
        for leg in labels.legs(end)
        for part in _parts(result, leg)
        if part.minutes >= _LEAST_MINUTES
    ]
    legs = pd.DataFrame(rows, columns=["way", *_Part._fields])
    (x, y), (to_x, to_y) = finder.points[[start, end]].tolist()
    return JourneyComparison((x, y), (to_x, to_y), totals, legs, bool(found.prt_wins[end]), result.scenario)


def _totals(result: Riders, way: str, labels: Labels, end: int) -> tuple[float, float, float]:
    """Return a way's minutes, its weighted minutes without any fare, and its fare."""
    tariff = Tariff.of(result.scenario)
    feeder_fares = labels.fare[end] - tariff.ride if way == BY_PRT else 0.0
    return labels.clock[end], labels.weighted[end] - feeder_fares * tariff.minutes_a_unit, labels.fare[end]


def _parts(result: Riders, leg: Leg) -> list[_Part]:
    """Return a leg as a traveller would tell it, with a ride apart from its wait and its stairs."""
    scenario = result.scenario
    finder = path_finder(result)
    network = market_of(scenario).paths.network
    names = ["", *network.stops.name.replace("", "a stop"), *scenario.stations.name]
    start, end = (names[max(point - finder.first_stop + 1, 0)] for point in (leg.start, leg.end))
    minutes = float(leg.minutes)
    if leg.mode is Mode.PRT:
        wait = scenario.choice.wait_s / 60
        stairs = scenario.choice.stairs_s / 120
        course = _along_guideway(result.flows, leg.start - finder.first_station, leg.end - finder.first_station)
        return [
            _Part("stairs", start, start, stairs),
            _Part("wait", start, start, wait),
            _Part("prt", start, end, minutes - wait - 2 * stairs, course),
            _Part("stairs", end, end, stairs),
        ]
    if leg.mode is Mode.LINE:
        first = leg.start - finder.first_stop
        last = leg.end - finder.first_stop
        rides = network.rides
        wait = float(rides.wait_minutes[(rides.start == first) & (rides.end == last)].iloc[0])
        course = shapely.linestrings(points_in(network.stops)[_stops_between(scenario, first, last)])
        return [_Part("wait", start, start, wait), _Part(network.stops.kind[first], start, end, minutes - wait, course)]
    course = walkways_of(surroundings_of(scenario)).route(finder.points[leg.start], finder.points[leg.end])
    return [_Part(leg.mode.value, start, end, minutes, shapely.linestrings(course))]


def _stops_between(scenario: Scenario, first: int, last: int) -> list[int]:
    """Return the stops of the timetable's quickest run from one stop to another, or else those two."""
    if scenario.transit is None:
        return [first, last]
    calls = scenario.transit.calls.reset_index(names="call")
    runs = calls[calls.stop == first].merge(calls[calls.stop == last], on="run").query("call_x < call_y")
    if runs.empty:
        return [first, last]
    run = runs.loc[(runs.seconds_y - runs.seconds_x).idxmin()]
    return calls.stop[calls.call.between(run.call_x, run.call_y) & (calls.run == run.run)].tolist()


def _along_guideway(flows: Assignment, board: int, alight: int) -> shapely.Geometry:
    """Return the line of the quickest route between two stations."""
    arcs = workings(flows).setup.arcs
    graph = arcs.graph
    table = pd.DataFrame({"tail": graph.tail, "head": graph.head, "time": workings(flows).arc_time + 1e-12})
    table = table.iloc[arcs.link_order].assign(line=arcs.lines()).sort_values("time").drop_duplicates(["tail", "head"])
    matrix = sparse.csr_array((table.time, (table["tail"], table["head"])), shape=(graph.node_count,) * 2)
    start, end = station_nodes(flows.scenario)[[board, alight]]
    before = dijkstra(matrix, indices=start, return_predecessors=True)[1]
    line_of = table.set_index(["tail", "head"]).line
    node = arcs.arrival[end]
    lines = []
    while before[node] >= 0:
        lines.append(line_of[before[node], node])
        node = before[node]
    return shapely.linestrings(shapely.get_coordinates(lines[::-1]))

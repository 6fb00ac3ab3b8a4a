"""The market that PRT enters: every journey, with its chance of each of today's modes.

Choice is a logit. Its constants are fitted so that, without PRT, the journeys within the area have today's shares.
None of this depends on stations or guideway, so it is kept from edit to edit.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._base import Bools, Floats, InputError, Ints, kernel
from podway._demand.generation import generated_matrix, own_matrix, rail_stops, share_inside
from podway._demand.transit_times import OUT_OF_VEHICLE, transit_minutes
from podway._demand.walking import WALK_M_A_MINUTE, Reach, walkways_of
from podway._model import (
    CELL_M,
    MODES,
    Economics,
    JourneyModel,
    Journeys,
    ModeChoice,
    Places,
    Scenario,
    Surroundings,
    Transit,
    is_prt,
    points_in,
    surroundings_of,
    todays_shares,
)

# For a minute in a vehicle, one way. ActivitySim's prototype_mtc has 0.0134 to 0.0224 a minute of a round trip.
WORTH_OF_A_MINUTE = 0.036
_CYCLE_M_A_MINUTE = 250.0
_CYCLE_EFFORT = 2.0
_CAR_M_A_MINUTE = 400.0
_CAR_MINUTES_A_KM_IN_COST = 1.5
# Times the straight line: the least way, and that by a way unknown.
_STRAIGHT_DETOUR = 1.2
_WITHOUT_A_WAY = 2.0


class JourneyPairs(NamedTuple):
    """Origin i has the pairs ``first[i]:first[i + 1]``. `today` has a row a pair, with the chance of each mode."""

    first: Ints
    destination: Ints
    journeys: np.ndarray
    way_m: np.ndarray
    transit_minutes: np.ndarray
    today: np.ndarray

    @property
    def origin(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), np.diff(self.first))

    def thinned(self, most: int) -> "JourneyPairs":
        """Return about so many pairs that stand for all: evenly spaced through the journeys."""
        if len(self.journeys) <= most:
            return self
        total = np.cumsum(self.journeys, dtype=float)
        rows, times = np.unique(np.searchsorted(total, (np.arange(most) + 0.5) * total[-1] / most), return_counts=True)
        return JourneyPairs(
            first=np.searchsorted(rows, self.first),
            destination=self.destination[rows],
            journeys=(times * total[-1] / most).astype(np.float32),
            way_m=self.way_m[rows],
            transit_minutes=self.transit_minutes[rows],
            today=self.today[rows],
        )


@dataclass(frozen=True, eq=False)
class Market:
    """Journeys between some ends: the places, then any rail stops; or the points of a planner's own journeys.

    Attributes
    ----------
    ends
        ``x``, ``y``, a stop's ``name``, and the ``journeys`` an hour that start or end there.
    shares
        Each mode's share without PRT, of the journeys that are no leg to or from a stop.
    """

    ends: pd.DataFrame
    reach: Reach
    pairs: JourneyPairs
    shares: Floats
    transfers: float
    all_ride: bool

    @cached_property
    def journeys(self) -> float:
        return float(self.pairs.journeys.sum(dtype=float))


def minutes_worth(money: float, scenario: Scenario) -> float:
    """Return the minutes of riding that an amount of money is worth."""
    return 60 * money / max((scenario.economics or Economics()).value_of_time, 1e-6)


def market_of(scenario: Scenario) -> Market:
    """Return a scenario's market."""
    if scenario.journeys is None or (isinstance(scenario.journeys, JourneyModel) and scenario.places is None):
        raise InputError("Riders come from places or journeys, and this scenario has neither. Add some (podway add).")
    if not is_prt(scenario):
        raise InputError(f"Riders are for PRT, but the scenario's cost is '{scenario.cost}'.")
    choice = scenario.choice
    today = ModeChoice(
        **choice.model_dump(include={*(f"{mode}_share" for mode in MODES), "transit_speed_kph", "transit_wait_s"})
    )
    places = scenario.places if isinstance(scenario.journeys, JourneyModel) else None
    fare_minutes = minutes_worth(choice.transit_fare, scenario)
    return _market(places, scenario.journeys, surroundings_of(scenario), scenario.transit, today, fare_minutes)


@lru_cache(maxsize=2)  # one takes up to 200 MB
def _market(
    places: Places | None,
    journeys: Journeys | JourneyModel,
    surroundings: Surroundings,
    transit: Transit | None,
    choice: ModeChoice,
    fare_minutes: float,
) -> Market:
    walkways = walkways_of(surroundings)
    shares = todays_shares(choice)
    if isinstance(journeys, Journeys):
        ends = journeys.ends[["x", "y"]].assign(name="")
        inner = len(journeys.ends)
    else:
        assert places is not None
        stops = rail_stops(surroundings, transit)
        ends = pd.concat([places.table[["x", "y"]].assign(name=""), stops[["x", "y", "name"]]], ignore_index=True)
        inner = len(places.table)
    if not inner:
        raise InputError("There are no places with people or journeys.")
    points = points_in(ends)
    way_m, on_foot = _ways(surroundings, points.tobytes())
    if isinstance(journeys, Journeys):
        matrix = own_matrix(journeys)
    else:
        assert places is not None
        area = shapely.transform(surroundings.area.geometry[0], walkways.plane.metres)
        inside = share_inside(walkways.plane.metres(points[:inner]), area, journeys)
        matrix = generated_matrix(
            places.table,
            journeys,
            inside=inside,
            way_m=way_m,
            stop_pull=stops.pull.to_numpy(float),
            transit_share=shares[-1],
        )
    reach = Reach(walkways, points)
    made = matrix > 0
    first = np.append(0, np.cumsum(made.sum(axis=1)))
    is_stop = np.arange(len(ends)) >= inner
    is_leg = (is_stop[:, None] | is_stop)[made]  # such a traveller has no car at hand, and a ticket already
    by_transit = transit_minutes(way_m, reach, transit, choice)[made] + np.float32(fare_minutes) * ~is_leg
    today = _attractions(way_m[made], by_transit, on_foot[made], is_leg)
    fitted = _fit(today, matrix[made] * ~is_leg, shares)
    destination = np.broadcast_to(np.arange(len(ends), dtype=np.int32), made.shape)[made]
    return Market(
        ends=ends.assign(journeys=matrix.sum(axis=0, dtype=float) + matrix.sum(axis=1, dtype=float)),
        reach=reach,
        pairs=JourneyPairs(first, destination, matrix[made], way_m[made], by_transit, today),
        shares=fitted,
        transfers=float(matrix[made][is_leg].sum(dtype=float)),
        all_ride=isinstance(journeys, Journeys) and journeys.all_ride,
    )


@lru_cache(maxsize=2)
def _ways(surroundings: Surroundings, packed_points: bytes) -> tuple[np.ndarray, Bools]:
    """Return the metres between each two points, and whether paths join them."""
    walkways = walkways_of(surroundings)
    points = np.frombuffer(packed_points).reshape(-1, 2)
    x, y = walkways.plane.metres(points).astype(np.float32).T
    straight = np.hypot(x[:, None] - x, y[:, None] - y)
    along = walkways.between_all(points)
    on_foot = np.isfinite(along)
    way = np.where(on_foot, along, _WITHOUT_A_WAY * straight)
    # Places far from any path may share their nearest point on one.
    way = np.where(way < straight * np.float32(0.99), _STRAIGHT_DETOUR * straight, way)
    np.fill_diagonal(straight, np.inf)
    np.fill_diagonal(way, np.clip(straight.min(axis=1) / 2, CELL_M / 2, 1000))  # a journey within one place
    np.fill_diagonal(on_foot, True)
    return way, on_foot


def _attractions(way_m: np.ndarray, by_transit: np.ndarray, on_foot: Bools, is_leg: Bools) -> np.ndarray:
    """Return e to each mode's utility before its constant, as a multiple of transit's."""
    minutes_a_metre = [
        OUT_OF_VEHICLE / WALK_M_A_MINUTE,
        _CYCLE_EFFORT / _CYCLE_M_A_MINUTE,
        1 / _CAR_M_A_MINUTE + _CAR_MINUTES_A_KM_IN_COST / 1000,
    ]
    table = np.ones((len(way_m), len(MODES)), np.float32)
    for mode, (pace, possible) in enumerate(zip(minutes_a_metre, (on_foot, on_foot, ~is_leg), strict=True)):
        gain = np.float32(WORTH_OF_A_MINUTE) * (by_transit - np.float32(pace) * way_m)
        table[:, mode] = np.exp(np.clip(gain, -40, 40)) * possible
    return table


def _fit(table: np.ndarray, journeys: np.ndarray, shares: Floats) -> Floats:
    """Find the constants that give these shares, by Newton's method, and turn the table into chances.

    Returns the shares reached. They fall short only if a mode is out of reach of too many journeys.
    """
    factor = (shares > 0).astype(float)
    free = np.flatnonzero(shares[:-1] > 0)
    reached = shares
    for _ in range(40 if journeys.any() else 0):
        reached, together = _shares(table, journeys, factor)
        if np.abs(reached - shares).max() < 1e-6:
            break
        slope = (np.diag(reached) - together)[np.ix_(free, free)]
        step = np.linalg.solve(slope + 1e-9 * np.eye(len(free)), (shares - reached)[free])
        factor[free] *= np.exp(np.clip(step, -1, 1))
    table *= factor.astype(np.float32)
    table /= (table @ np.ones(len(MODES), np.float32))[:, None]
    return reached


@kernel
def _shares(table: np.ndarray, journeys: np.ndarray, factor: Floats) -> tuple[Floats, Floats]:
    """Return the mean of each mode's chance, and of the product of each two."""
    shares = np.zeros(4)
    together = np.zeros((4, 4))
    chance = np.empty(4)
    total = 0.0
    for pair in range(len(journeys)):
        whole = 0.0
        for mode in range(4):
            chance[mode] = table[pair, mode] * factor[mode]
            whole += chance[mode]
        total += journeys[pair]
        weight = journeys[pair] / whole
        square_weight = journeys[pair] / (whole * whole)
        for mode in range(4):
            shares[mode] += weight * chance[mode]
            for other in range(4):
                together[mode, other] += square_weight * chance[mode] * chance[other]
    for mode in range(4):
        shares[mode] /= total
        for other in range(4):
            together[mode, other] /= total
    return shares, together

"""A weekday's journeys between places: a doubly constrained gravity model with an open edge (after Wilson 1970).

For each purpose, a place produces P journeys and attracts Q. With lengths that are log-normal (median m, spread s), a
rate r, D residents a km² around the area, and e the share of a place's journeys that lead outside the area::

    f[i, j] = phi(ln(km / m) / s) / (2 pi s (km / 1.2)² r D)
    a[i]    = 1 / (sum over j of f[i, j] b[j] Q[j] + e[i])
    b[j]    = 1 / (sum over i of f[i, j] a[i] P[i] + e[j])

Then a P f b Q journeys join two places, a P e leave the area, and b Q e come from outside. So jobs that the area's
residents cannot fill draw people from beyond it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from podway._base import Floats
from podway._demand.purposes import (
    AWAY,
    JOBS_A_RESIDENT,
    JOBS_LIKE_A_RESIDENT,
    LENGTHS_KM,
    LOG_SPREAD,
    OTHER,
    WORK,
    length_shares,
    median_km,
    rates_by_place,
    regional_rates,
)
from podway._demand.walking import DETOUR
from podway._model import JourneyModel, Journeys

_SHORTEST_KM = 0.15  # between two places, and within one
_DIRECTIONS = 24  # in which a place's journeys are tried against the edge
_EDGE_CELL_M = 200.0  # places in one such cell share the result
_MOST_ROUNDS = 200  # of balancing, which is slow only where hardly a journey leaves the area
_TOLERANCE = 1e-4  # the share of the attractions that the last round may still move


class Distribution(NamedTuple):
    """A weekday's journeys, outward and back together. The first axis is the purpose.

    Attributes
    ----------
    inner
        By the place that produces them and the place that attracts them.
    leaving, entering
        By place: those that it produces for the outside, and those that it attracts from there.
    crossing_lengths
        By place, the share of those two in each of `LENGTHS_KM`.
    """

    inner: np.ndarray
    leaving: Floats
    entering: Floats
    crossing_lengths: Floats


def distribute(
    places: pd.DataFrame, model: JourneyModel, way_km: np.ndarray, points_m: Floats, area_m: shapely.Geometry
) -> Distribution:
    """Return the journeys of some places, whose points and area are in metres."""
    residents = places.residents.to_numpy()
    jobs = places.jobs.to_numpy()
    of_resident, of_job = rates_by_place(model)
    rates = regional_rates(model)
    produced = np.outer(of_resident, residents) + np.outer(of_job, jobs)
    attracted = produced.copy()
    attracted[WORK] = rates[WORK] * jobs / JOBS_A_RESIDENT
    attracted[OTHER] = (
        rates[OTHER] * (jobs + JOBS_LIKE_A_RESIDENT * residents) / (JOBS_A_RESIDENT + JOBS_LIKE_A_RESIDENT)
    )

    outside = length_shares(model)[:, None, :] * _share_outside(points_m, area_m)
    edge = outside.sum(axis=2)
    km = np.maximum(way_km, np.float32(_SHORTEST_KM))
    inner = np.zeros((3, *km.shape), np.float32)
    leaving, entering = np.zeros((2, *produced.shape))
    for purpose in (WORK, OTHER, AWAY):
        if rates[purpose]:
            pull = _pull(km, median_km(model)[purpose], LOG_SPREAD[purpose], rates[purpose] * model.surrounding_density)
            rows, columns = _balanced(pull, produced[purpose], attracted[purpose], edge[purpose])
            inner[purpose] = pull * rows[:, None] * columns
            leaving[purpose] = rows * edge[purpose]
            entering[purpose] = columns * edge[purpose]
    return Distribution(inner, leaving, entering, outside / np.maximum(edge, 1e-300)[..., None])


def own_matrix(journeys: Journeys) -> np.ndarray:
    """Return the journeys an hour between a planner's ends."""
    ends = journeys.ends
    flows = journeys.flows
    zone = ends.zone.to_numpy()
    count = int(ends.zone.max()) + 1
    by_zone = sparse.coo_array(
        (flows.journeys, (flows.origin, flows.destination)), shape=(count, count), dtype=np.float32
    )
    leaving, arriving = (
        (ends[name] / ends[name].groupby(zone).transform("sum")).fillna(0).to_numpy(np.float32)
        for name in ("leaving", "arriving")
    )
    return by_zone.toarray()[np.ix_(zone, zone)] * leaving[:, None] * arriving


def _share_outside(points_m: Floats, area_m: shapely.Geometry) -> Floats:
    """Return, by point and length, the share of all directions in which a journey ends outside the area."""
    turns = (np.arange(_DIRECTIONS) + 0.5) * 2 * np.pi / _DIRECTIONS
    straight_m = 1000 * LENGTHS_KM / DETOUR
    cells, cell_of = np.unique((points_m / _EDGE_CELL_M).round() * _EDGE_CELL_M, axis=0, return_inverse=True)
    x = cells[:, 0, None, None] + np.outer(straight_m, np.cos(turns))
    y = cells[:, 1, None, None] + np.outer(straight_m, np.sin(turns))
    shapely.prepare(area_m)
    return 1 - shapely.contains_xy(area_m, x, y).mean(axis=2)[cell_of]


def _pull(km: np.ndarray, median: float, spread: float, journeys_a_km2: float) -> np.ndarray:
    """Return f of the module's equations."""
    score = np.log(km / np.float32(median)) / np.float32(spread)
    factor = DETOUR**2 / ((2 * np.pi) ** 1.5 * spread * journeys_a_km2)
    return np.float32(factor) * np.exp(-0.5 * score * score) / (km * km)


def _balanced(pull: np.ndarray, produced: Floats, attracted: Floats, edge: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return a P and b Q, by scaling rows and columns in turn (Furness). The productions are met exactly."""
    edge = np.maximum(edge, 1e-6)  # which keeps the factors finite where no place attracts anything
    # The products use einsum, as those of BLAS round differently with the number of cores.
    columns = attracted.astype(np.float32)
    rows = (produced / (np.einsum("ij,j->i", pull, columns) + edge)).astype(np.float32)
    for _ in range(_MOST_ROUNDS):
        drawn = np.einsum("i,ij->j", rows, pull) + edge
        if np.abs(columns * drawn - attracted).sum() <= _TOLERANCE * attracted.sum():
            break
        columns = (attracted / drawn).astype(np.float32)
        rows = (produced / (np.einsum("ij,j->i", pull, columns) + edge)).astype(np.float32)
    return rows, columns

"""A weighted sample of all pairs of ends, which stands for every journey.

A city has millions of pairs. Each is drawn with a chance in proportion to its journeys by transit in the reference
city, or for certain if it has many, and its journeys are divided by that chance (Horvitz and Thompson 1952). The draw
depends neither on today's shares nor on any station, so one sample serves every edit.

Journeys across the edge become *legs*, between a place and a line. They use rail with a chance that rises with their
length, and the lines of each sort share them by their departures.
"""

from dataclasses import dataclass

import numpy as np

from podway._base import Floats, Ints
from podway._demand.distribution import Distribution
from podway._demand.modes import TRANSIT, AssumedBus, mode_constants, reference_shares
from podway._demand.purposes import LENGTHS_KM
from podway._demand.transit_network import TransitNetwork
from podway._model import JourneyModel, ModeChoice, todays_shares

SAMPLE_SIZE = 200_000  # more are nearer to the figures of all pairs, but every edit takes longer
_LEAST_TRANSIT_SHARE = 0.03  # for the draw, so that short journeys are in the sample too
# The chance of rail is 1 / (1 + (5.3 / km)^2.4), as estimated on London's survey.
_RAIL_CHANCE = 1 / (1 + (5.3 / LENGTHS_KM) ** 2.4)


@dataclass(frozen=True, eq=False)
class JourneySample:
    """Journeys from an `origin` to a `destination`, either of which may be a line.

    Attributes
    ----------
    volume
        By pair and segment. A scenario's profile turns it into journeys an hour, a day or a year.
    by_place, total, across_edge
        Exact sums by segment: of the journeys that start or end at each place, of all, and of those across the edge.
    crossing
        A day's journeys across the edge by place, by sort (street lines, then rail) and by length.
    """

    origin: Ints
    destination: Ints
    volume: np.ndarray
    by_place: Floats
    total: Floats
    across_edge: Floats
    crossing: Floats


def draw(weight: np.ndarray, size: int) -> tuple[Ints, Floats]:
    """Return about `size` rows, drawn systematically in proportion to their weight, and each one's expansion factor."""
    rows = np.flatnonzero(weight > 0)
    if len(rows) <= size:
        return rows, np.ones(len(rows))
    weight = weight[rows]
    step = weight.sum(dtype=float) / size
    for _ in range(3):  # rows that are drawn for certain leave more draws to the others
        certain = weight >= step
        step = weight[~certain].sum(dtype=float) / max(size - np.count_nonzero(certain), 1)
    certain = weight >= step
    so_far = np.cumsum(np.where(certain, 0.0, weight), dtype=float) / step
    # One point in each step, at a place that varies so as not to fall in with the rows' own pattern.
    points = np.arange(int(so_far[-1]) + 1) + np.random.default_rng(0).random(int(so_far[-1]) + 1)
    hit = np.searchsorted(so_far, points[points < so_far[-1]])
    drawn, times = np.unique(np.append(hit, np.flatnonzero(certain)), return_counts=True)
    return rows[drawn], np.where(certain[drawn], 1.0, times * step / weight[drawn])


def sample_of_matrix(matrix: np.ndarray, size: int) -> JourneySample:
    """Return a sample of a planner's own journeys. They have one segment, and none crosses the edge."""
    rows, expansion = draw(matrix.ravel(), size)
    origin, destination = np.divmod(rows, len(matrix))
    return JourneySample(
        origin=origin,
        destination=destination,
        volume=(matrix.ravel()[rows] * expansion)[:, None],
        by_place=(matrix.sum(axis=0, dtype=float) + matrix.sum(axis=1, dtype=float))[:, None],
        total=np.array([matrix.sum(dtype=float)]),
        across_edge=np.zeros(1),
        crossing=np.zeros((len(matrix), 2, len(LENGTHS_KM))),
    )


def sample_of_day(
    day: Distribution, way_km: np.ndarray, centre: Floats, network: TransitNetwork, size: int
) -> JourneySample:
    """Return a sample of generated journeys."""
    places = len(way_km)
    usual = ModeChoice()
    bus = AssumedBus.of(usual)
    constants = mode_constants(todays_shares(usual), bus, JourneyModel())
    rail_chance = _RAIL_CHANCE * network.is_rail.any()
    # By purpose, place, sort and length; and then its transit share by purpose, place and sort.
    lengths = day.crossing_lengths[:, :, None, :] * np.stack([1 - rail_chance, rail_chance])
    by_transit = lengths * reference_shares(LENGTHS_KM, bus, constants, centre[:, None])[:, None, :, TRANSIT]
    crossing = np.einsum("pi,pisl->isl", day.leaving + day.entering, lengths)
    crossing_by_transit = np.einsum("pi,pisl->is", day.leaving + day.entering, by_transit)
    # A leg has one transit share for all purposes, so its purposes are weighted by their own.
    mean_share = crossing_by_transit / np.maximum(crossing.sum(axis=2), 1e-300)
    purpose_weight = by_transit.sum(axis=3) / np.maximum(mean_share, 1e-300)
    sort = network.is_rail.astype(int)
    line_share = network.departures / np.bincount(sort, network.departures, 2)[sort]

    weight = np.zeros((places + len(sort),) * 2, np.float32)
    inner = day.inner.sum(axis=0)
    transit_share = reference_shares(LENGTHS_KM, bus, constants)[:, TRANSIT] + _LEAST_TRANSIT_SHARE
    weight[:places, :places] = (inner + inner.T) * np.interp(way_km, LENGTHS_KM, transit_share)
    weight[:places, places:] = crossing_by_transit[:, sort] * line_share
    weight[places:, :places] = weight[:places, places:].T
    rows, expansion = draw(weight.ravel(), size)
    origin, destination = np.divmod(rows, len(weight))

    volume = np.empty((6, len(rows)))
    is_leg = np.maximum(origin, destination) >= places
    start, end = origin[~is_leg], destination[~is_leg]
    volume[:, ~is_leg] = np.vstack([day.inner[:, start, end], day.inner[:, end, start]])
    for on_leg, place_end, line_end, outward, back in (
        (destination >= places, origin, destination, day.leaving, day.entering),
        (origin >= places, destination, origin, day.entering, day.leaving),
    ):
        place = place_end[on_leg]
        line = line_end[on_leg] - places
        share = purpose_weight[:, place, sort[line]] * line_share[line]
        volume[:, on_leg] = np.vstack([outward[:, place] * share, back[:, place] * share])

    across_edge = day.leaving + day.entering
    produced = day.inner.sum(axis=2, dtype=float)
    return JourneySample(
        origin=origin,
        destination=destination,
        volume=(volume * expansion).T.copy(),
        by_place=np.tile((produced + day.inner.sum(axis=1, dtype=float) + across_edge).T, 2),
        total=np.tile((produced + across_edge).sum(axis=1), 2),
        across_edge=np.tile(across_edge.sum(axis=1), 2),
        crossing=crossing,
    )

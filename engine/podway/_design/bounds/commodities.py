"""Trips as commodities of the relaxation.

A commodity for each pair of stations gives the strongest bound. Where that makes too many flow variables, the trips
from one origin to a cluster of destinations share one commodity. The bound is then weaker, but still holds.
"""

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints

_MOST_FLOWS = 12_500_000  # chains times commodities: more prove a closer bound in the end, but each step takes longer
_SIMD_WIDTH = 8  # groups are padded to a multiple of this, which the processor takes at once
_VOLUME_POWER = 0.5  # a destination's priority for a commodity of its own grows with its volume to this power
_DISTANCE_POWER = 1.5  # that priority falls with its distance from the origin to this power


class Legs(NamedTuple):
    """Pairs of nodes that flow may have to join. Each belongs to a commodity: a `member` of a `group`.

    A commodity has a flow of 1, which stands for its legs' `volume`. The commodities of one group, such as the
    trips from one origin, never use a chain in opposite directions.
    """

    start: Ints
    end: Ints
    member: Ints
    group: Ints
    volume: Floats

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of members and of groups."""
        return int(self.member.max(initial=0)) + 1, _SIMD_WIDTH * (int(self.group.max(initial=0)) // _SIMD_WIDTH + 1)

    @property
    def column(self) -> Ints:
        """Each leg's commodity, as an index into a flattened array of members by groups."""
        return self.member * self.shape[1] + self.group

    def shares(self) -> Floats:
        """Return each leg's share of its commodity: by volume, or alike if that has none."""
        column = self.column
        size = np.where(np.bincount(column, self.volume)[column] > 0, self.volume, 1.0)
        return size / np.bincount(column, size)[column]


def trip_legs(nodes: Ints, origin: Ints, destination: Ints, volume: Floats, distance: Floats, chains: int) -> Legs:
    """Return a leg for each pair of stations, and a group for each origin. `distance` is by station and station."""
    most = max(_MOST_FLOWS // (chains * len(nodes)), 1)
    if most >= len(nodes) - 1:
        member = (destination - origin - 1) % len(nodes)
    else:
        member = _cluster_destinations(origin, destination, volume, distance, most)
    return Legs(nodes[origin], nodes[destination], member.astype(np.int64), origin.astype(np.int64), volume)


def _cluster_destinations(origin: Ints, destination: Ints, volume: Floats, distance: Floats, count: int) -> Ints:
    """Return each pair's cluster, of `count` for each origin.

    Centres are picked greedily: the next has a high priority, and is far from those picked. The other destinations join
    the nearest centre.
    """
    apart = distance + distance.T
    priority = np.zeros_like(apart)
    priority[origin, destination] = (volume + 1e-9) ** _VOLUME_POWER
    priority /= (apart + 1e-9) ** _DISTANCE_POWER
    nearest = np.full_like(apart, apart.max() + 1)
    area = np.zeros(apart.shape, np.int64)
    for number in range(count):
        to_centre = apart[(priority * nearest).argmax(axis=1)]
        area[to_centre < nearest] = number
        nearest = np.minimum(nearest, to_centre)
    return area[origin, destination]

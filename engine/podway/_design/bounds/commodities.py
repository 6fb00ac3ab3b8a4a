"""Trips as commodities of the relaxation. Where they are too many, those from one origin to one area share one."""

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints

_MOST_FLOWS = 12_500_000  # chains times commodities: more prove a closer bound in the end, but each step takes longer
_LANES = 8  # groups come in multiples of this, which the processor takes at once
# A destination's claim to a commodity of its own grows with its volume, and falls with its distance, to these powers.
_VOLUME_POWER = 0.5
_DISTANCE_POWER = 1.5


class Legs(NamedTuple):
    """Ways that flow may have to go. Each belongs to a commodity, named by its group and its member in that.

    A commodity has a flow of 1, which stands for the vehicles of all its legs. Commodities of one group never meet
    each other head-on.
    """

    start: Ints
    end: Ints
    member: Ints
    group: Ints
    volume: Floats

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of members and of groups."""
        return int(self.member.max(initial=0)) + 1, _LANES * (int(self.group.max(initial=0)) // _LANES + 1)

    @property
    def column(self) -> Ints:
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
        member = _areas(origin, destination, volume, distance, most)
    return Legs(nodes[origin], nodes[destination], member.astype(np.int64), origin.astype(np.int64), volume)


def _areas(origin: Ints, destination: Ints, volume: Floats, distance: Floats, count: int) -> Ints:
    """Divide each origin's destinations into areas.

    It picks centres one by one: the next is large, and far from those picked as seen from the origin. The other
    destinations join the nearest centre.
    """
    apart = distance + distance.T
    claim = np.zeros_like(apart)
    claim[origin, destination] = (volume + 1e-9) ** _VOLUME_POWER
    claim /= (apart + 1e-9) ** _DISTANCE_POWER
    nearest = np.full_like(apart, apart.max() + 1)
    area = np.zeros(apart.shape, np.int64)
    for number in range(count):
        to_centre = apart[(claim * nearest).argmax(axis=1)]
        area[to_centre < nearest] = number
        nearest = np.minimum(nearest, to_centre)
    return area[origin, destination]

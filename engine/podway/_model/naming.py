"""Naming stations after their streets."""

import itertools
from collections.abc import Iterable

import numpy as np

from podway._model.network import Network, link_ends


def street_names(network: Network, nodes: list[int], taken: Iterable[str] = ()) -> list[str]:
    """Name each node after a street at it that no other is named after, or else after a corner."""
    streets = network.links.name.to_numpy()
    ends = link_ends(network)
    names = list(taken)
    for node in nodes:
        here = sorted(set(streets[(ends.tail == node) | (ends.head == node)]) - {""})
        here.sort(key=lambda name: np.count_nonzero(streets == name))  # a short street says more
        stem, first_number = (here[0], 2) if here else ("Station", 1)
        numbered = (f"{stem} {number}" for number in itertools.count(first_number))
        corners = [" / ".join(here[:2])] if here else []
        names.append(next(name for name in itertools.chain(here, corners, numbered) if name not in names))
    return names[len(names) - len(nodes) :]

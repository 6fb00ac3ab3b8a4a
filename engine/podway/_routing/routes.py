"""How every trip and empty vehicle travels: the form in which solutions keep their flows."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from podway._base import Floats, Ints
from podway._routing.paths import Paths, add_path_flows, joined


class Routes:
    """The paths of consecutive runs of pairs, and the empty vehicles on each arc."""

    def __init__(self, parts: list[Paths], empty: Floats) -> None:
        self._parts = parts
        self.empty = empty

    @property
    def parts(self) -> list[Paths]:
        return self._parts

    @cached_property
    def paths(self) -> Paths:
        return joined(self.parts)

    @cached_property
    def occupied(self) -> Floats:
        total = np.zeros(len(self.empty))
        for part in self.parts:
            add_path_flows(part, total)
        return total

    @property
    def flow(self) -> Floats:
        return self.occupied + self.empty

    @cached_property
    def pair_of_path(self) -> Ints:
        return np.repeat(np.arange(len(self.paths.first_path) - 1), np.diff(self.paths.first_path))

    def incidence(self) -> sparse.csr_array:
        """Return a row a path, with a one for each of its arcs."""
        _, first_arc, arcs, flow = self.paths
        return sparse.csr_array((np.ones(len(arcs)), arcs.copy(), first_arc), shape=(len(flow), len(self.empty)))

    def scaled(self, factor: float) -> "Routes":
        return Routes([part._replace(flow=part.flow * factor) for part in self.parts], self.empty * factor)


class DeferredRoutes(Routes):
    """Arc flows whose paths are worked out only if they are asked for."""

    def __init__(self, occupied: Floats, empty: Floats, find_paths: Callable[[], Paths]) -> None:
        super().__init__([], empty)
        self.occupied = occupied
        self._find_paths = find_paths

    @property
    def parts(self) -> list[Paths]:
        self._parts = self._parts or [self._find_paths()]
        return self._parts

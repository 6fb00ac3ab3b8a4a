"""The restricted master program of column generation: the best mix of the routings found so far.

Two things keep it small. Only arcs that have passed their limit get a row (Babonneau 2006, 5.5). And
each block has a key routing that takes whatever weight its others leave, so that a column holds just
its few differences from the key.

    minimise    unit_cost @ flow + the subclass's cost of flow beyond the limits
    subject to  flow = sum of keys + sum of weight * (routing - its block's key)
                weight >= 0, and each block's weights add up to at most 1
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from podway._base import Floats, Ints
from podway._routing import Mixture, Routing
from podway._solving import LinearProgram, Run, one_entry_each

_NOISE = 1e-9  # vehicles: a smaller entry is rounding left by a subtraction
_IDLE_ROUNDS = 6  # before an unused routing goes: fewer keep the program small, but it may have to be found again
_KEPT_SHARE = 0.8  # idle routings go once less than this would stay: more keeps the program small, but renumbers it


class RestrictedMaster(ABC):
    """Holds the routings. A subclass says what flow beyond an arc's limit costs.

    Attributes
    ----------
    flow, toll
        After `solve`: each arc's flow, and the price of its row.
    """

    def __init__(self, start: Mixture, unit_cost: Floats, cost_scale: float) -> None:
        self._program = LinearProgram(presolve="off")
        self._unit_cost = unit_cost
        self._scale = cost_scale
        by_weight = np.lexsort((-start.weight, start.block))
        keys = by_weight[np.unique(start.block[by_weight], return_index=True)[1]]
        self._keys = start.flows[keys]
        self._key_tag = start.tag[keys]
        self._key_flow: Floats = self._keys.sum(axis=0)
        self._block_row = np.full(len(keys), -1)
        self._arc_row = np.full(len(unit_cost), -1)
        # One entry for each routing other than the keys.
        self._changes = sparse.csr_array((0, len(unit_cost)))
        self._block = np.zeros(0, np.int64)
        self._column = np.zeros(0, np.int64)
        self._tag = np.zeros(0, np.int64)
        self._idle = np.zeros(0, np.int64)
        self._values = np.zeros(0)
        self._weight = np.zeros(0)
        self.flow = start.total()
        self.toll = np.zeros(len(unit_cost))
        others = np.setdiff1d(by_weight, keys)
        self._add_columns(start.flows[others] - self._keys[start.block[others]], start.block[others], start.tag[others])

    @abstractmethod
    def _limit(self) -> Floats:
        """Return the flow beyond which each arc needs a row."""

    @abstractmethod
    def _add_rows_for(self, arcs: Ints) -> None:
        """Give these arcs their rows, through `_add_rows`, and whatever columns go with them."""

    def solve(self, run: Run) -> bool:
        """Find the best mix, adding rows for the arcs that the last one overloaded. False if stopped."""
        self._add_rows_for(self.unlimited())
        solution = self._program.solve(run.must_stop)
        if solution is None:
            return False
        self._values, duals = solution
        weight = np.maximum(self._values[self._column], 0.0)
        self._weight = weight / np.maximum(self._block_sums(weight), 1.0)[self._block]
        self.flow = np.maximum(self._key_flow + self._weight @ self._changes, 0.0)
        active = self._arc_row >= 0
        self.toll = np.zeros(len(self.flow))
        self.toll[active] = np.maximum(-duals[self._arc_row[active]], 0.0) / self._scale
        return True

    def unlimited(self) -> Ints:
        """Return the arcs that are beyond their limit and have no row yet."""
        return np.flatnonzero((self.flow > self._limit()) & (self._arc_row < 0))

    def offer(self, routing: Routing, least_gain: float, tag: int = 0) -> int:
        """Take the routings that beat their block's best at the master's prices, and count them."""
        price = self._unit_cost + self.toll
        held = self._changes @ price
        best = np.zeros(len(self._block_row))
        np.minimum.at(best, self._block, held)
        gain = self._keys @ price + best - routing.flows @ price
        self._drop_idle(held - best[self._block] > 1e-6 / self._scale)
        blocks = np.flatnonzero(gain > least_gain)
        self._add_columns(routing.flows[blocks] - self._keys[blocks], blocks, np.full(len(blocks), tag))
        return len(blocks)

    def mixture(self) -> Mixture:
        """Return the routings in use after `solve`."""
        used = np.flatnonzero(self._weight > 0)
        left = 1 - self._block_sums(self._weight)
        keys = np.flatnonzero(left > 1e-14)
        others = self._keys[self._block[used]] + self._changes[used]
        return Mixture(
            sparse.vstack([self._keys[keys], others], format="csr"),
            np.append(keys, self._block[used]),
            np.append(left[keys], self._weight[used]),
            np.append(self._key_tag[keys], self._tag[used]),
        )

    def _block_sums(self, weight: Floats) -> Floats:
        return np.bincount(self._block, weight, len(self._block_row)).astype(float)

    def _add_rows(self, arcs: Ints, upper: Floats) -> Ints:
        """Add rows that hold each arc's flow to at most `upper`."""
        if len(arcs):
            part = _denoised(self._changes[:, arcs]).T.tocsr()
            shape = len(arcs), self._program.column_count
            entries = sparse.csr_array((part.data, self._column[part.indices], part.indptr), shape=shape)
            self._arc_row[arcs] = self._program.add_rows(-np.inf, upper - self._key_flow[arcs], entries)
        return self._arc_row[arcs]

    def _add_columns(self, changes: sparse.csr_array, blocks: Ints, tags: Ints) -> None:
        if not len(blocks):
            return
        rowless = np.unique(blocks[self._block_row[blocks] < 0])
        self._block_row[rowless] = self._program.add_rows(-np.inf, 1.0, sparse.csr_array((len(rowless), 1)))
        width = self._program.row_count
        active = np.flatnonzero(self._arc_row >= 0)
        part = _denoised(changes[:, active])
        rows = self._arc_row[active][part.indices]
        entries = sparse.csr_array((part.data, rows, part.indptr), shape=(len(blocks), width))
        entries += one_entry_each(self._block_row[blocks], 1.0, width)
        columns = self._program.add_columns(changes @ self._unit_cost * self._scale, np.inf, entries)
        self._changes = sparse.vstack([self._changes, changes], format="csr")
        self._block = np.append(self._block, blocks)
        self._tag = np.append(self._tag, tags)
        self._column = np.append(self._column, columns)
        self._idle = np.append(self._idle, np.zeros(len(blocks), np.int64))
        self._weight = np.append(self._weight, np.zeros(len(blocks)))

    def _drop_idle(self, expensive: np.ndarray) -> None:
        """Delete the routings that have been too expensive for several rounds."""
        self._idle = np.where(expensive & (self._weight == 0), self._idle + 1, 0)
        keep = self._idle < _IDLE_ROUNDS + 200 // len(self._block_row)
        if np.count_nonzero(keep) >= _KEPT_SHARE * len(keep):
            return
        gone = self._column[~keep]
        self._program.delete_columns(gone)
        self._changes = self._changes[np.flatnonzero(keep)]
        self._block = self._block[keep]
        self._idle = self._idle[keep]
        self._weight = self._weight[keep]
        self._tag = self._tag[keep]
        self._column = self._column[keep] - np.searchsorted(gone, self._column[keep])
        self._columns_deleted(gone)

    def _columns_deleted(self, gone: Ints) -> None:  # noqa: B027
        """Renumber the subclass's own columns."""


def _denoised(matrix: sparse.csr_array) -> sparse.csr_array:
    """Drop the entries that are only rounding left by a subtraction."""
    matrix.data[np.abs(matrix.data) < _NOISE] = 0.0
    matrix.eliminate_zeros()
    return matrix

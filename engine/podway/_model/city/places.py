"""Where people live and work."""

import bisect
from dataclasses import dataclass

import numpy as np
import pandas as pd

from podway._base import Floats, Ints, require_at_most
from podway._model.columns import Column
from podway._model.geometry import LocalPlane
from podway._model.parts import POINT_COLUMNS, Provenance, TableField

MOST_PLACES = 2500  # more make walks more exact, but every edit weighs all pairs of them
CELL_M = 100.0
_PLACE_COLUMNS = {**POINT_COLUMNS, "residents": Column("number", 0.0, least=0), "jobs": Column("number", 0.0, least=0)}
_SUPPLIED = Provenance(label="observed", text="supplied by the planner")


@dataclass(frozen=True, eq=False, repr=False)
class Places:
    """Points with residents and jobs. Immutable.

    Parameters
    ----------
    table
        Columns ``x`` and ``y`` (longitude and latitude), ``residents`` and ``jobs``.
    residents_source, jobs_source
        Where each comes from: a ``label`` such as ``observed`` or ``estimated``, and a ``text``.
    """

    table: TableField = TableField(_PLACE_COLUMNS, "place")
    residents_source: Provenance = _SUPPLIED
    jobs_source: Provenance = _SUPPLIED

    def __post_init__(self) -> None:
        require_at_most(len(self.table), 2 * MOST_PLACES, "places", "The table")

    def __repr__(self) -> str:
        table = self.table
        return f"<Places: {len(table):,}, with {table.residents.sum():,.0f} residents and {table.jobs.sum():,.0f} jobs>"


def gathered(points: Floats, weight: Floats, most: int = MOST_PLACES) -> tuple[Floats, Ints]:
    """Merge weighted points into at most so many, and return their centres and each point's group.

    Points merge within cells of 100 m. Where that leaves too many, the cells that move the least weight merge four to
    one, again and again: so land that is thinly used gets the large ones.
    """
    if not len(points):
        return np.zeros((0, 2)), np.zeros(0, np.int64)
    plane = LocalPlane(np.round(np.median(points, axis=0), 1))
    metres = plane.metres(points)
    cells = np.floor((metres - metres.min(axis=0)) / CELL_M + 0.5).astype(np.int64)
    keys, cell_of = np.unique(cells[:, 0] << 32 | cells[:, 1], return_inverse=True)
    leaf = _leaves(np.column_stack([keys >> 32, keys & 0xFFFFFFFF]), np.bincount(cell_of, weight).astype(float), most)
    group = leaf[cell_of]
    pull = weight + 1e-12
    centres = np.column_stack([np.bincount(group, pull * axis) / np.bincount(group, pull) for axis in points.T])
    return centres.round(6), group


def _leaves(cells: Ints, weight: Floats, most: int) -> Ints:
    """Return each cell's group: the largest square around it whose weight times its area is within a limit."""
    levels = []
    for level in range(int(cells.max()).bit_length() + 1):
        _, square = np.unique((cells[:, 0] >> level) << 32 | (cells[:, 1] >> level), return_inverse=True)
        levels.append((square, (np.bincount(square, weight)[square] + 1e-9) * 4**level))

    def groups(limit: float) -> Ints:
        group = levels[0][0]
        for level, (square, burden) in enumerate(levels[1:], 1):
            group = np.where(burden <= limit, level * len(cells) + square, group)
        return np.unique(group, return_inverse=True)[1]

    limits = np.unique(np.concatenate([[0.0], *(burden for _, burden in levels)]))
    return groups(limits[bisect.bisect_left(limits, True, key=lambda limit: bool(groups(limit).max() < most))])


def places_at(
    points: Floats, residents: Floats, jobs: Floats, residents_source: Provenance, jobs_source: Provenance
) -> Places:
    """Return the places that any number of points gather into. The totals stay."""
    used = residents + jobs > 0
    centres, group = gathered(points[used], (residents + jobs)[used])
    table = {
        "x": centres[:, 0],
        "y": centres[:, 1],
        "residents": np.bincount(group, residents[used], len(centres)),
        "jobs": np.bincount(group, jobs[used], len(centres)),
    }
    return Places(pd.DataFrame(table), residents_source, jobs_source)

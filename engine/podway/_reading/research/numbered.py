"""What the research formats share: rows of numbers, and numbered nodes."""

import re
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from podway._base import MAX_LINKS, Bools, Floats, InputError, Ints, require_at_most
from podway._model import Demand, Network, Scenario
from podway._reading.account import network_notes

_PIVOTS = 12


def with_decimal_points(text: str, decimal: str | None) -> str:
    """Return text whose numbers have decimal points, if the user says that they have commas."""
    if decimal != ",":
        return text
    return re.sub(r"(?<=\d),(?=\d)", ".", re.sub(r"(?<=\d)\.(?=\d{3}(?!\d))", "", text))


class NumberRows:
    """Lines of at least `least` numbers, cut or padded with zeros to `width`. Column `endless` may hold inf."""

    def __init__(
        self, name: str, lines: list[tuple[int, list[str]]], least: int, width: int, *, endless: int | None = None
    ) -> None:
        self.name = name
        self.line_numbers: Ints = np.array([number for number, _ in lines], dtype=np.int64)
        self.values: Floats = np.zeros((len(lines), width))
        for row, (number, words) in enumerate(lines):
            try:
                self.values[row, : len(words)] = [float(word) for word in words[:width]]
            except ValueError:
                if any(re.fullmatch(r"[\d.]+,\d+", word) for word in words):
                    raise InputError(
                        f"{name}, line {number}: a number has a comma. If it is the decimal mark, use --decimal ,"
                    ) from None
                words = []
            if len(words) < least:
                raise InputError(f"{name}, line {number}: expected {least} or more numbers.")
        allowed = np.isposinf(self.values) & (np.arange(width) == endless)
        self.require(((np.abs(self.values) < 1e15) | allowed).all(axis=1), "a value is no finite number")

    @classmethod
    def of_values(cls, name: str, values: Floats, line_numbers: Ints) -> "NumberRows":
        rows = cls(name, [], 0, 0)
        rows.values = values
        rows.line_numbers = line_numbers
        return rows

    def require(self, right: Bools | np.bool_, cause: str) -> None:
        if not right.all():
            raise InputError(f"{self.name}, line {self.line_numbers[np.argmin(right)]}: {cause}.")

    def require_nodes(self, count: int) -> None:
        """Refuse a row that does not start with two node numbers."""
        require_at_most(count, MAX_LINKS, "nodes", self.name)
        ends = self.values[:, :2]
        self.require(((ends >= 1) & (ends <= count) & (ends % 1 == 0)).all(axis=1), f"nodes run from 1 to {count}")


def numbered_scenario(
    ends: tuple[Floats, Floats],
    links: dict[str, Floats | Ints],
    trips: Floats,
    numbers: Ints,
    *,
    notes: list[str],
    points: Floats | None = None,
    geographic: bool = False,
    first_through: int = 1,
    **settings: Any,
) -> Scenario:
    """Return a scenario on nodes with these sorted numbers, with a station at each node that trips use."""
    tail, head = (np.searchsorted(numbers, end) for end in ends)
    ids = pd.array(numbers, dtype="str")
    if points is None:
        notes.append("The source has no coordinates, so the map is a diagram.")
        points = diagram(len(numbers), tail, head)
    nodes = pd.DataFrame({"node_id": ids, "x": points[:, 0], "y": points[:, 1], "through": numbers >= first_through})
    table = pd.DataFrame(
        {"link_id": np.arange(1, len(tail) + 1), "from_node_id": ids[tail], "to_node_id": ids[head], **links}
    )
    origin, destination = np.searchsorted(numbers, trips[:, :2]).T
    if repeated := len(trips) - len(np.unique(origin * len(numbers) + destination)):
        notes.append(f"{repeated:,} rows of trips repeat a pair, and are added to it.")
    used = ids[np.union1d(origin, destination)]
    return Scenario(
        Network(nodes, table, geographic=geographic),
        pd.DataFrame({"station_id": used, "node_id": used}),
        Demand(pd.DataFrame({"origin": ids[origin], "destination": ids[destination], "trips": trips[:, 2]})),
        notes=network_notes(notes),
        **settings,
    )


def look_geographic(points: Floats) -> bool:
    """Whether points lie like a city's, far from the origin that plane coordinates stay close to."""
    span = float(np.ptp(points, axis=0).max())
    return bool((np.abs(points) <= [180, 90]).all() and span < 3 and np.abs(points.mean(axis=0)).max() > 20)


def diagram(node_count: int, tail: Ints, head: Ints) -> Floats:
    """Place nodes so that distance follows the number of links between them (pivot MDS, Brandes and Pich 2007)."""
    graph = sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(node_count, node_count))
    hops = []
    nearest = np.full(node_count, np.inf)
    for _ in range(min(_PIVOTS, node_count)):
        row = shortest_path(graph, directed=False, unweighted=True, indices=int(nearest.argmax()))
        nearest = np.minimum(nearest, np.where(np.isfinite(row), row, 0.5))
        hops.append(np.where(np.isfinite(row), row, row[np.isfinite(row)].max() + 1))
    squares = np.square(hops).T
    squares -= squares.mean(axis=0) + squares.mean(axis=1, keepdims=True) - squares.mean()
    axes, sizes, _ = np.linalg.svd(np.column_stack([squares, np.zeros(node_count)]), full_matrices=False)
    points = np.column_stack([axes * np.sqrt(sizes), np.zeros(node_count)])[:, :2]
    jitter = np.random.default_rng(0).uniform(-3, 3, points.shape)  # parts nodes with equal hop counts
    return (1000 * points / (np.abs(points).max() or 1.0) + jitter).round(1)

"""TNTP road networks: ``*_net.tntp`` and ``*_trips.tntp``, with ``*_node.tntp`` for the map."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from podway._base import Floats, InputError
from podway._model import Scenario
from podway._reading.files import File
from podway._reading.numbered import Rows, numbered_scenario

_ENDINGS = {"net": ("net.tntp",), "trips": ("trips.tntp",), "nodes": ("node.tntp", "nodes.tntp")}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ENTRY = re.compile(rf"\s*\d+\s*:\s*{_NUMBER}\s*(?:;\s*|$)")
_ENTRIES = re.compile(rf"(?:{_ENTRY.pattern})*")


def tntp_part(name: str) -> str | None:
    """Return which part of a TNTP network a file of this name is."""
    name = name.lower().removesuffix(".gz")
    return next((part for part, endings in _ENDINGS.items() if name.endswith(endings)), None)


def read_tntp(
    files: dict[str, File], name: str, *, metres: float, distance_weight: float, toll_weight: float
) -> Scenario:
    """Return the scenario in TNTP files, keyed by `tntp_part`. `metres` is the length of their unit."""
    for part in ("net", "trips"):
        if part not in files:
            raise InputError(f"{name} has no *_{part}.tntp file.")
    facts, lines = _split(files["net"])
    rows = Rows(files["net"].name, [(number, line.rstrip("; \t").split()) for number, line in lines], 7, 9)
    if len(rows.values) != facts.get("NUMBER OF LINKS", len(rows.values)):
        stated = facts["NUMBER OF LINKS"]
        raise InputError(f"{rows.name} has {len(rows.values):,} links, but states {stated:,.0f}. Is it cut off?")
    node_count = int(facts.get("NUMBER OF NODES", rows.values[:, :2].max(initial=1)))
    rows.require_nodes(node_count)
    rows.require(rows.values[:, 2] > 0, "a capacity must be above zero")
    rows.require((rows.values[:, 3:9] >= 0).all(axis=1), "lengths, times, tolls and BPR values cannot be negative")
    tail, head, capacity, length, free_time, alpha, power, _, toll = rows.values.T
    links = {
        "length_m": length * metres,
        "capacity": capacity,
        "free_time": free_time,
        "alpha": alpha,
        "power": power,
        "extra_cost": distance_weight * length + toll_weight * toll,
    }
    trips, notes = _trips(files["trips"], node_count)
    return numbered_scenario(
        (tail, head),
        links,
        trips,
        node_count,
        points=_points(files["nodes"], node_count) if "nodes" in files else None,
        first_through=int(facts.get("FIRST THRU NODE", 1)),
        name=name,
        cost="bpr",
        notes=notes,
    )


def _split(file: File) -> tuple[dict[str, float], list[tuple[int, str]]]:
    """Return the numbers in the metadata, and the numbered lines of data."""
    facts, lines = {}, []
    for number, line in enumerate(file.text().splitlines(), 1):
        line = line.partition("~")[0].strip()
        if fact := re.match(rf"<([^>]*)>\s*({_NUMBER})?", line):
            if fact[2]:
                facts[fact[1].upper()] = min(float(fact[2]), 1e15)
        elif line:
            lines.append((number, line))
    return facts, lines


def _trips(file: File, node_count: int) -> tuple[Floats, list[str]]:
    """Return rows of origin, destination and trips."""
    facts, lines = _split(file)

    def entries() -> Iterator[tuple[int, float, list[str]]]:
        origin = None
        for number, line in lines:
            if start := re.match(r"origin\s+(\d+)", line, re.IGNORECASE):
                origin, line = float(start[1]), line[start.end() :]
            if origin is None or not _ENTRIES.fullmatch(line):
                raise InputError(f"{file.name}, line {number}: expected 'Origin N' or 'destination : trips;'.")
            yield number, origin, line.replace(":", " ").replace(";", " ").split()

    found = list(entries())
    counts = [len(words) // 2 for _, _, words in found]
    rest = np.array([word for _, _, words in found for word in words], dtype=float).reshape(-1, 2)
    values = np.column_stack([np.repeat([origin for _, origin, _ in found], counts), rest])
    rows = Rows.of_values(file.name, values, np.repeat([number for number, _, _ in found], counts))
    rows.require_nodes(node_count)
    rows.require(values[:, 2] >= 0, "trips cannot be negative")
    total, stated = values[:, 2].sum(), facts.get("TOTAL OD FLOW")
    notes = []
    if stated is not None and abs(total - stated) > 1e-3 * stated:
        notes.append(f"{file.name} holds {total:,.1f} trips, but states {stated:,.1f}. Is it cut off?")
    return values[values[:, 2] > 0], notes


def _points(file: File, node_count: int) -> Floats:
    lines = [(number, line.rstrip("; \t").split()) for number, line in _split(file)[1] if not line[0].isalpha()]
    rows = Rows(file.name, lines, 3, 3)
    table = pd.DataFrame(rows.values).drop_duplicates(0).set_index(0).reindex(np.arange(1.0, node_count + 1))
    if table.isna().any(axis=None):
        raise InputError(f"{file.name} lacks node {table.index[table[1].isna()][0]:.0f}.")
    return table.to_numpy()

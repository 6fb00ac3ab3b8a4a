"""TNTP road networks: ``*_net.tntp`` and ``*_trips.tntp``, with ``*_node.tntp`` for the map."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from podway._base import Bools, Floats, InputError, Ints, listing
from podway._model import Scenario
from podway._reading.files import File
from podway._reading.geodata.coordinates import PLANE, to_degrees
from podway._reading.network_options import Reading
from podway._reading.research.numbered import NumberRows, look_geographic, numbered_scenario, with_decimal_points
from podway._reading.units import UNITS, spellings

_PARTS = {"net": "net", "network": "net", "trips": "trips", "node": "nodes", "nodes": "nodes"}
_HEADINGS = {"length": "length", "time": "time|fftt"}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ENTRY = re.compile(rf"\s*\d+\s*:\s*{_NUMBER}\s*(?:;\s*|$)")
_ENTRIES = re.compile(rf"(?:{_ENTRY.pattern})*")


def tntp_part(name: str) -> str | None:
    """Return which part of a TNTP network a file of this name is."""
    name = name.lower().removesuffix(".gz")
    if name.endswith((".tntp", ".tntp.txt")):
        stem = name.rpartition(".tntp")[0]
        words = re.findall(r"(network|net|trips|nodes?|flows?)(?![a-z])", stem)
    else:
        words = re.findall(r"_(net|trips|node)\.txt$", name)
    return _PARTS.get(words[-1]) if words else None


def read_tntp(files: dict[str, File], name: str, reading: Reading) -> Scenario:
    """Return the scenario in TNTP files, keyed by `tntp_part`. Links are numbered by row."""
    for part in ("net", "trips"):
        if part not in files:
            raise InputError(f"{name} has no *_{part}.tntp file.")
    facts, lines = _split(files["net"], reading)
    words = [(number, line.rstrip("; \t").split()) for number, line in lines]
    rows = NumberRows(files["net"].name, words, 7, 9, endless=4)
    if len(rows.values) != facts.get("NUMBER OF LINKS", len(rows.values)):
        stated = facts["NUMBER OF LINKS"]
        raise InputError(f"{rows.name} has {len(rows.values):,} links, but states {stated:,.0f}. Is it cut off?")
    if not words:
        raise InputError(f"{rows.name} has no links.")
    numbers = _node_numbers(rows, facts.get("NUMBER OF NODES"))
    rows.require(
        (rows.values[:, 2:9] >= 0).all(axis=1), "capacities, lengths, times, tolls and BPR values cannot be negative"
    )
    trips, notes = _trips(files["trips"], numbers, reading)
    metres, minutes = (_unit_size(kind, files["net"], reading, notes) for kind in ("length", "time"))
    kept = _open_links(rows, notes)
    tail, head, capacity, length, free_time, alpha, power, _, toll = rows.values[kept].T
    links: dict[str, Floats | Ints] = {
        "link_id": np.flatnonzero(kept) + 1,
        "length_m": length * metres,
        "capacity": np.where(capacity > 0, capacity, np.nan),
        "free_time": np.where(np.isinf(free_time), 0, free_time) * minutes,
        "alpha": alpha,
        "power": power,
        "extra_cost": (reading.distance_weight * length + reading.toll_weight * toll) * minutes,
    }
    if toll.any() and not reading.toll_weight:
        notes.append(f"{np.count_nonzero(toll):,} links have tolls, which count only with --toll-weight.")
    points, geographic = _points(files["nodes"], numbers, reading) if "nodes" in files else (None, False)
    return numbered_scenario(
        (tail, head),
        links,
        trips,
        numbers,
        points=points,
        geographic=geographic,
        first_through=int(facts.get("FIRST THRU NODE", 1)),
        name=name,
        cost="bpr",
        notes=notes + reading.unused("speed_unit", "capacity_per"),
    )


def _node_numbers(rows: NumberRows, stated: float | None) -> Ints:
    """Return the nodes: 1 to the stated count or, if the links use higher numbers but no more of them, those."""
    ends = rows.values[:, :2]
    rows.require(((ends >= 1) & (ends % 1 == 0)).all(axis=1), "nodes are whole numbers from 1")
    used = np.unique(ends).astype(np.int64)
    highest = int(used.max(initial=1))
    if stated is None:
        return np.arange(1, highest + 1) if highest <= 2 * len(used) else used
    if highest > stated >= len(used):
        return used
    rows.require_nodes(int(stated))
    return np.arange(1, int(stated) + 1)


def _unit_size(kind: str, file: File, reading: Reading, notes: list[str]) -> float:
    """Return the size of the unit of length or time: the chosen one, that in the header, or the default."""
    unit = reading.unit(kind)
    if unit is None:
        named = re.search(rf"~.*?(?:{_HEADINGS[kind]})\s*[(\[](\w+)[)\]]", file.text()[:5000].lower())
        unit = spellings(kind).get(named[1]) if named else None
        reason = "as the header says" if unit else "since the file names no unit"
        unit = unit or {"length": "m", "time": "min"}[kind]
        word = {"s": "seconds", "min": "minutes", "h": "hours", "m": "metres", "ft": "feet", "mi": "miles"}.get(
            unit, unit
        )
        notes.append(f"{kind.title()}s are taken as {word}, {reason}. --{kind}-unit sets another.")
    return UNITS[kind][unit]


def _open_links(rows: NumberRows, notes: list[str]) -> Bools:
    """Return which links can carry traffic. An infinite time on no length is a connector's 0 divided by 0."""
    _, _, capacity, length, free_time, alpha = rows.values.T[:6]
    closed = ((capacity == 0) & (alpha > 0)) | (np.isinf(free_time) & (length > 0))
    if closed.any():
        which = listing(map(str, np.flatnonzero(closed) + 1), 3)
        notes.append(f"{closed.sum():,} links have no capacity or an infinite time, and are left out: {which}.")
    if connectors := int((np.isinf(free_time) & ~closed).sum()):
        notes.append(f"{connectors:,} links of length 0 have the time inf. They are read as connectors that take none.")
    return ~closed


def _split(file: File, reading: Reading) -> tuple[dict[str, float], list[tuple[int, str]]]:
    """Return the numbers in the metadata, and the numbered lines of data."""
    facts = {}
    lines = []
    for number, line in enumerate(with_decimal_points(file.text(), reading.decimal).splitlines(), 1):
        line = line.partition("~")[0].strip()
        if fact := re.match(rf"<([^>]*)>\s*({_NUMBER})?", line):
            if fact[2]:
                facts[fact[1].upper()] = min(float(fact[2]), 1e15)
        elif line:
            lines.append((number, line))
    return facts, lines


def _trips(file: File, numbers: Ints, reading: Reading) -> tuple[Floats, list[str]]:
    """Return rows of origin, destination and trips."""
    facts, lines = _split(file, reading)

    def entries() -> Iterator[tuple[int, float, list[str]]]:
        origin = None
        for number, line in lines:
            if start := re.match(r"origin\s+(\d+)", line, re.IGNORECASE):
                origin = float(start[1])
                line = line[start.end() :]
            if origin is None or not _ENTRIES.fullmatch(line):
                raise InputError(f"{file.name}, line {number}: expected 'Origin N' or 'destination : trips;'.")
            yield number, origin, line.replace(":", " ").replace(";", " ").split()

    found = list(entries())
    counts = [len(words) // 2 for _, _, words in found]
    rest = np.array([word for _, _, words in found for word in words], dtype=float).reshape(-1, 2)
    values = np.column_stack([np.repeat([origin for _, origin, _ in found], counts), rest])
    rows = NumberRows.of_values(file.name, values, np.repeat([number for number, _, _ in found], counts))
    known = np.isin(values[:, :2], numbers).all(axis=1)
    rows.require(known | (values[:, 2] == 0), "trips start or end at a node that the network lacks")
    rows.require(values[:, 2] >= 0, "trips cannot be negative")
    total = values[:, 2].sum()
    stated = facts.get("TOTAL OD FLOW")
    notes = []
    if stated is not None and abs(total - stated) > 1e-3 * stated:
        notes.append(f"{file.name} holds {total:,.1f} trips, but states {stated:,.1f}. Is it cut off?")
    return values[values[:, 2] > 0], notes


def _points(file: File, numbers: Ints, reading: Reading) -> tuple[Floats, bool]:
    """Return the nodes' coordinates, and whether they are longitude and latitude."""
    lines = [
        (number, line.rstrip("; \t").split()) for number, line in _split(file, reading)[1] if not line[0].isalpha()
    ]
    rows = NumberRows(file.name, lines, 3, 3)
    table = pd.DataFrame(rows.values).drop_duplicates(0).set_index(0).reindex(numbers.astype(float))
    if table.isna().any(axis=None):
        raise InputError(f"{file.name} lacks node {table.index[table[1].isna()][0]:.0f}.")
    points = table.to_numpy()
    if not reading.crs or reading.crs.lower() == PLANE:
        return points, not reading.crs and look_geographic(points)
    points = np.column_stack(to_degrees(reading.crs).transform(*points.T.tolist()))
    if not (np.abs(points) <= [180, 90]).all():
        raise InputError(f"In the crs '{reading.crs[:60]}', {file.name} gives no longitude and latitude.")
    return points, True

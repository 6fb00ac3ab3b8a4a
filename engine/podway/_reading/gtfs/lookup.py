"""Finding a timetable's stops by their ids, codes or names."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from podway._base import listing
from podway._model import SAME_STOP_M, LocalPlane, points_in
from podway._reading.tables.headings import simple_name
from podway._reading.tables.joining import keys_of

Candidates = list[frozenset[int]]  # for each row, the stops that it may mean


def find_stops(
    stops: pd.DataFrame, plane: LocalPlane, rows: pd.DataFrame, ids: Sequence[pd.Series], notes: list[str]
) -> pd.DataFrame:
    """Return the ``share`` of each ``row`` that belongs to a ``stop``, and add to the notes what was not found.

    `rows` have a ``name`` and a ``kind``, and `ids` are columns that may hold their ids or codes. A row that means
    several stops at one place, such as its tram and bus stops, is shared by their departures.
    """
    by_name = _look_up(rows.name.map(simple_name), stops.name.str.normalize("NFKC").map(simple_name))
    by_id = _by_id(stops, [*ids, rows.name] if not any(by_name) else ids, by_name, notes)
    metres = plane.metres(points_in(stops))
    kinds = stops.kind.to_numpy()
    weights = np.maximum(stops.departures.to_numpy(), 1)
    labels = rows.name
    for cells in ids:
        labels = labels.where(labels != "", cells)
    found = []
    unknown, unclear = [], []
    for row, label, kind, of_id, of_name in zip(rows.index, labels, rows.kind, by_id, by_name, strict=True):
        meant = [stop for stop in sorted(of_id & of_name or of_id or of_name) if kind in ("", kinds[stop])]
        if not meant:
            unknown.append(label or "blank")
        elif np.hypot(*np.ptp(metres[meant], axis=0)) > SAME_STOP_M:
            unclear.append(label)
        else:
            found += [(row, stop, weights[stop] / weights[meant].sum()) for stop in meant]
    for left_out, cause in (
        (unknown, "whose stop the timetable does not have near the study area"),
        (unclear, "whose id or name fits stops that lie far apart"),
    ):
        if left_out:
            notes.append(f"Left out: {len(left_out):,} rows {cause} ({listing(dict.fromkeys(left_out), 3)}).")
    if unknown and (stops.ids == "").all() and any((cells != "").any() for cells in ids):
        notes.append("This timetable was saved without its stops' ids. Add it again (--transit) to match by id.")
    shares = pd.DataFrame(found, columns=["row", "stop", "share"]).astype({"row": int, "stop": int, "share": float})
    if shared := shares.row[shares.share < 1].nunique():
        notes.append(f"{shared:,} rows each fit several stops at one place, which share them by departures.")
    return shares


def _by_id(stops: pd.DataFrame, ids: Sequence[pd.Series], by_name: Candidates, notes: list[str]) -> Candidates:
    """Look each column up among the stops' ids or their codes, whichever fits more rows. The first to fit a row wins.

    A column that mostly contradicts the names is some other numbering.
    """
    found: Candidates = [frozenset()] * len(by_name)
    known = [stops[each].str.split("\n").explode().astype("str") for each in ("ids", "codes")]
    for cells in ids:
        tries = []
        for keys in known:
            exact = _look_up(cells, keys)
            loose = _look_up(keys_of(cells), keys_of(keys))
            tries.append([one or other for one, other in zip(exact, loose, strict=True)])
        usable = [each for each in tries if not _contradicts(each, by_name)]
        best = max(usable, key=lambda each: sum(map(bool, each)), default=found)
        if len(usable) < len(tries) and not any(best):
            notes.append("Its ids are not the timetable's, as they contradict the names, and are not used.")
        found = [old or new for old, new in zip(found, best, strict=True)]
    return found


def _contradicts(by_id: Candidates, by_name: Candidates) -> bool:
    agree = [bool(one & other) for one, other in zip(by_id, by_name, strict=True) if one and other]
    return 2 * sum(agree) < len(agree)


def _look_up(cells: pd.Series, keys: pd.Series) -> Candidates:
    """Return for each cell the stops that have it as a key. The keys' index is their stop."""
    stops = defaultdict(set)
    for stop, key in zip(keys.index, keys, strict=True):
        if key:
            stops[key].add(stop)
    return [frozenset(stops.get(cell, ())) for cell in cells]

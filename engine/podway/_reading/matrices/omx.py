"""OMX, the Open Matrix format: matrices in an HDF5 file."""

import io
from typing import Any

import numpy as np
import pandas as pd

from podway._base import MAX_PAIRS, MAX_STATIONS, InputError, listing, require_at_most, require_choice
from podway._reading.files import File
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.table import as_known


def is_omx(file: File) -> bool:
    return file.data.startswith(b"\x89HDF")


def names_in(file: File, group: str) -> list[str]:
    """Return the names of a file's ``data`` or of its ``lookup``."""
    with _opened(file) as store:
        return list(_datasets(store, group))


def read_omx(file: File, ids: pd.Series, options: TableOptions) -> tuple[pd.DataFrame, list[str]]:
    """Return one matrix's trips between these ids, and the account of reading it."""
    with _opened(file) as store:
        matrices = _datasets(store, "data")
        name = next(iter(matrices)) if options.sheet is None and len(matrices) == 1 else options.sheet
        if name not in matrices:
            raise UnclearError(
                f"{file.name} holds these matrices: {listing(matrices, 12) or 'none'}. Name one (--sheet)."
            )
        data = matrices[name]
        if data.ndim != 2 or data.shape[0] != data.shape[1] or data.dtype.kind not in "fiu":
            raise InputError(f"{file.name}: '{name}' is no square matrix of numbers.")
        require_at_most(len(data), MAX_STATIONS, "zones", file.name)
        try:
            values = data[()]
            missing = np.isnan(values)
            if "NA" in data.attrs:
                missing |= values == np.asarray(data.attrs["NA"]).astype(values.dtype).ravel()[0]
            lookups = {
                key: _ids(each[()]) for key, each in _datasets(store, "lookup").items() if each.shape == data.shape[:1]
            }
        except (OSError, TypeError, ValueError):
            raise InputError(f"{file.name} is damaged, or packed by a filter that Podway lacks.") from None
    filled = (values != 0) & ~missing
    require_at_most(int(filled.sum()), MAX_PAIRS, "pairs with trips", file.name)
    labels, source = _labels(file.name, lookups, len(values), ids, options.lookup)
    transposed = options.origins == "columns"
    notes = [f"Read the matrix '{name}', with origins in its {'columns' if transposed else 'rows'}, and {source}."]
    if missing.any():
        notes.append(f"{missing.sum():,} cells are marked as missing, and read as 0.")
    rows, columns = np.nonzero(filled)
    trips = pd.DataFrame(
        {
            "origin": labels.array.take(rows),
            "destination": labels.array.take(columns),
            "trips": values[filled].astype(float),
        }
    )
    faults = {
        "trips must be a number of at least 0": ~trips.trips.between(0, 1e15),
        "the origin is not a station": ~trips.origin.isin(ids),
        "the destination is not a station": ~trips.destination.isin(ids),
    }
    for cause, wrong in faults.items():
        if wrong.any():
            first = trips[wrong].iloc[0]
            raise InputError(f"{file.name}, matrix '{name}', row {first.origin}, column {first.destination}: {cause}.")
    return trips.assign(origin=trips.destination, destination=trips.origin) if transposed else trips, notes


def _labels(
    name: str, lookups: dict[str, pd.Series], count: int, ids: pd.Series, chosen: str | None
) -> tuple[pd.Series, str]:
    """Return the id of each row, and where they are from. A lookup that repeats values holds no ids."""
    if chosen is not None:
        require_choice("lookup", chosen, lookups)
        lookups = {chosen: lookups[chosen]}
    options = {f"ids from the lookup '{key}'": as_known(each, ids) for key, each in lookups.items() if each.is_unique}
    if lookups and not options:
        raise InputError(f"{name}: the lookup {listing(lookups)} repeats values, and so holds no ids.")
    if not lookups:
        options = {f"no lookup, so rows numbered from {first}": _ids(np.arange(count) + first) for first in (1, 0)}
    fit = {source: labels.isin(ids).sum() for source, labels in options.items()}
    best = [source for source in options if fit[source] == max(fit.values())]
    if lookups and fit[best[0]] and any(not options[source].equals(options[best[0]]) for source in best):
        raise UnclearError(
            f"{name} has several lookups that fit: {listing(lookups)}. Say which holds the ids (--lookup)."
        )
    return options[best[0]], best[0]


def _opened(file: File) -> Any:
    try:
        import h5py  # slow to load, and not installed on every Python
    except ImportError:
        raise InputError(
            f"{file.name} is an OMX file, which needs the package h5py. Install it with 'pip install h5py', "
            "or save the matrix as CSV."
        ) from None

    try:
        return h5py.File(io.BytesIO(file.data))
    except OSError:
        raise InputError(f"{file.name} is a damaged or cut-off OMX file.") from None


def _datasets(store: Any, group: str) -> dict[str, Any]:
    """Return a group's datasets, but none whose values lie in another file."""
    import h5py

    def own(parent: Any, name: str, kind: type) -> bool:
        return isinstance(parent.get(name, getlink=True), h5py.HardLink) and isinstance(parent[name], kind)

    try:
        names = (
            [name for name in store[group] if own(store[group], name, h5py.Dataset)]
            if own(store, group, h5py.Group)
            else []
        )
        return {name: each for name in names if not (each := store[group][name]).is_virtual and not each.external}
    except (OSError, KeyError, RuntimeError, ValueError):
        raise InputError("The OMX file is damaged.") from None


def _ids(values: np.ndarray) -> pd.Series:
    texts = [each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in values.tolist()]
    return pd.Series(texts, dtype="str").str.replace(r"^(\d+)\.0$", r"\1", regex=True)

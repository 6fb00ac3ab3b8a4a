"""OMX, the Open Matrix format: matrices in an HDF5 file."""

import io
from typing import Any

import numpy as np
import pandas as pd

from podway._base import MAX_STATIONS, InputError, listing, require_at_most
from podway._reading.files import File


def is_omx(file: File) -> bool:
    return file.data.startswith(b"\x89HDF")


def matrix_names(file: File) -> list[str]:
    with _opened(file) as store:
        return list(_datasets(store, "data"))


def read_omx(file: File, station_ids: pd.Series, matrix: str | None) -> pd.DataFrame:
    """Return one matrix's trips. Rows are stations by the file's lookup, or else numbered from 1."""
    with _opened(file) as store:
        matrices = _datasets(store, "data")
        name = next(iter(matrices)) if matrix is None and len(matrices) == 1 else matrix
        if name not in matrices:
            raise InputError(f"{file.name} holds these matrices: {listing(matrices, 12) or 'none'}. Name one.")
        data = matrices[name]
        if data.ndim != 2 or data.shape[0] != data.shape[1] or data.dtype.kind not in "fiu":
            raise InputError(f"{file.name}: '{name}' is no square matrix of numbers.")
        require_at_most(len(data), MAX_STATIONS, "zones", file.name)
        try:
            values = data[()].astype(float)
            lookups = [_ids(each[()]) for each in _datasets(store, "lookup").values() if each.shape == data.shape[:1]]
        except (OSError, TypeError, ValueError):
            raise InputError(f"{file.name} is damaged, or packed by a filter that Podway lacks.") from None
    ids = max(lookups or [_ids(np.arange(1, len(values) + 1))], key=lambda each: each.isin(station_ids).sum())
    if ids.duplicated().any():
        raise InputError(f"{file.name}: its lookup has {listing(ids[ids.duplicated()])} twice.")
    origin, destination = np.nonzero(values != 0)
    trips = pd.DataFrame(
        {
            "origin": ids.array.take(origin),
            "destination": ids.array.take(destination),
            "trips": values[origin, destination],
        }
    )
    faults = {
        "trips must be a number of at least 0": ~trips.trips.between(0, 1e15),
        "the origin is not a station": ~trips.origin.isin(station_ids),
        "the destination is not a station": ~trips.destination.isin(station_ids),
    }
    for cause, wrong in faults.items():
        if wrong.any():
            first = trips[wrong].iloc[0]
            raise InputError(f"{file.name}, matrix '{name}', row {first.origin}, column {first.destination}: {cause}.")
    return trips


def _opened(file: File) -> Any:
    import h5py  # slow to load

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

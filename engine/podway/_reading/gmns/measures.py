"""The lengths and speeds of GMNS links, and the units that they are in."""

import numpy as np

from podway._base import Floats
from podway._model import LINE_SPEED_KPH
from podway._reading.gmns.tables import LinkTable
from podway._reading.units import LENGTH_UNITS, SPEED_UNITS, unit_named

_ADVICE = "To set the unit, use --length-unit, or the choice beside the upload."
_NO_FIT = 20  # times longer or shorter than on the map
_LONG_LINK_KM = 50


def contradicts_degrees(table: LinkTable, drawn: Floats) -> bool:
    """Whether the links' lengths, in every unit, are far from those on the globe."""
    lengths = table.numbers("length", default=np.nan, least=0)
    scale = _map_scale(lengths, drawn)
    return scale is not None and not np.isnan(lengths).any() and min(_misfits(scale).values()) > _NO_FIT


def lengths_m(
    table: LinkTable, drawn: Floats, stated: str, chosen: str | None, notes: list[str], *, geographic: bool
) -> tuple[Floats, str | None]:
    """Return the links' lengths, and their unit if anything shows it. A cell's own unit always holds."""
    lengths = table.numbers("length", default=np.nan if geographic else None, least=0)
    own = table.unit_factors("length")
    plain = np.where(np.isnan(own), lengths, np.nan)
    unit = chosen or table.heading_unit("length")
    if unit is None:
        unit = unit_named("length", stated) if stated else None
        scale = _map_scale(plain, drawn)
        if geographic and scale is not None:
            unit = _unit_by_map(scale, unit, stated, notes)
        elif unit is None and (plain > 0).any():
            like_coordinates = scale is not None and 0.5 < scale < 2
            unit = "m" if like_coordinates and np.nanmedian(plain) > _LONG_LINK_KM else "km"
            notes.append(f"No config.csv gives the unit of lengths, so they are read as {unit}. {_ADVICE}")
    if blank := int(np.isnan(lengths).sum()):
        notes.append(f"{blank:,} links have no length, and get the one on the map.")
    if marked := int((~np.isnan(own)).sum()):
        notes.append(f"{marked:,} lengths name their own unit, and are read in it.")
        if unit is None and np.nanmedian(own) in (LENGTH_UNITS["mi"], LENGTH_UNITS["ft"]):
            unit = "mi"
    return np.where(np.isnan(lengths), drawn, lengths * np.where(np.isnan(own), LENGTH_UNITS[unit or "km"], own)), unit


def speeds_kph(table: LinkTable, stated: str, chosen: str | None, length_unit: str | None, notes: list[str]) -> Floats:
    """Return the links' speeds, NaN where there is none. Miles and feet imply mph."""
    speeds = table.numbers("free_speed", default=np.nan, least=0)
    own = table.unit_factors("free_speed")
    table.refuse((speeds > 0) & (speeds < 0.1), "free_speed", "below 0.1")
    speeds = np.where(speeds > 0, speeds, np.nan)
    unit = chosen or table.heading_unit("free_speed") or (unit_named("speed", stated) if stated else None)
    if unit is None:
        unit = "mph" if length_unit in ("mi", "ft") else "kph"
        if (np.isnan(own) & ~np.isnan(speeds)).any():
            notes.append(f"No config.csv gives the unit of speeds, so they are read as {unit}. --speed-unit sets it.")
    if marked := int((~np.isnan(own)).sum()):
        notes.append(f"{marked:,} speeds name their own unit, and are read in it.")
    if (blank := np.isnan(speeds)).any():
        which = table.listed(blank)
        notes.append(f"{blank.sum():,} links have no free_speed, or 0, and get {LINE_SPEED_KPH:g} km/h: {which}.")
    return speeds * np.where(np.isnan(own), SPEED_UNITS[unit], own)


def _map_scale(lengths: Floats, drawn: Floats) -> float | None:
    """Return how long a unit of the stated lengths usually is on the map."""
    known = (lengths > 0) & (drawn > 0)
    return float(np.median(drawn[known] / lengths[known])) if known.any() else None


def _misfits(scale: float) -> dict[str, float]:
    return {unit: max(scale / metres, metres / scale) for unit, metres in LENGTH_UNITS.items()}


def _unit_by_map(scale: float, unit: str | None, stated: str, notes: list[str]) -> str:
    """Return the stated unit, unless there is none, or the map belies it by far."""
    misfit = _misfits(scale)
    best = min(misfit, key=misfit.__getitem__)
    if unit is None and misfit[best] <= 1.5:
        notes.append(f"No config.csv gives the unit of lengths. By the map they are in {best}. {_ADVICE}")
        return best
    if unit is None:
        unit = best if misfit[best] <= _NO_FIT else "km"
        notes.append(f"No config.csv gives the unit of lengths, and none fits the map. They are read as {unit}.")
    elif misfit[unit] > 100 and misfit[best] < 1.25:
        notes.append(
            f"config.csv gives lengths in '{stated}', but by the map they are in {best}, "
            f"and are read as such. {_ADVICE}"
        )
        return best
    if misfit[unit] > 1.5:
        notes.append(
            f"Read in {unit}, links are {LENGTH_UNITS[unit] / scale:.3g} times as long as on the map. {_ADVICE}"
        )
    return unit

"""Today's boardings, counted and modelled, and the factor that brings the model's total to the counted one."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from podway._demand.market import Market
from podway._model import Counts, points_in

_NEAREST_STOP_M = 150.0  # a count goes to the nearest stop within this
_SAME_STOP_M = 400.0  # or this, if the stop has the count's name or kind: a railway station is long


@lru_cache(maxsize=4)
def counted_stops(market: Market, counts: Counts) -> pd.DataFrame:
    """Return the counted stops within the study area: ``name``, ``kind``, ``x``, ``y``, ``counted`` and ``modelled``.

    The modelled boardings are those of `Market.boardings`, which have yet to be turned into a day's.
    """
    stops = market.paths.network.stops
    table = counts.table
    counted = np.full(len(stops), np.nan)
    if len(stops):
        plane = market.ways.plane
        away_m = cdist(plane.metres(points_in(table)), plane.metres(points_in(stops)))
        kind = table.kind.to_numpy(str)[:, None]
        name = table.name.str.casefold().to_numpy(str)[:, None]
        same_kind = kind == stops.kind.to_numpy(str)
        same_name = (name == stops.name.str.casefold().to_numpy(str)) & (name != "")
        is_station = same_kind & np.isin(kind, ("rail", "subway"))
        fits = (same_kind | (kind == "")) & (away_m <= np.where(same_name | is_station, _SAME_STOP_M, _NEAREST_STOP_M))
        stop = np.where(fits, away_m + _SAME_STOP_M * ~same_name, np.inf).argmin(axis=1)[fits.any(axis=1)]
        counted[stop] = np.bincount(stop, table.boardings[fits.any(axis=1)], len(stops))[stop]
    found = stops.assign(counted=counted, modelled=market.boardings)
    return found[found.inside & found.counted.notna()].drop(columns="inside").reset_index(drop=True)

"""Today's boardings, counted and modelled, and the factor that brings the model's total to the counted one."""

from functools import lru_cache

import numpy as np
import pandas as pd

from podway._demand.market import Market
from podway._model import Counts, stops_of_counts


@lru_cache(maxsize=4)
def counted_stops(market: Market, counts: Counts) -> pd.DataFrame:
    """Return the counted stops within the study area: ``name``, ``kind``, ``x``, ``y``, ``counted`` and ``modelled``.

    The modelled boardings are those of `Market.boardings`, which have yet to be turned into a day's.
    """
    stops = market.paths.network.stops
    table = counts.table
    counted = np.full(len(stops), np.nan)
    if len(stops):
        stop = stops_of_counts(table, stops, market.ways.plane)
        matched = stop >= 0
        counted[stop[matched]] = np.bincount(stop[matched], table.boardings[matched], len(stops))[stop[matched]]
    found = stops.assign(counted=counted, modelled=market.boardings)
    return found[found.inside & found.counted.notna()].drop(columns="inside").reset_index(drop=True)

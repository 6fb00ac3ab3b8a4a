"""Which days trip records cover: not those of a few stray dates, nor the weeks between two batches."""

import numpy as np
import pandas as pd

from podway._reading.tables.table import most_faulty_rows

_LONGEST_LULL = 7  # days without a record
_THIN_DAY = 0.02  # a first or last day with less than this share of the usual day's records is not covered
_STEADY = 3  # with this many records on a usual day, a longer lull is no chance


def covered_days(days: pd.Series) -> pd.DatetimeIndex:
    """Return the days over which records were taken, given the day of each."""
    counts = days.value_counts().sort_index()
    dates = pd.DatetimeIndex(counts.index)
    gaps = np.diff(dates) / np.timedelta64(1, "D")
    # Start from the days that remain without a few records at either end, and widen while the next day is near.
    running = counts.cumsum().to_numpy()
    few = most_faulty_rows(running[-1])
    first, last = np.searchsorted(running, [few + 1, running[-1] - few])
    usual = counts.iloc[first : last + 1].median()
    is_steady = usual >= _STEADY
    reach = _LONGEST_LULL if is_steady else max(_LONGEST_LULL, 3 * gaps[first:last].max(initial=0))
    is_full = counts.to_numpy() >= max(usual / 2, _STEADY)
    is_thin = counts.to_numpy() < _THIN_DAY * usual
    near = (gaps <= reach).tolist()
    start = first
    while start > 0 and (near[start - 1] or is_full[start - 1]):
        start -= 1
    end = last
    while end < len(gaps) and (near[end] or is_full[end + 1]):
        end += 1
    while start < first and is_thin[start]:
        start += 1
    while end > last and is_thin[end]:
        end -= 1
    covered = pd.date_range(dates[start], dates[end])
    if is_steady:
        for at in np.flatnonzero(gaps > _LONGEST_LULL):
            covered = covered[(covered <= dates[at]) | (covered >= dates[at + 1])]
    return covered

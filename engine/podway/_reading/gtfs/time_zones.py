"""From the clock that a GTFS feed's times are in, which is its agency's, to the clock at the stops."""

import datetime
import zoneinfo

import pandas as pd

from podway._base import InputError
from podway._reading.gtfs.tables import Feed

_MOST_HOURS_OFF_THE_SUN = 3.5  # as in the west of China


def clock_shift_s(feed: Feed, platforms: pd.DataFrame, date: datetime.date) -> float:
    """Return what to add to the feed's times on a day, for the local time at most of these platforms."""
    try:
        agency_zone = _commonest(feed.table("agency", ["agency_timezone"]).agency_timezone)
    except InputError:  # nothing else needs this table
        agency_zone = ""
    local_zone = _commonest(platforms.timezone.replace("", agency_zone))
    agency_s = _utc_offset_s(agency_zone, date)
    local_s = _utc_offset_s(local_zone, date)
    if agency_s is None or local_s is None:
        if local_zone != agency_zone:
            feed.remarks.append(
                f"Times are taken as local: the stops' time zone '{local_zone[:60]}' or the agency's "
                f"'{agency_zone[:60]}' is unknown."
            )
        return 0.0
    if local_s != agency_s:
        feed.remarks.append(
            f"Times are moved by {(local_s - agency_s) / 3600:+g} h, from the agency's {agency_zone} "
            f"to the stops' {local_zone}."
        )
    off_the_sun_h = abs((local_s / 3600 - platforms.x.mean() / 15 + 12) % 24 - 12)
    if off_the_sun_h > _MOST_HOURS_OFF_THE_SUN or local_zone.endswith("UTC"):
        feed.remarks.append(f"Its times are in {local_zone}, which may not be the local time. Check the hour.")
    return local_s - agency_s


def _commonest(zones: pd.Series) -> str:
    return next(iter(zones[zones != ""].mode()), "")


def _utc_offset_s(zone: str, date: datetime.date) -> float | None:
    try:
        offset = datetime.datetime.combine(date, datetime.time(12), zoneinfo.ZoneInfo(zone)).utcoffset()
    except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        return None
    return None if offset is None else offset.total_seconds()

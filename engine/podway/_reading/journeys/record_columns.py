"""The columns of trip records, and the questions about those that are left unread."""

import re

import pandas as pd

from podway._base import listing
from podway._reading.matrices.periods import names_a_period
from podway._reading.matrices.trips import TRIP_HEADINGS
from podway._reading.tables.headings import simple_name, words_of
from podway._reading.tables.options import UnclearError
from podway._reading.tables.table import Table

SIDES = {
    "start": [
        "start", "origin", "orig", "o", "from", "pickup", "begin", "start_station", "start_centroid", "home",
        "pickup_centroid", "departure", "pu",
    ],
    "end": [
        "end", "destination", "dest", "d", "to", "dropoff", "ziel", "end_station", "end_centroid", "work",
        "dropoff_centroid", "return", "arrival", "do",
    ],
}  # fmt: skip
_AXES = {"longitude": ["longitude", "lon", "lng", "long", "x"], "latitude": ["latitude", "lat", "y"]}
_PLACES = (
    "station_id", "station_number", "station_code", "location_id", "stop_id", "dock_id", "zone_id", "taz", "zone",
    "census_tract", "community_area", "station", "stop", "station_name", "stop_name",
)  # fmt: skip
COORDINATES = {
    f"{side}_{axis}": [each for one in sides for other in axes for each in (f"{one}_{other}", f"{other}_{one}")]
    for side, sides in SIDES.items()
    for axis, axes in _AXES.items()
}
ENDS = {
    end: [*(f"{one}_{place}" for place in _PLACES for one in sides), *TRIP_HEADINGS[end]]
    for end, sides in zip(("origin", "destination"), SIDES.values(), strict=True)
}
RECORD_HEADINGS = {
    **COORDINATES,
    **ENDS,
    "start_time": [
        "started_at", "time_start", "start_datetime", "start_timestamp", "trip_start_timestamp", "pickup_datetime",
        "tpep_pickup_datetime", "lpep_pickup_datetime", "pickup_time", "departure_time", "dep_time", "departure",
        "start_hour", "startzeit", "timestamp", "datetime", "time", "hour",
    ],
    "start_date": ["date_start", "pickup_date", "travel_date", "service_date", "date", "datum"],
    "trips": [
        "journeys", "volume", "count", "flow", "weight", "trip_weight", "expansion_factor", "daily_trips",
        "trips_per_day",
    ],
    "period": [],
}  # fmt: skip
DATE_PARTS = ("year", "month", "day")
_TRIP_IDS = {"rideid", "tripid", "rentalid", "journeyid"}
_CLOCK = r"(?:.*\D)?\d{1,2}:\d\d.*"
_DATE = r"\d{4}[-/]\d\d?[-/]\d\d?.*|\d\d?[-./ ]\w{1,9}[-./ ]\d{2,4}\b.*|(?:19|20)\d\d[01]\d[0-3]\d"
_OF_A_TIME = re.compile(r"\b(\w*time|timestamp|hour|hr|\w*zeit|stunde|heure|departure|depart|dep|started)\b")
_OF_A_DAY = re.compile(r"\b(\w*date|\w*day|dow|week|month|year|datum|(wochen)?tag|monat|jahr|jour|mois)\b")
_OF_NO_START = re.compile(
    r"duration|dauer|elapsed|birth|geburt|(trav|travel|trip|ride|wait|walk|fahr|reise) ?(time|zeit)"
)
_OF_A_WEIGHT = re.compile(
    r"weight|wgt|wght|\bwt|wt\b|gewicht|expan|\bexp ?fac|hochrechn|\bfa[ck]tor|poids|\b(trips|journeys|fahrten)\b"
    r"|^(n|cnt|anzahl|riders|ridership|total|value|demand|pax)$"
)


def has_coordinates(table: Table) -> bool:
    return all(name in table for name in COORDINATES)


def has_times(table: Table) -> bool:
    return any(name in table for name in ("start_time", "start_date", "day"))


def is_between_zones(table: Table, *, picks_times: bool) -> bool:
    """Whether each row is a trip between two stations or zones, and not the number of trips of a pair."""
    if not all(name in table for name in ENDS):
        return False
    if table.options.columns.get("trips") == "" or (picks_times and has_times(table)):
        return True
    counts = {simple_name(each) for each in ("trips", *TRIP_HEADINGS["trips"])}
    if "trips" in table:
        return "weight" in simple_name(table.heading("trips")) and has_times(table)
    if any(names_a_period(each) or simple_name(each) in counts for each in table.unread) and not trip_id_heading(table):
        return False
    starts = [table.text("start_time"), table.text("start_date"), *map(table.under, table.unread)]
    to_the_minute = any(each.str.contains(r"\d:(?:0[1-9]|[1-5]\d)|^\d{10}$").any() for each in starts)
    # Beside whole hours or days, an unknown column of numbers is likely to be the count.
    return to_the_minute or (has_times(table) and not any(map(table.holds_numbers, table.unread)))


def trip_id_heading(table: Table) -> str | None:
    return next((heading for heading in table.unread if simple_name(heading) in _TRIP_IDS), None)


def settle_dates(table: Table) -> None:
    """Take a column ``day`` that holds dates, or those of the year, the month and the day, for want of a date."""
    if "start_date" in table or "start_date" in table.options.columns or _mostly(table.text("start_time"), _DATE):
        return
    unread = {simple_name(heading): heading for heading in table.unread}
    if "day" in unread and _mostly(table.under(unread["day"]), _DATE):
        table.take("start_date", unread["day"])
    elif all(name in unread and table.holds_numbers(unread[name]) for name in DATE_PARTS):
        for name in DATE_PARTS:
            table.take(name, unread[name])
    if "minute" in unread and simple_name(table.heading("start_time")) == "hour":
        table.take("minute", unread["minute"])


def ask_about_weights(table: Table) -> None:
    """Refuse to count each row as one trip beside an unread column that looks like a weight."""
    if "trips" in table or "trips" in table.options.columns:
        return
    if found := [each for each in table.unread if _is_named(each, _OF_A_WEIGHT) and table.holds_numbers(each)]:
        raise UnclearError(
            f"{table.name}: '{found[0]}' may be how many trips a row stands for. Have it read "
            f"(--column trips={found[0]}), or have each row count as one (--column trips=)."
        )


def unread_times(table: Table) -> dict[str, str]:
    """Return the unread headings that look like a time or a date that the table lacks, each with the column it fits."""
    found = {}
    for heading in table.unread:
        cells = table.under(heading)
        if _is_named(heading, _OF_NO_START):
            continue
        if _mostly(cells, _CLOCK) or (_is_named(heading, _OF_A_TIME) and _mostly(cells, r"\d.*")):
            if not has_times(table) or _mostly(cells, _DATE):
                found[heading] = "start_date" if has_times(table) else "start_time"
        elif _mostly(cells, _DATE) or _is_named(heading, _OF_A_DAY):
            found[heading] = "start_date"
    return {heading: column for heading, column in found.items() if table.options.columns.get(column) != ""}


def unread_time_question(name: str, heading: str, column: str, values: list[str]) -> UnclearError:
    return UnclearError(
        f"{name}: '{heading}' is not read, but seems to say when trips were made: {listing(values, 3)}. "
        f"Have it read (--column {column}={heading}), pick one value (--period VALUE), or say over how many hours "
        "the trips were counted (--over-hours)."
    )


def _is_named(heading: str, pattern: re.Pattern[str]) -> bool:
    return pattern.search(" ".join(words_of(heading))) is not None


def _mostly(cells: pd.Series, pattern: str) -> bool:
    cells = cells[cells != ""]
    return bool(len(cells) and cells.str.fullmatch(pattern).mean() > 0.5)

"""What the rows of link.csv say of direction, use and road costs."""

import re

import numpy as np
import pandas as pd

from podway._base import Bools, Floats, InputError, listing
from podway._model import PLANS
from podway._reading.gmns.tables import OWN_LINK_NUMBERS, LinkTable, without_point_zero
from podway._reading.network_options import Reading
from podway._reading.tables.options import UnclearError
from podway._reading.units import TIME_UNITS

_MOST_PER_LANE = 2600  # vehicles an hour, above any freeway lane's
_CAR_USES = {"all", "auto", "a", "car", "c", "sov", "hov", "hov2", "hov3", "hov3+", "drive", "p", "passenger", "prt"}
_OTHER_USES = {
    "walk", "w", "walking", "foot", "ped", "pedestrian", "bike", "b", "bicycle", "cycle", "bus", "transit", "t", "tram",
    "rail", "railway", "train", "metro", "subway", "ferry", "aeroway", "parking", "none",
}  # fmt: skip


def read_links(table: LinkTable, node_ids: pd.Series, reading: Reading, notes: list[str]) -> pd.DataFrame:
    """Return a link for each row, as yet without length, speed and line. Ids may repeat."""
    tail, head = (table.references(end, node_ids, "in node.csv") for end in ("from_node_id", "to_node_id"))
    two_way, backward = _directions(table, notes)
    tracks = table.numbers("tracks", default=1, least=0)
    table.refuse(tracks % 1 != 0, "tracks", "but must be a whole number")
    plan = table.text("plan").str.lower().replace("", PLANS[0])
    table.refuse(~plan.isin(PLANS), "plan", f"but must be one of {', '.join(PLANS)}")
    own_ids = table.text("podway_link_id")
    links = pd.DataFrame(
        {
            "link_id": own_ids.where(own_ids != "", without_point_zero(table.ids("link_id"))),
            "from_node_id": tail.where(~backward, head),
            "to_node_id": head.where(~backward, tail),
            "tracks": tracks,
            "two_way": two_way,
            "name": table.text("name"),
            "built": table.flags("built", True),
            "plan": plan,
            "shared": table.flags("shared", True),
            "capacity": np.nan,
            **{name: table.numbers(name, default=np.nan, least=0) for name in OWN_LINK_NUMBERS},
        }
    )
    minutes = TIME_UNITS[reading.unit("time") or "min"]
    try:  # only road costs read these, so a fault in them must not stop a PRT study
        links["capacity"] = _capacities(table, reading.capacity_per, notes)
        if "podway_link_id" not in table:  # Podway's VDF columns repeat its own
            links = _with_delay_functions(links, table, reading.unit("time") or "min", notes)
    except InputError as error:
        notes.append(f"Road capacities or delay functions are left out. {error}")
    return links.assign(free_time=links.free_time * minutes, extra_cost=links.extra_cost * minutes)


def open_to_cars(table: LinkTable, notes: list[str]) -> Bools:
    """Return which links vehicles may use, by ``allowed_uses``."""
    cells = table.text("allowed_uses").str.lower()
    uses = {cell: set(re.findall(r"[\w+]+", cell)) for cell in cells.unique()}
    closed = cells.isin([cell for cell, names in uses.items() if names and names <= _OTHER_USES]).to_numpy()
    if unknown := {name for names in uses.values() if not names & _CAR_USES for name in names - _OTHER_USES}:
        notes.append(f"Links whose allowed_uses are {listing(sorted(unknown))} are read as open to all vehicles.")
    if closed.any() and closed.all():
        notes.append("By allowed_uses no link is open to cars, so that column is ignored.")
        return closed
    if closed.any():
        notes.append(
            f"{closed.sum():,} links are closed to cars by allowed_uses, and left out: {table.listed(closed)}."
        )
    return ~closed


def _directions(table: LinkTable, notes: list[str]) -> tuple[Bools, Bools]:
    """Return which links are two-way, and which run only from their to-node.

    ``directed`` decides. Where it is blank, 0 in ``dir_flag`` or in AequilibraE's ``direction`` is two-way.
    -1 in ``direction`` turns a link round; in ``dir_flag`` it only says that the line is drawn backwards.
    """
    open_rows = (table.text("directed") == "").to_numpy()
    two_way = ~table.flags("directed", True)
    backward = np.zeros(len(table), dtype=bool)
    for column in ("direction", "dir_flag"):
        flag = table.text(column).str.replace(r"[.,]0+$", "", regex=True)
        flagged = open_rows & flag.isin(["-1", "0", "1"]).to_numpy()
        if flagged.any():
            both = flagged & (flag == "0").to_numpy()
            two_way = two_way | both
            if column == "direction":
                backward = flagged & (flag == "-1").to_numpy()
            notes.append(f"{flagged.sum():,} links take their direction from {column}: {both.sum():,} are two-way (0).")
            open_rows = open_rows & ~flagged
    if open_rows.any():
        unread = f" Left unread: {listing(table.unread, 12)}." if table.unread and "directed" not in table else ""
        notes.append(
            f"{open_rows.sum():,} links do not say whether they are directed, and are read as one-way.{unread}"
        )
    return two_way, backward


def _capacities(table: LinkTable, per: str | None, notes: list[str]) -> Floats:
    """Return the capacity of one track, which has all of a road's lanes. Podway writes each track as a lane."""
    try:
        capacity = table.numbers("capacity", default=np.nan)
    except UnclearError:  # no road takes 1.8 vehicles an hour
        capacity = pd.to_numeric(table.text("capacity").str.replace("[.,]", "", regex=True), errors="coerce").to_numpy(
            float
        )
        notes.append("A capacity such as 1,800 or 1.800 is read as 1800. --decimal sets the decimal mark.")
    lanes = np.maximum(table.numbers("lanes", default=1), 1)
    if "podway_link_id" in table:
        lanes = lanes / np.maximum(table.numbers("tracks", default=1), 1)
    high = (lanes > 1) & (capacity > _MOST_PER_LANE) & (capacity / lanes <= _MOST_PER_LANE)
    if per is None and high.any():
        notes.append(
            f"{high.sum():,} links have an implausible capacity of up to {capacity[high].max():,.0f} a lane. "
            "If it is that of all lanes, as osm2gmns writes it, use --capacity-per link."
        )
    if (none := capacity <= 0).any():
        notes.append(f"{none.sum():,} links have capacity 0. Where open to cars, they get the default for road costs.")
    return np.where(capacity > 0, capacity * (1 if per == "link" else lanes), np.nan)


def _with_delay_functions(links: pd.DataFrame, table: LinkTable, time_unit: str, notes: list[str]) -> pd.DataFrame:
    """Take the first period's BPR function from the ``VDF_*`` columns of DTALite and Path4GMNS."""
    columns = {"vdf_fftt": "free_time", "vdf_cap": "capacity", "vdf_alpha": "alpha", "vdf_beta": "power"}
    found = {theirs: table.numbers(theirs, default=np.nan, least=0) for theirs in columns if theirs in table}
    if "vdf_cap" in found:
        found["vdf_cap"] = np.where(found["vdf_cap"] > 0, found["vdf_cap"] / np.maximum(links.tracks, 1), np.nan)
    if "vdf_fftt" in found and not (found["vdf_fftt"] > 0).any():  # a placeholder
        del found["vdf_fftt"]
    if found:
        unit = f" Times are taken as {time_unit} (--time-unit)." if "vdf_fftt" in found else ""
        notes.append(f"Road costs use {', '.join(map(table.heading, found))}; PRT uses length and speed.{unit}")
    if others := [heading for heading in table.unread if heading.lower().startswith("vdf")]:
        notes.append(f"Left unread: {listing(others, 8)}.")
    return links.assign(
        **{columns[name]: np.where(np.isnan(values), links[columns[name]], values) for name, values in found.items()}
    )

"""Which links of two results are the same stretch of guideway.

A station that is added or moved splits a link, and each scenario numbers its new nodes and links for itself. So a link
whose ids do not fit is cut at the other side's nodes that lie on it, and the pieces are matched by where they run.
"""

from itertools import pairwise

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from podway._assignment import Assignment, workings
from podway._model import Plane

LINK_KEY = ["link_id", "from_node_id", "to_node_id"]
_SAME_PLACE_M = 1.0
_SAME_LENGTH = 0.02  # links that are drawn alike may still differ in length, and are then not the same


def matched_links(before: Assignment, after: Assignment) -> pd.DataFrame:
    """Return each direction of each stretch: its key, ``name``, ``geometry``, and flows ``before`` and ``after``.

    The flow of a side that lacks the stretch is missing.
    """
    old = _directed_links(before)
    new = _directed_links(after)
    if before.scenario.network.geographic != after.scenario.network.geographic or old.empty or new.empty:
        return _by_key(old, new)
    plane = Plane(after.scenario.network)
    old, new = (each.assign(line=shapely.transform(each.geometry.to_numpy(), plane.metres)) for each in (old, new))
    pairs = old.reset_index().merge(new.reset_index(), on=LINK_KEY)
    unmoved = pairs[_same_place(pairs.line_x, pairs.line_y, shares=(0, 1))]
    odd_old = old.drop(unmoved.index_x)
    odd_new = new.drop(unmoved.index_y)
    old_pieces = _pieces(odd_old, odd_new, plane)
    new_pieces = _pieces(odd_new, odd_old, plane)
    old_rows, new_rows = _same_pieces(old_pieces, new_pieces)

    # A link stays whole unless some piece of it has a match.
    split_old = old_pieces.parent[old_rows]
    split_new = new_pieces.parent[new_rows]
    parts = [
        _by_key(old.drop(split_old.unique()), new.drop(split_new.unique())),
        _shared(old_pieces.loc[old_rows], new_pieces.loc[new_rows]),
        old_pieces[old_pieces.parent.isin(split_old)].drop(old_rows).rename(columns={"flow": "before"}),
        new_pieces[new_pieces.parent.isin(split_new)].drop(new_rows).rename(columns={"flow": "after"}),
    ]
    links = pd.concat([part for part in parts if len(part)]).reindex(columns=parts[0].columns)
    return links.sort_values(LINK_KEY, kind="stable", ignore_index=True)


def _directed_links(result: Assignment) -> pd.DataFrame:
    links = result.links[[*LINK_KEY, "name", "length_m", "flow"]].assign(geometry=workings(result).setup.arcs.lines())
    return links.drop_duplicates(LINK_KEY, ignore_index=True)


def _by_key(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    flows = old[[*LINK_KEY, "flow"]].merge(new[[*LINK_KEY, "flow"]], "outer", LINK_KEY)
    drawn = pd.concat([new, old])[[*LINK_KEY, "name", "geometry"]].drop_duplicates(LINK_KEY)
    return flows.rename(columns={"flow_x": "before", "flow_y": "after"}).merge(drawn, "left", LINK_KEY)


def _same_place(these: pd.Series, those: pd.Series, shares: tuple[float, ...]) -> np.ndarray:
    """Return whether pairs of lines are at the same place at each of these shares of their lengths."""
    here, there = (
        shapely.line_interpolate_point(lines.to_numpy()[:, None], shares, normalized=True) for lines in (these, those)
    )
    return (shapely.distance(here, there) <= _SAME_PLACE_M).all(axis=1)


def _pieces(links: pd.DataFrame, others: pd.DataFrame, plane: Plane) -> pd.DataFrame:
    """Return links cut at the others' ends. Each piece has its link's flow, and its row as ``parent``."""
    ends = np.concatenate([shapely.get_point(others.line.to_numpy(), at) for at in (0, -1)])
    end_ids = np.concatenate([others.from_node_id, others.to_node_id])
    touched, touching = shapely.STRtree(ends).query(links.line.to_numpy(), "dwithin", _SAME_PLACE_M)
    along = shapely.line_locate_point(links.line.to_numpy()[touched], ends[touching])
    inner = (along > _SAME_PLACE_M) & (along < shapely.length(links.line.to_numpy()[touched]) - _SAME_PLACE_M)
    cuts = pd.DataFrame({"parent": links.index[touched], "along": along, "node_id": end_ids[touching]})[inner]
    links = links.assign(parent=links.index, cut=False)
    pieces = []
    for parent, own in cuts.drop_duplicates(["parent", "node_id"]).sort_values("along").groupby("parent"):
        link = links.loc[parent].to_dict()
        whole = link["line"]
        stops = [(0, link["from_node_id"]), *zip(own.along, own.node_id, strict=True)]
        for (low, start), (high, end) in pairwise([*stops, (whole.length, link["to_node_id"])]):
            if high > low:
                line = substring(whole, low, high)
                changed = {"from_node_id": start, "to_node_id": end, "cut": True, "line": line}
                length = link["length_m"] * line.length / whole.length
                pieces.append(link | changed | {"length_m": length, "geometry": shapely.transform(line, plane.back)})
    if not pieces:
        return links.reset_index(drop=True)
    return pd.concat([links.drop(cuts.parent.unique()), pd.DataFrame(pieces)], ignore_index=True)


def _same_pieces(old: pd.DataFrame, new: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of the pieces that are the same, pair by pair."""
    old_starts, new_starts = (shapely.get_point(each.line.to_numpy(), 0) for each in (old, new))
    old_rows, new_rows = shapely.STRtree(new_starts).query(old_starts, "dwithin", _SAME_PLACE_M)
    this = old.iloc[old_rows]
    that = new.iloc[new_rows]
    same = _same_place(this.line, that.line, shares=(0.25, 0.5, 0.75, 1))
    same &= np.isclose(this.length_m, that.length_m, rtol=_SAME_LENGTH, atol=_SAME_PLACE_M)
    ends = ["from_node_id", "to_node_id"]
    side_by_side = (this[ends].to_numpy() == that[ends].to_numpy()).all(axis=1)  # unless one was cut to be so
    same &= this.cut.to_numpy() | that.cut.to_numpy() | ~side_by_side
    pairs = pd.DataFrame({"old": old_rows[same], "new": new_rows[same]}).drop_duplicates("old").drop_duplicates("new")
    return pairs.old.to_numpy(), pairs.new.to_numpy()


def _shared(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Return pairs of pieces as one row each, under the ids of the later side unless only the earlier has it whole."""
    old = old.reset_index(drop=True)
    new = new.reset_index(drop=True)
    named = pd.concat([new[~new.cut | old.cut], old[new.cut & ~old.cut]])
    return named.assign(before=old.flow, after=new.flow)

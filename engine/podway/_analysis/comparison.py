"""Two results side by side."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from podway._analysis.indicators import Indicator, cost_indicators, indicators
from podway._analysis.link_matching import LINK_KEY, matched_links
from podway._assignment import Assignment
from podway._base import summary_html
from podway._economics import costs
from podway._model import is_prt, refuse_commodities


@dataclass(frozen=True)
class Comparison:
    """What changed from one result to another. Returned by `compare`.

    Attributes
    ----------
    indicators
        One row for each figure that both have: ``unit``, ``before``, ``after`` and ``change``.
    links
        One row for each direction of each link that either has: the flows ``before`` and ``after``, their
        ``change``, and ``present``: ``both``, ``before`` or ``after``. A link that the other side has split, as a
        new station does, has a row for each piece.
    before, after
        The two results.
    """

    indicators: pd.DataFrame
    links: pd.DataFrame
    before: Assignment | None = field(default=None, repr=False)
    after: Assignment | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        rows = [
            (f"{row.indicator} ({row.unit})" if row.unit else row.indicator, f"{row.before:,.6g} → {row.after:,.6g}")
            for row in self.indicators.itertuples()
        ]
        return summary_html("Comparison", rows)


def compare(before: Assignment, after: Assignment) -> Comparison:
    """Set two results side by side. Links are matched by their ids and their ends or, once split, by their course."""
    refuse_commodities(before.scenario)
    refuse_commodities(after.scenario)
    rows = [(old.label, old.unit, old.value, new.value, new.value - old.value) for old, new in paired(before, after)]
    links = matched_links(before, after)[[*LINK_KEY, "before", "after"]]
    present = np.select([links.after.isna(), links.before.isna()], ["before", "after"], "both")
    links = links.fillna({"before": 0.0, "after": 0.0})
    return Comparison(
        pd.DataFrame(rows, columns=["indicator", "unit", "before", "after", "change"]),
        links.assign(change=links.after - links.before, present=present),
        before,
        after,
    )


def paired(before: Assignment, after: Assignment) -> list[tuple[Indicator, Indicator]]:
    """Return the figures that both results have, in the same unit."""
    old, new = (
        {(each.label, each.unit): each for each in indicators(result) + _costs(result)} for result in (before, after)
    )
    return [(old[key], new[key]) for key in old if key in new]


def _costs(result: Assignment) -> list[Indicator]:
    return cost_indicators(costs(result)) if is_prt(result.scenario) else []

"""Several variants in one table."""

from collections.abc import Sequence

import pandas as pd

from podway._analysis import Indicator, headline
from podway._appraisal.result import Appraisal, appraisal_indicators
from podway._assignment import Assignment

Variant = Assignment | Appraisal


def variant_figures(variant: Variant) -> list[Indicator]:
    """Return what sets variants apart. Flows alone have no verdict."""
    flows = variant.flows if isinstance(variant, Appraisal) else variant
    figures = [Indicator("Stations", len(flows.scenario.stations), "", 0, "Those that are built."), *headline(flows)]
    return figures + (appraisal_indicators(variant)[:4] if isinstance(variant, Appraisal) else [])


def variants_table(variants: Sequence[tuple[str, Variant]]) -> pd.DataFrame:
    """Return, as text, a column for each named variant and a row for each figure that any of them has."""
    columns = [{each.label: each.text for each in variant_figures(variant)} for _, variant in variants]
    labels = list(dict.fromkeys(label for column in sorted(columns, key=len, reverse=True) for label in column))
    rows = [[label, *(column.get(label, "\N{EN DASH}") for column in columns)] for label in labels]
    return pd.DataFrame(rows, columns=["", *(name for name, _ in variants)])


def sizes_table(appraisals: Sequence[Appraisal]) -> pd.DataFrame:
    """Return a row for each network, by its investment. The first one given ``is_proposal``.

    The one that ``is_best`` has the highest net present value or, if none pays, the most benefits for its costs.
    """
    table = pd.DataFrame(
        {
            "investment": [each.investment for each in appraisals],
            "stations": [len(each.scenario.stations) for each in appraisals],
            "trips_per_hour": [each.flows.trips_carried for each in appraisals],
            "net_present_value": [each.net_present_value for each in appraisals],
            "benefit_cost_ratio": [each.benefit_cost_ratio for each in appraisals],
        }
    )
    for_costs = pd.Series([each.present_benefits / (each.present_costs or 1.0) for each in appraisals])
    best = (table.net_present_value if table.net_present_value.max() > 0 else for_costs).idxmax()
    table = table.assign(is_proposal=table.index == 0, is_best=table.index == best)
    return table.sort_values("investment", kind="stable", ignore_index=True)

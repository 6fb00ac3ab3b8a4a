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

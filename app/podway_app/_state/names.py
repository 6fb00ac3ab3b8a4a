"""The names of a scenario's files and variants."""

import re

from podway import Economics, Scenario
from podway._base import money


def file_stem(scenario: Scenario) -> str:
    return re.sub(r"[^\w-]+", "-", scenario.name).strip("-")[:60] or "podway"


def design_kind(design: Scenario) -> str:
    """Return what sets a design apart from its siblings, for its name."""
    if design.record.budget is None:
        return "design"
    return f"for {money(design.record.budget, (design.economics or Economics()).currency)}".replace(".0 ", " ")

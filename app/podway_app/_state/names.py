"""The names of a scenario's files and variants."""

import re

from podway import Scenario
from podway._model import budget_text


def file_stem(scenario: Scenario) -> str:
    return re.sub(r"[^\w-]+", "-", scenario.name).strip("-")[:60] or "podway"


def design_kind(design: Scenario) -> str:
    """Return what sets a design apart from its siblings, for its name."""
    if design.record.budget is None and design.record.investment is None:
        return "design"
    return f"for {budget_text(design)}"

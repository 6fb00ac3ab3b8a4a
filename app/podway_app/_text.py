"""Users' text, made safe for Markdown and for file names, and the names of variants."""

import re

from podway import Economics, Scenario
from podway._base import money


def plain(text: str) -> str:
    """Return text that Streamlit's Markdown shows just as it is, with no links, emoji, arrows or formulas."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    # Links, short codes and arrows are looked for after escapes are undone; an empty directive parts them.
    return re.sub(r"(\\[:@]|www(?=\\\.)|\\[-<>~](?=\\[-=>]))", r"\1:red[]", escaped)


def file_stem(scenario: Scenario) -> str:
    return re.sub(r"[^\w-]+", "-", scenario.name).strip("-")[:60] or "podway"


def design_kind(design: Scenario) -> str:
    """Return what sets a design apart from its siblings, for its name."""
    if design.record.budget is None:
        return "design"
    return f"for {money(design.record.budget, (design.economics or Economics()).currency)}".replace(".0 ", " ")

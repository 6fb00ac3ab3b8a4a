"""What the report's sections have in common."""

from typing import Any

from podway._drawing import View

Section = dict[str, Any]


def map_data(name: str, view: View) -> dict[str, Any]:
    """Return a map without tiles. Its name keeps its view apart from the others'."""
    return {**view.data, "frame": name, "tiles": False, "stamp": 1}

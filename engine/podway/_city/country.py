"""The country that a map lies in, where that can be told without asking a service."""

import re
import statistics
from collections import Counter

from podway._reading import Extract

_LEAST_AGREEMENT = 0.9  # among addresses: a map across a border has no one country
# West, south, east and north of boxes that hold land of one country only. They leave out all that is near a border.
_BOXES: dict[str, list[tuple[float, float, float, float]]] = {
    "us": [(-125, 33, -69, 41.5), (-125, 41.5, -95.5, 48.2), (-100.5, 29.5, -80, 33)],
    "gb": [(-5.8, 50, 0.9, 51.2), (-5.3, 51.2, 1.8, 59)],
    "jp": [(132.5, 33, 142.2, 41.6)],
    "au": [(113, -44, 154, -11.8)],
}


def country_of(extract: Extract) -> str | None:
    """Return the two-letter code of a map's country, from its addresses or else from its position."""
    tagged = (shape.tags.get("addr:country", "").strip().lower() for shape in extract.shapes.values())
    codes = Counter(code.replace("uk", "gb") for code in tagged if re.fullmatch("[a-z]{2}", code))
    for code, count in codes.most_common(1):
        if count >= _LEAST_AGREEMENT * codes.total():
            return code
    x, y = map(statistics.median, zip(*(street.points[0] for street in extract.streets), strict=True))
    for code, boxes in _BOXES.items():
        if any(west <= x <= east and south <= y <= north for west, south, east, north in boxes):
            return code
    return None

"""An appraisal's ratios in words, and its bus as files."""

import pandas as pd

from podway._appraisal import Appraisal, Bus
from podway._model import Scenario
from podway._writing.geojson import geojson_bytes


def ratio_text(ratio: float | None) -> str:
    """Return a benefit-cost ratio, which is not defined where its denominator is not positive."""
    return "not defined" if ratio is None else f"{ratio:.2f}"


def range_text(result: Appraisal) -> str:
    """Return the ratio's 10th and 90th percentile, with its median."""
    low, median, high = result.ratio_range
    if low is None:
        return ratio_text(None)
    span = f"{low:.2f} or more" if high is None else f"{low:.2f} to {high:.2f}"
    return span if median is None else f"{span}, with a median of {median:.2f}"


def bus_lines_table(bus: Bus, scenario: Scenario) -> pd.DataFrame:
    """Return the bus's lines as text: the ids of their ``stations``, and the names of those ``stops``."""
    names = scenario.stations.set_index("station_id")["name"]
    return bus.lines.drop(columns="geometry").assign(
        stations=[" ".join(ids) for ids in bus.lines.stations],
        stops=[" \N{EN DASH} ".join(names[ids]) for ids in bus.lines.stations],
    )


def bus_lines_geojson(bus: Bus, scenario: Scenario) -> bytes:
    layer = (bus_lines_table(bus, scenario), bus.lines.geometry.to_numpy())
    return geojson_bytes([layer], {"name": f"A bus for {scenario.name}", "attribution": scenario.credit})

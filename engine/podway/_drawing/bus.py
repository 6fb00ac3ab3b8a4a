"""The map of the bus that PRT is compared with."""

import itertools

import numpy as np
import shapely

from podway._appraisal import Bus
from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY, WHITE, YELLOW, View, entry
from podway._model import Scenario, link_lines

_LINE_COLOURS = (BLUE, YELLOW, PLUM, SKY, ORANGE, "#1b7f6b", "#b9a0e8", "#7a4f2a")
_FAINT = f"{GREY}55"
_NARROWEST = 2.5  # pixels
_WIDEST = 9.0


def bus_view(scenario: Scenario, bus: Bus) -> View:
    """Return the bus's lines over PRT's guideway. Each is narrower than the one beneath, so that all show."""
    view = View(scenario)
    links = scenario.network.links
    built = link_lines(scenario.network)[links.built & (links.tracks > 0)]
    widths = np.linspace(_NARROWEST, min(_NARROWEST + 2 * (len(bus.lines) - 1), _WIDEST), len(bus.lines))[::-1].round(1)
    guideway_width = widths[0] + 6
    guideway = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(built))) if len(built) else built
    view.add_lines(shape=view.add_shapes(guideway), colour=_FAINT, width=guideway_width)

    names = dict(zip(scenario.stations.station_id, scenario.stations.name, strict=True))
    entries = []
    for line, colour, width in zip(bus.lines.itertuples(), itertools.cycle(_LINE_COLOURS), widths.tolist()):
        label = f"Line {line.line}, every {line.headway_minutes:.2g} min"
        ends = f"{names[line.stations[0]]} to {names[line.stations[-1]]}"
        parts = shapely.get_parts(line.geometry)
        tip = [label, ends, f"{len(line.stations)} stops, {line.km:.1f} km"]
        view.add_lines(shape=view.add_shapes(parts), colour=colour, width=width, tip=[tip] * len(parts))
        view.keep_in_view(shapely.get_coordinates(parts))
        entries.append(entry(label, colour))
    view.add_legend("The bus", [*entries, entry("PRT's guideway", _FAINT, 9), entry("Station", WHITE, dot=True)])
    view.add_stations()
    return view

"""The map on which a study area is drawn, before there is any network."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from podway._drawing.view import GREY, ORANGE, View
from podway._model import MAIN_ROADS, Demand, Network, Scenario, Street

_MOST_STREETS = 12_000  # the whole view goes to the browser with every box that is drawn
_MOST_NAMED = 4000
_POINTS_ACROSS = 2000


def streets_view(bounds: Sequence[float], streets: list[Street], credit: str) -> View:
    """Return a box of west, south, east and north, with any streets. The main ones stand out, and tell their names."""
    corners = pd.DataFrame(np.reshape(bounds, (2, 2)), columns=["x", "y"]).assign(node_id=[1, 2])
    view = View(Scenario(Network(corners, pd.DataFrame()), pd.DataFrame(), Demand(pd.DataFrame()), credit=credit))
    lines = np.array([shapely.linestrings(street.points) for street in streets], dtype=object)
    main = np.array([street.road_class in MAIN_ROADS for street in streets], dtype=bool)
    shown = np.lexsort((-shapely.length(lines), ~main))[:_MOST_STREETS]
    view.add_shapes(shapely.simplify(lines[shown], (bounds[2] - bounds[0]) / _POINTS_ACROSS))
    view.data["streets"] = len(shown)
    if len(named := np.flatnonzero(main[shown])[:_MOST_NAMED]):
        tips = [[streets[row].name or "A main road"] for row in shown[named]]
        view.add_lines(shape=named, colour=GREY, width=2, tip=tips)
    return view


def mark_area(view: View, bounds: Sequence[float]) -> None:
    view.add_area(shapely.box(*bounds), ORANGE)

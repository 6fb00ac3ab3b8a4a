"""What a map shows, as the plain data that map.js draws."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from podway._base import Floats
from podway._drawing.backdrop import backdrop
from podway._drawing.tiles import background
from podway._model import (
    GENERATED_CREDIT,
    LocalPlane,
    Scenario,
    demand_label,
    digest,
    link_lines,
    node_points,
    station_points,
)

# Blues, yellow, orange and plum: apart in lightness or along the blue-yellow axis, which colour blindness spares.
SKY = "#74c0e3"
BLUE = "#2478b8"
YELLOW = "#f0b400"
ORANGE = "#e0590b"
PLUM = "#a3246e"
GREY = "#8b9099"
WHITE = "#fff"
_DEMAND_LABELS = {"synthetic": "Synthetic demand", "estimated": "Estimated demand"}
_WIDEST = 11.0  # pixels: wider bands show small flows better, but hide their neighbours
_STATION_RADII = ((80, 6), (300, 4), (math.inf, 2.5))  # for up to so many stations, so many pixels


def entry(label: str, colour: str, width: float = 5, *, dashed: bool = False, dot: bool = False) -> dict[str, Any]:
    """Return one line of a legend."""
    return {"label": label, "colour": colour, "width": width, "dashed": dashed, "dot": dot}


def link_title(link_id: str, name: str) -> str:
    return f"{name} (link {link_id})" if name else f"Link {link_id}"


def _guideway_points(scenario: Scenario, rows: np.ndarray | None) -> Floats:
    """Return the points of the stations and of some links or, if these are none, of all links."""
    links = scenario.network.links
    lines = link_lines(scenario.network)
    if rows is None:
        rows = np.flatnonzero(links.built | (links.plan == "candidate"))
    return np.vstack([shapely.get_coordinates(lines[rows] if len(rows) else lines), station_points(scenario)])


class View:
    """A scenario's streets, with whatever is added on top. Shape i is link i's line.

    The map is fitted to the stations and to the links in the rows `fitted_to`: by default the built and candidate ones.
    """

    def __init__(self, scenario: Scenario, fitted_to: np.ndarray | None = None) -> None:
        network = scenario.network
        self._scenario = scenario
        points = node_points(network) if len(network.nodes) else np.zeros((1, 2))
        labels = [scenario.credit, _DEMAND_LABELS.get(demand_label(scenario), "")]
        on_earth = network.geographic and scenario.credit != GENERATED_CREDIT
        self.data: dict[str, Any] = {
            "frame": digest(points[0].tolist(), network.geographic, labels),  # a new frame renews the credit
            "geographic": network.geographic,
            "tiles": background(scenario.credit) if on_earth else None,
            "credit": " · ".join(label for label in labels if label),
            "backdrop": backdrop(scenario.surroundings, scenario.transit),
            "streets": len(network.links),
            **{key: [] for key in ("shapes", "lines", "points", "dots", "areas", "highlight", "legend")},
        }
        self.add_shapes(link_lines(network))
        self._in_view = np.zeros((0, 2))
        self.keep_in_view(_guideway_points(scenario, fitted_to) if len(network.links) else points)

    def keep_in_view(self, points: Floats) -> None:
        """Widen what the map is fitted to, so that it holds these points too."""
        points = np.vstack([self._in_view, points])
        self._in_view = np.array([points.min(axis=0), points.max(axis=0)])
        low, high = self._in_view
        pad = (float((high - low).max()) or 0.01) / 100
        self.data["bounds"] = [(low - pad)[::-1].tolist(), (high + pad)[::-1].tolist()]

    def add_shapes(self, lines: np.ndarray) -> np.ndarray:
        """Add lines that `add_lines` can refer to, and return their numbers."""
        flat = shapely.get_coordinates(lines)[:, ::-1].round(6).ravel().tolist()
        ends = (2 * np.cumsum(shapely.get_num_coordinates(lines))).tolist()
        first = len(self.data["shapes"])
        self.data["shapes"] += [flat[low:high] for low, high in zip([0, *ends], ends, strict=False)]
        return np.arange(first, first + len(lines))

    def add_lines(self, **columns: Any) -> None:
        """Add lines, the widest on top, from equally long columns or single values.

        The columns are ``shape``, ``colour`` and ``width``, and optionally ``id``, ``tip`` (lines of text),
        ``back`` (drawn against the shape), ``side`` (kept to the right), ``arrow`` and ``dashed``.
        """
        plain = {
            name: values.to_numpy() if isinstance(values, pd.Series) else values for name, values in columns.items()
        }
        table = pd.DataFrame(plain, index=range(len(columns["shape"]))).sort_values("width", kind="stable")
        self.data["lines"] += [
            dict(zip(table, row, strict=True)) for row in zip(*(table[name].tolist() for name in table), strict=True)
        ]

    def add_stations(
        self, details: Iterable[Sequence[str]] | None = None, marked: Iterable[str] = (), chosen: str | None = None
    ) -> None:
        """Add the stations, each with its lines of `details`. The `marked` ones and the `chosen` one stand out."""
        stations = self._scenario.stations
        special = set(marked)
        radius = next(pixels for most, pixels in _STATION_RADII if len(stations) <= most)
        places = station_points(self._scenario)[:, ::-1].tolist()
        for station, at, more in zip(stations.itertuples(), places, details or [()] * len(places), strict=True):
            colour = WHITE
            if station.station_id in special:
                colour = ORANGE
            elif station.station_id == chosen:
                colour = YELLOW
            self.data["points"].append(
                {
                    "id": station.station_id,
                    "at": at,
                    "label": station.name,
                    "radius": radius if colour == WHITE else radius + 3,
                    "colour": colour,
                    "tip": [station.name, f"Station {station.station_id}", *more],
                }
            )

    def add_mark(self, x: float, y: float, colour: str, **more: Any) -> None:
        """Add a small point that is no station, perhaps with a ``tip`` or a ``label``."""
        self.data["points"].append({"id": None, "at": (y, x), "radius": 4, "colour": colour, **more})

    def add_area(self, area: shapely.Geometry, colour: str, opacity: float = 0.15) -> None:
        """Add one or several polygons with their holes, or the line of an outline that is still being drawn."""
        parts = shapely.get_parts(area)
        for part in parts[~shapely.is_empty(parts)]:
            rings = shapely.get_rings(part) if isinstance(part, shapely.Polygon) else np.array([part])
            outline, *holes = self.add_shapes(rings).tolist()
            self.data["areas"].append({"shape": outline, "holes": holes, "colour": colour, "opacity": opacity})

    def add_dots(self, points: Floats, values: Floats, colours: Sequence[str], tips: Sequence[Sequence[str]]) -> None:
        """Add discs on the ground, under the network, whose areas are in proportion to the values."""
        shown = np.flatnonzero(values > 0)
        if not len(shown):
            return
        self.keep_in_view(np.quantile(points[shown], [0.02, 0.98], axis=0))  # without the odd one far away
        metres = LocalPlane(points.mean(axis=0)).metres(points)
        spacing = float(np.median(KDTree(metres).query(metres, 2)[0][:, 1])) if len(points) > 1 else 100.0
        # Most discs just touch their neighbours, unless they would then be specks or the largest would hide the map.
        across = max(float(np.ptp(metres, axis=0).max()), 2000.0)
        usual = max(0.6 * np.clip(spacing, 60, 400), across / 130)
        radius = np.sqrt(values / np.quantile(values[shown], 0.95))
        radius *= min(usual, across / 25 / radius.max())
        self.data["dots"] += [
            {
                "at": points[row, ::-1].round(5).tolist(),
                "metres": round(radius[row]),
                "colour": colours[row],
                "tip": tips[row],
            }
            for row in shown[np.argsort(-values[shown])]
        ]

    def add_legend(self, title: str, entries: list[dict[str, Any]]) -> None:
        self.data["legend"].append({"title": title, "entries": entries})

    def widths(self, values: Floats, title: str, colour: str = GREY) -> Floats:
        """Return line widths in proportion to values, and add their scale to the legend."""
        top = float(np.max(values, initial=0)) or 1.0
        widest = _WIDEST if len(values) < 1500 else _WIDEST / 2
        step = float(f"{top:.1g}")
        self.add_legend(title, [entry(f"{at:,.6g}", colour, max(widest * at / top, 1)) for at in (step / 4, step)])
        self.data["legend"][-1]["ofWidths"] = True
        return np.maximum(widest * values / top, 1.2).round(1)

    def highlight(self, link_ids: Iterable[str]) -> None:
        self.data["highlight"] = np.flatnonzero(self._scenario.network.links.link_id.isin(list(link_ids))).tolist()

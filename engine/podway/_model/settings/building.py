"""What guideway costs and allows beyond its length."""

from typing import Annotated, Final, Literal

import numpy as np
import shapely
from pydantic import Field, field_validator

from podway._base import Settings

FORBIDDEN: Final = "forbidden"
WIDEST_RULE_M = 40.0  # clear widths are measured up to this
Factor = Annotated[float, Field(gt=0, le=1000)] | Literal["forbidden"]


class BuildingArea(Settings):
    """An area in which guideway has another price, or may not be built. `add_area` makes one.

    Parameters
    ----------
    outline
        One or more polygons in the network's coordinates, as WKT.
    factor
        On the price of the guideway within it, or ``forbidden``.
    """

    name: str = Field(min_length=1)
    outline: str
    factor: Factor = FORBIDDEN

    @field_validator("outline")
    @classmethod
    def _encloses_something(cls, outline: str) -> str:
        with np.errstate(invalid="ignore"):
            shape = shapely.from_wkt(outline, on_invalid="ignore")
        if not isinstance(shape, shapely.Polygon | shapely.MultiPolygon) or shape.is_empty or not shape.is_valid:
            raise ValueError("it should be a polygon that does not cross itself")
        return outline


class Building(Settings):
    """Rules and prices for buildable guideway. All are assumptions, and by default each is off.

    Parameters
    ----------
    switch, interchange
        The price of a merge or a diverge; and of the ramps where two-way lines meet at a junction.
    turning_loop
        The price of the loop in which vehicles turn round at a dead end. At 0, none is planned.
    move_stations
        Whether a choice of stations may also take other sites than the scenario's, where the trips are riders.
    survive_closures
        Whether `layout` keeps every station joined to every other when any one link is closed.
    bends_limit_speed
        Whether vehicles slow for the bends of a link, by the accelerations of `Service`.
    turns_take_time
        Whether flows also lose time in the turns from one link to the next. A simulation always does.
    least_radius_m, avoid_tight_turns
        `tight_turns` lists the turns that are tighter than this; and whether `layout` avoids them.
    bridge_factor, tunnel_factor
        On the price of guideway along a bridge or over water, and along a tunnel; or ``forbidden``.
    least_width_m, tight_width_m, tight_factor
        Clear widths between building faces. A link with less than the least anywhere is forbidden, unless a station
        has no other way. Guideway with less than either costs the factor times as much.
    station_width_m
        The clear width that a station's siding and platform need. `street_fit` lists the stations that lack it.
    areas
        The planner's own areas.
    """

    switch: float = Field(default=0.0, ge=0, le=1e15)
    interchange: float = Field(default=0.0, ge=0, le=1e15)
    turning_loop: float = Field(default=0.0, ge=0, le=1e15)
    move_stations: bool = False
    survive_closures: bool = False
    bends_limit_speed: bool = False
    least_radius_m: float = Field(default=0.0, ge=0, le=10_000)
    turns_take_time: bool = False
    avoid_tight_turns: bool = False
    bridge_factor: Factor = 1.0
    tunnel_factor: Factor = 1.0
    least_width_m: float = Field(default=0.0, ge=0, le=WIDEST_RULE_M)
    tight_width_m: float = Field(default=0.0, ge=0, le=WIDEST_RULE_M)
    tight_factor: float = Field(default=1.0, ge=1, le=1000)
    station_width_m: float = Field(default=0.0, ge=0, le=WIDEST_RULE_M)
    areas: tuple[BuildingArea, ...] = ()


# For new studies. A switch is priced as 20 m of one-way guideway, an interchange as 300 m, and a loop as 100 m.
# A two-way line is taken as 5 m wide. It needs 2.5 m to each face, and is tight with less than 5 m, where columns and
# cranes are hard to place and windows need screens. At a station, a siding and a platform add 6 m to each side.
USUAL_BUILDING = Building(
    switch=1e5,
    interchange=1.5e6,
    turning_loop=5e5,
    move_stations=True,
    bends_limit_speed=True,
    least_radius_m=10,
    turns_take_time=True,
    avoid_tight_turns=True,
    bridge_factor=2,
    tunnel_factor=4,
    least_width_m=10,
    tight_width_m=15,
    tight_factor=1.5,
    station_width_m=17,
)


def factor_text(factor: Factor) -> str:
    return FORBIDDEN if factor == FORBIDDEN else f"{factor:g} times the price"

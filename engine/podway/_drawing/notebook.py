"""Maps for notebooks."""

from typing import TYPE_CHECKING

from podway._base import require_choice
from podway._drawing.flows import COLOURINGS
from podway._drawing.things import Drawable, view_of

if TYPE_CHECKING:
    import folium


def draw(thing: Drawable, *, colour_by: str = "load") -> "folium.Map":
    """Return a folium map of a scenario or a result, as the app shows it, to add layers of your own to.

    Parameters
    ----------
    thing
        A `Scenario`, or what a solver, `compare`, `select_link`, `growth`, `compare_journey` or `isochrones` returns.
        A `Simulation` comes with its playback. An `Appraisal` shows the bus that it compares PRT with.
    colour_by
        For flows: ``load``, ``speed`` or ``empty share``.
    """
    from podway._drawing.folium_map import folium_map  # loads folium, which the app does without

    require_choice("colouring", colour_by, [each.lower() for each in COLOURINGS])
    return folium_map(view_of(thing, colour_by.capitalize()))

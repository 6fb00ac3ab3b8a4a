"""What guideway costs and allows beyond its length."""

from pydantic import Field

from podway._base import Settings


class Building(Settings):
    """Rules and prices for buildable guideway. All are assumptions, and by default each is off.

    Parameters
    ----------
    switch, interchange
        The price of a merge or a diverge; and of the ramps where two-way lines meet at a junction.
    survive_closures
        Whether `layout` keeps every station joined to every other when any one link is closed.
    """

    switch: float = Field(default=0.0, ge=0, le=1e15)
    interchange: float = Field(default=0.0, ge=0, le=1e15)
    survive_closures: bool = False

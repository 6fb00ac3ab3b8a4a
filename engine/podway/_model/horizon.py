"""What an appraisal assumes beyond prices."""

from pydantic import Field

from podway._base import Settings


class Horizon(Settings):
    """Every default is an assumption.

    Parameters
    ----------
    trip_worth
        Where trips are given and are no riders: what one is worth to society before its time on board is counted.
    """

    trip_worth: float = Field(default=3.0, ge=0, le=1e12)

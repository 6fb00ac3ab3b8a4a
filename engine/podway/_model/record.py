"""What a scenario remembers of the steps of its study."""

from pydantic import Field

from podway._base import Settings


class Record(Settings):
    """The last design and the last simulation. No result depends on it.

    Parameters
    ----------
    designed_for, designed_as, simulated_for
        Fingerprints of what the design was made for, of the network that it gave, and of what was simulated.
        They tell when a step is out of date, and are empty if it was never taken.
    budget, design_gap
        The design's budget, and how far it can be from the best.
    mean_wait_s, mean_wait_error_s, p90_wait_s, meets_target
        What the simulation found.
    """

    designed_for: str = ""
    designed_as: str = ""
    budget: float | None = Field(default=None, ge=0)
    design_gap: float | None = Field(default=None, ge=0)
    simulated_for: str = ""
    mean_wait_s: float | None = Field(default=None, ge=0)
    mean_wait_error_s: float | None = Field(default=None, ge=0)
    p90_wait_s: float | None = Field(default=None, ge=0)
    meets_target: bool = False

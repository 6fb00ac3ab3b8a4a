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
    mean_wait_s, mean_wait_error_s, p90_wait_s
        What the simulation found.
    hours, runs, seed
        How it was run, so that it can be run again.
    """

    designed_for: str = ""
    designed_as: str = ""
    budget: float | None = Field(default=None, ge=0)
    design_gap: float | None = Field(default=None, ge=0)
    simulated_for: str = ""
    mean_wait_s: float | None = Field(default=None, ge=0)
    mean_wait_error_s: float | None = Field(default=None, ge=0)
    p90_wait_s: float | None = Field(default=None, ge=0)
    hours: float = Field(default=1.0, gt=0)
    runs: int = Field(default=4, ge=1)
    seed: int = Field(default=0, ge=0)

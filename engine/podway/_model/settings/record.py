"""What a scenario remembers of the steps of its study."""

from pydantic import Field

from podway._base import Settings


class Record(Settings):
    """The last design and the last simulation. Only how sure a finding is depends on it.

    Parameters
    ----------
    designed_for, designed_as, simulated_for
        Fingerprints of what the design was made for, of the network that it gave, and of what was simulated.
        They tell when a step is out of date, and are empty if it was never taken.
    budget, investment
        The most that the design was allowed: as capital, or as all that is paid before the opening.
    design_gap, design_margin
        How far the design can be from the best: as a share, and as a present value.
    designed_for_benefits
        Whether no network paid, so that the design is the one that brings the most for the money.
    cut_short
        Whether the search was stopped before it had done the least that can be relied on.
    effort, design_seed, version
        What repeats the search: its effort (None for a time limit), its seed, and Podway's version.
    stable
        Whether the simulated fleet kept up with the requests.
    mean_wait_s, mean_wait_error_s, p90_wait_s
        What the simulation found.
    hours, runs, seed
        How it was run, so that it can be run again.
    """

    designed_for: str = ""
    designed_as: str = ""
    budget: float | None = Field(default=None, ge=0)
    investment: float | None = Field(default=None, ge=0)
    design_gap: float | None = Field(default=None, ge=0)
    design_margin: float | None = Field(default=None, ge=0)
    designed_for_benefits: bool = False
    cut_short: bool = False
    effort: str | None = None
    design_seed: int = Field(default=0, ge=0)
    version: str = ""
    simulated_for: str = ""
    stable: bool | None = None
    mean_wait_s: float | None = Field(default=None, ge=0)
    mean_wait_error_s: float | None = Field(default=None, ge=0)
    p90_wait_s: float | None = Field(default=None, ge=0)
    hours: float = Field(default=1.0, gt=0)
    runs: int = Field(default=4, ge=1)
    seed: int = Field(default=0, ge=0)

"""What a scenario remembers of the steps of its study."""

from pydantic import Field

from podway._base import Settings
from podway._model.settings.service import Surge


class Record(Settings):
    """The last design, the last simulation and the report's heading. Only how sure a finding is depends on it.

    Parameters
    ----------
    title, author
        Of the report. Without a title, it takes one from the scenario's name.
    designed_for, designed_as, simulated_for
        Fingerprints of what the design was made for, of the network that it gave, and of what was simulated.
        They tell when a step is out of date, and are empty if it was never taken.
    budget, investment
        The most that the design was allowed: as capital, or as all that is paid before the opening.
    design_gap, design_margin
        How far the design can be from the best: as a share, and as a present value.
    designed_for_benefits, design_cost_weight
        Whether no network paid, so that the design brings the most for the money; and how little costs then counted.
    cut_short
        Whether the search was stopped before it had done the least that can be relied on.
    effort, design_seed, version
        What repeats the search: its effort (None for a time limit), its seed, and Podway's version.
    stable
        Whether the simulated fleet kept up with the requests.
    mean_wait_s, mean_wait_error_s, p90_wait_s
        What the simulation found.
    policy, hours, runs, seed, berths, profile, surges, max_detour
        How it was run, as `simulate` takes them, so that it can be run again. Berths by station are pairs of an id and
        a count. The target is in the scenario's `Service`, and an ideal simulation is never adopted.
    """

    title: str = ""
    author: str = ""
    designed_for: str = ""
    designed_as: str = ""
    budget: float | None = Field(default=None, ge=0)
    investment: float | None = Field(default=None, ge=0)
    design_gap: float | None = Field(default=None, ge=0)
    design_margin: float | None = Field(default=None, ge=0)
    designed_for_benefits: bool = False
    design_cost_weight: float = Field(default=1.0, gt=0, le=1)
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
    policy: str = "proactive"
    berths: int | tuple[tuple[str, int], ...] | None = None
    profile: tuple[float, ...] = (1.0,)
    surges: tuple[Surge, ...] = ()
    max_detour: float | None = None

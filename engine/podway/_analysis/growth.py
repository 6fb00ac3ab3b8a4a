"""What happens as demand grows."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from podway._analysis.series import assign_series
from podway._assignment import Assignment, Setup, assign, largest_share
from podway._base import InputError, listing, summary_html
from podway._model import Scenario, SmoothCost
from podway._routing import Mixture, Router
from podway._solving import Progress, Run, RunSettings


@dataclass(frozen=True)
class Growth:
    """Results at rising demand. Returned by `growth`.

    Attributes
    ----------
    table
        One row a ``level``, which is a multiple of the scenario's demand, with its headline figures.
    limit
        The level at which capacity runs out. It is infinite for costs that know no capacity, and for
        elastic demand.
    bottlenecks
        Ids of the links that set the limit.
    scenario
        The scenario whose demand grows.
    """

    table: pd.DataFrame
    limit: float
    bottlenecks: list[str]
    scenario: Scenario | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        limit = "never" if math.isinf(self.limit) else f"at {self.limit:.0%} of the demand"
        return summary_html("Growth", [("Capacity runs out", limit), ("Links that bind", listing(self.bottlenecks))])


def growth(
    scenario: Scenario,
    *,
    steps: int = 12,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Growth:
    """Assign `steps` levels of demand, up to the most that fits, or up to double where there is no limit."""
    setup = Setup.of(scenario)
    run = Run(RunSettings(), progress, stop)
    problem = setup.problem
    if not len(problem.pairs.volume) or steps < 1:
        raise InputError("Growth needs trips that can be carried, and one step at least.")
    limit = math.inf
    bottlenecks = []
    if (not isinstance(problem.cost, SmoothCost) or problem.cost.walled) and not scenario.demand.elasticity:
        start = Mixture.of_routing(Router(problem.graph, problem.pairs).route(problem.cost.free_time))
        fit = largest_share(problem, start, run.inner(1e-4), enough=0.0)
        worth = fit.price * problem.cost.capacity
        binding = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth > 0.01 * worth.sum())]
        limit = 1 / fit.worst_load
        bottlenecks = scenario.network.links.link_id.iloc[setup.arcs.link[binding]].unique().tolist()

    def solve(level: float, start: Assignment | None) -> Assignment:
        grown = scenario.replace(demand=scenario.demand.replace(scale=scenario.demand.scale * level))
        return assign(grown, gap=1e-3, start=start, stop=stop)

    levels = np.linspace(0, 2 if limit == math.inf else 0.999 * limit, steps + 1)[1:].tolist()
    figures = ["trips_carried", "fleet", "fleet_at_stations", "mean_trip_minutes", "congested_km"]
    table = assign_series(solve, levels, run, column="level", figures=figures, noun="level")
    return Growth(table, limit, bottlenecks, scenario)

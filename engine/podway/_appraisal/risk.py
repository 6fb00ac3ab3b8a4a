"""The range of a verdict: a seeded Monte Carlo over the errors of the forecast and of the cost estimates.

True riders, capital costs and operating costs are each their estimate times a log-normal factor. The ledger is linear
in the two costs, so it is worked out for a grid of riders only, who stop at the network's capacity. Schemes that are
compared share the draws, as a forecast that is too high for one is too high for the other.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from podway._base import Floats
from podway._economics import OPERATION, Scheme, ledger_of, ratio_denominator

_DRAWS = 4000
_GRID_POINTS = 25


class Draws(NamedTuple):
    """Each draw's net present value, and the denominator of its benefit-cost ratio."""

    net_present_value: Floats
    denominator: Floats

    def ratio_percentiles(self, percents: tuple[int, ...]) -> list[float | None]:
        """Return percentiles of the ratio. One is None where the scheme then pays for itself, and so has no ratio."""
        has_ratio = self.denominator > 0
        ratios = 1 + self.net_present_value / np.where(has_ratio, self.denominator, 1.0)
        ratios = np.where(has_ratio, ratios, np.where(self.net_present_value > 0, np.inf, -np.inf))
        found = np.percentile(ratios, percents, method="nearest")
        return [float(each) if np.isfinite(each) else None for each in found]


def draws_of(scheme: Scheme) -> Draws:
    """Return a scheme's figures in each draw, which are the same draws for every scheme."""
    horizon = scheme.horizon
    normal = np.random.default_rng(0).standard_normal((3, _DRAWS // 2))
    spreads = np.array([horizon.riders_spread, horizon.capital_spread, horizon.operation_spread])
    riders, capital, operation = np.exp(spreads[:, None] * np.hstack([normal, -normal]))
    riders *= horizon.riders_median

    levels = np.unique(np.quantile(riders, np.linspace(0, 1, _GRID_POINTS)))
    # By level; then as estimated, with capital doubled, and with operation doubled; then the two figures.
    grid = np.empty((len(levels), 3, 2))
    for at, level in enumerate(levels):
        ledger = ledger_of(replace(scheme, level=level))
        dear_capital = {name: amounts * (1 if name in OPERATION else 2) for name, amounts in ledger.costs.items()}
        dear_operation = {name: amounts * (2 if name in OPERATION else 1) for name, amounts in ledger.costs.items()}
        cases = (
            ledger,
            replace(ledger, costs=dear_capital, vehicle_costs=2 * ledger.vehicle_costs),
            replace(ledger, costs=dear_operation),
        )
        grid[at] = [(each.net_present_value, ratio_denominator(each, horizon)) for each in cases]

    def drawn(figure: int) -> Floats:
        base, dear_capital, dear_operation = (np.interp(riders, levels, grid[:, case, figure]) for case in range(3))
        return base + (capital - 1) * (dear_capital - base) + (operation - 1) * (dear_operation - base)

    return Draws(drawn(0), drawn(1))

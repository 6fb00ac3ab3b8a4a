"""The proximal analytic centre of a localisation set (Babonneau 2006, 6.2 and 6.3).

The set holds the tolls v >= 0 and routing costs z that lie under every cut, and whose bound z - G(v) beats the
best so far. G, the sum of the conjugates, enters as itself: a cutting surface. The centre is found by
primal-dual Newton steps, which may start outside the set, as they must after a new cut.

    minimise proximal / 2 * |v - anchor|^2 - sum of weights * ln(slack) - sum of ln(v)
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from podway._base import Floats

Surface = Callable[[Floats], tuple[float, Floats, Floats]]  # G, with its gradient and its Hessian's diagonal
_MOST_STEPS = 40  # more come nearer to the centre, at a linear system each
_TO_BOUNDARY = 0.9  # share of the way to the boundary that a step may go: more is faster, but cramps the next


@dataclass
class Centre:
    """A point with the slack and multiplier of each constraint: first the bound's, then the cuts'."""

    toll: Floats
    toll_multiplier: Floats
    cost: float
    slack: Floats
    multiplier: Floats


def recentre(
    centre: Centre,
    cuts: Floats,
    levels: Floats,
    surface: Surface,
    best: float,
    anchor: Floats,
    proximal: float,
    weights: Floats,
) -> bool:
    """Move to the centre of ``z <= levels + cuts @ v``, drawn to `anchor`. False if Newton's method breaks down."""
    sign = np.append(1.0, -np.ones(len(levels)))  # each slack's derivative by z
    for _ in range(_MOST_STEPS):
        toll = centre.toll
        lower = centre.toll_multiplier
        slack = centre.slack
        multiplier = centre.multiplier
        value, gradient, curvature = surface(toll)
        rows = np.vstack([-gradient, cuts])
        off = np.append(-value - best, levels) + np.append(0.0, cuts @ toll) + sign * centre.cost - slack
        diagonal = proximal + multiplier[0] * curvature + lower / toll
        force = 1 / toll - proximal * (toll - anchor)
        # With the tolls eliminated, this is a system in the new multipliers, which must balance along z.
        scaled = rows / np.sqrt(diagonal)
        system = scaled @ scaled.T + np.diag(slack / multiplier)
        sides = np.column_stack([weights / multiplier - off - rows @ (force / diagonal), sign])
        try:
            free, along = np.linalg.solve(system + np.diag(1e-14 * system.diagonal()), sides).T
        except np.linalg.LinAlgError:
            return False
        cost_step = float(sign @ free / (sign @ along))
        new = free - cost_step * along
        toll_step = (force + new @ rows) / diagonal
        slack_step = (weights - slack * new) / multiplier
        lower_step = (1 - lower * (toll + toll_step)) / toll
        primal = np.append(toll_step / toll, slack_step / slack)
        dual = np.append(lower_step / lower, new / multiplier - 1)
        if not np.isfinite(primal).all() or not np.isfinite(dual).all():
            return False
        ahead, dual_ahead = (min(1.0, _TO_BOUNDARY / max(-each.min(), 1e-9)) for each in (primal, dual))
        centre.toll = toll + ahead * toll_step
        centre.cost = centre.cost + ahead * cost_step
        centre.slack = slack + ahead * slack_step
        centre.toll_multiplier = lower + dual_ahead * lower_step
        centre.multiplier = multiplier + dual_ahead * (new - multiplier)
        if min(ahead, dual_ahead) == 1 and np.abs(primal * dual).max() < 0.1 and abs(off[0]) < 0.3 * slack[0]:
            break
    return True

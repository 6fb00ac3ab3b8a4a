"""Comparing a bound with the objective. One that passes it by more than rounding is false, and so an error."""

import math

from podway._base import PodwayError

# How far an honest bound may pass the objective, as a share of it.
FLOW_ROUNDING = 1e-6  # flows may overload an arc by 1e-9, at a price of up to hundreds of times its cost
INTEGER_ROUNDING = 1e-5  # HiGHS takes a value within 1e-6 of a whole number as whole, and meets rows to 1e-7
RELAXATION_ROUNDING = 1e-4  # the layouts' relaxation sums in single precision
_NEXT_TO_NOTHING = 1e-9  # allowed besides, for an objective of 0


class BoundError(PodwayError):
    """A solver's bound is beyond an answer that it found. That is Podway's fault, and not the input's."""


def bound_holds(objective: float, lower_bound: float, rounding: float, scale: float | None = None) -> bool:
    """Whether a bound is no higher than the objective, but for a share `rounding` of that or of a larger `scale`."""
    return not lower_bound > objective + rounding * max(abs(objective), scale or 0.0) + _NEXT_TO_NOTHING


def checked_bound(objective: float, lower_bound: float, rounding: float, scale: float | None = None) -> float:
    """Return a bound without the rounding that takes it past the objective, or raise `BoundError` if there is more."""
    if not bound_holds(objective, lower_bound, rounding, scale):
        raise BoundError(
            f"Podway proved that no answer is below {lower_bound:,.10g}, yet found one of {objective:,.10g}. "
            "This is a fault in Podway, not in your input. Please report it, with the scenario and the settings."
        )
    return min(lower_bound, objective)


def relative_gap(objective: float, lower_bound: float, scale: float | None = None) -> float:
    """Return objective - bound, over the objective or a `scale`: infinite with no solution, zero once the two meet."""
    if not math.isfinite(objective):
        return math.inf
    bound = checked_bound(objective, lower_bound, RELAXATION_ROUNDING, scale)  # the widest that any solver needs
    return (objective - bound) / max(abs(objective) if scale is None else scale, 1e-300)

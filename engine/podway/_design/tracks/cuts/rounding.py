"""Mixed-integer rounding of a cut on the added tracks: what lacks part of a track needs a whole one.

Divide ``weight @ added >= deficit`` by one link's weight, to get ``a @ added >= b``. With r = b - (ceil(b) - 1):

    sum of min(floor(a) + min(frac(a) / r, 1), ceil(b)) * added >= ceil(b)
"""

import numpy as np

from podway._base import Floats, kernel


@kernel
def deepest_rounding(weight: Floats, deficit: float, added: Floats) -> tuple[float, Floats, float]:
    """Round ``weight @ added >= deficit`` in the unit that cuts off these tracks the furthest.

    Returns that distance, which is 0 if no unit cuts them off, and the new weights and deficit.
    """
    deepest = 0.0
    best_weight = weight
    best_deficit = deficit
    if deficit <= 0:
        return deepest, best_weight, best_deficit
    widest = np.argmax(weight)
    for link in range(len(weight)):
        if added[link] < 1e-6 and link != widest:
            continue
        count = np.ceil(deficit / weight[link])
        rest = max(deficit / weight[link] - (count - 1), 1e-9)
        rounded = np.empty(len(weight))
        short = count
        norm = 0.0
        for other in range(len(weight)):
            units = weight[other] / weight[link]
            rounded[other] = min(np.floor(units) + min(units % 1 / rest, 1.0), count)
            short -= rounded[other] * added[other]
            norm += rounded[other] ** 2
        if short / np.sqrt(norm) > deepest:
            deepest = short / np.sqrt(norm)
            best_weight = rounded
            best_deficit = count
    return deepest, best_weight, best_deficit

"""A proven bound on the best layout: the volume algorithm (Barahona and Anbil 2000) on `relaxation`.

It steps from the best multipliers so far along a running mean of the subgradients. A budget gets a
multiplier of its own, which is moved now and then.
"""

import time

import numpy as np

from podway._base import Floats
from podway._layout.corridors import Corridors, Weights
from podway._layout.relaxation import Point, Relaxation, relax, relaxation_of
from podway._routing import vector_kernel

_LEVEL, _PACE, _BLEND, _FAILURES = range(4)
_FIRST_BLEND, _LAST_BLEND = 0.04, 0.0003  # the weight of a new subgradient in the mean
_PATIENCE = 100  # failed steps before the pace is cut


class Bound:
    """Raises `value`, a lower bound on the objective, a slice of time at once."""

    def __init__(self, corridors: Corridors, weights: Weights, price: Floats, fleet_bound: float) -> None:
        self._weights, self._links = weights, len(corridors.net.free)
        self._budget_price, self._budget_step = 0.0, 0.3
        self._relaxed, self._centre, self._left_out = relaxation_of(corridors, price, self._flow_weight)
        self._trial, self._slope, self._direction = (Point(*map(np.zeros_like, self._centre)) for _ in range(3))
        size = self._relaxed.volume / max(self._relaxed.volume.mean(), 1e-9)
        self._scale = (np.clip(size, 0.05, 50) ** 0.8).astype(np.float32)
        self._mean = np.zeros(len(self._relaxed.free) + 2)
        self._state = np.array([0.0, 0.1, _FIRST_BLEND, 0.0])
        self._steps = 0
        self.value = weights.objective(0.0, fleet_bound)
        self._recentre(self._direction)

    @property
    def hint(self) -> Floats:
        """For each link, the share of recent relaxed solutions that build it."""
        return self._mean[: self._links].copy()

    def work(self, seconds: float, target: float) -> None:
        """Take steps for a while. `target` is a guess from above at the best objective."""
        deadline = time.perf_counter() + seconds
        batch = int(np.clip(3e6 / self._centre.potential.size, 1, 100))
        points, state = (self._centre, self._trial, self._slope, self._direction), self._state
        while True:
            scales = self._scale, 1 / (max(self._flow_weight, 1e-9) * self._relaxed.limit) ** 2
            aim = max(target - self._offset, state[_LEVEL] + 1e-3 * target)
            _climb(self._relaxed, self._build_weight, self._flow_weight, points, scales, aim, batch, state, self._mean)
            self.value = max(self.value, state[_LEVEL] + self._offset)
            self._steps += batch
            if self._steps % 200 < batch:
                state[_BLEND] = max(state[_BLEND] * 0.8, _LAST_BLEND)
                self._reprice_budget()
            if time.perf_counter() >= deadline:
                return

    @property
    def _build_weight(self) -> float:
        return 1 + self._weights.capital + self._budget_price

    @property
    def _flow_weight(self) -> float:
        return self._weights.flow + (self._build_weight - 1) * self._weights.vehicle

    @property
    def _offset(self) -> float:
        budget = self._budget_price * self._weights.spare if self._budget_price else 0.0
        return self._flow_weight * self._left_out - budget

    def _reprice_budget(self) -> None:
        """Move the budget's multiplier towards where the relaxed solutions just spend it."""
        over = self._weights.capital_of(self._mean[-2], self._mean[-1] + self._left_out) > self._weights.spare
        if over or self._budget_price:
            step = self._budget_step * (1.15 if over == (self._budget_step > 0) else -0.6)
            self._budget_step = float(np.copysign(np.clip(abs(step), 0.002, 0.3), step))
            self._budget_price = float(np.clip(self._budget_price + self._budget_step * self._build_weight / 2, 0, 100))
            self._recentre(self._slope)

    def _recentre(self, slope: Point) -> None:
        weights = self._build_weight, self._flow_weight
        self._state[_LEVEL] = relax(self._relaxed, *weights, self._centre, slope, self._mean.copy())
        self.value = max(self.value, self._state[_LEVEL] + self._offset)


@vector_kernel
def _blend(
    points: tuple[Point, ...], scales: tuple[Floats, Floats], weight: float, better: bool
) -> tuple[float, float]:
    """Blend the subgradient into the direction. Returns its squared length, and how far the two agreed."""
    centre, trial, slope, direction = points
    scale, toll_scale = scales
    norm = agreement = 0.0
    for node in range(len(centre.potential)):
        squares = products = np.float32(0.0)
        for each in range(len(scale)):
            old, new = direction.potential[node, each], slope.potential[node, each]
            mean = old + np.float32(weight) * (new - old)
            direction.potential[node, each] = mean if abs(mean) > 1e-12 else 0.0  # denormal numbers are slow
            squares += scale[each] * mean * mean
            products += scale[each] * old * new
        norm, agreement = norm + float(squares), agreement + float(products)
        if better:
            for each in range(len(scale)):
                centre.potential[node, each] = trial.potential[node, each]
    for arc in range(len(toll_scale)):
        direction.toll[arc] += weight * (slope.toll[arc] - direction.toll[arc])
        if better:
            centre.toll[arc] = trial.toll[arc]
        if direction.toll[arc] > 0 or centre.toll[arc] > 0:
            norm += toll_scale[arc] * direction.toll[arc] ** 2
    return norm, agreement


@vector_kernel
def _climb(
    relaxed: Relaxation,
    build: float,
    flow: float,
    points: tuple[Point, ...],
    scales: tuple[Floats, Floats],
    aim: float,
    steps: int,
    state: Floats,
    mean: Floats,
) -> None:
    centre, trial, slope, direction = points
    scale, toll_scale = scales
    found = np.empty(len(mean))
    norm, _ = _blend(points, scales, 0.0, steps < 0)
    for _ in range(steps):
        step = state[_PACE] * max(aim - state[_LEVEL], 0.0) / (norm + 1e-3)
        for node in range(len(centre.potential)):
            for each in range(len(scale)):
                move = np.float32(step) * scale[each] * direction.potential[node, each]
                trial.potential[node, each] = centre.potential[node, each] + move
        for arc in range(len(toll_scale)):
            trial.toll[arc] = max(centre.toll[arc] + step * toll_scale[arc] * direction.toll[arc], 0.0)
        value = relax(relaxed, build, flow, trial, slope, found)
        norm, agreement = _blend(points, scales, state[_BLEND], value > state[_LEVEL])
        for place in range(len(mean)):
            mean[place] += state[_BLEND] * (found[place] - mean[place])
        if value > state[_LEVEL]:
            state[_LEVEL], state[_FAILURES] = value, 0
            state[_PACE] = min(state[_PACE] * (1.1 if agreement >= 0 else 1.0), 2.0)
        else:
            state[_FAILURES] += 1
            if state[_FAILURES] >= _PATIENCE:
                # A pace that has dwindled away starts afresh.
                state[_PACE], state[_FAILURES] = state[_PACE] * 0.66 if state[_PACE] > 1e-4 else 0.05, 0

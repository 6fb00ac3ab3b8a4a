"""A proven bound on the best layout: the volume algorithm (Barahona and Anbil 2000) on `relaxation`.

It steps from the best multipliers so far along a running mean of the subgradients. A budget gets a
multiplier of its own, which is moved now and then.
"""

import time
from typing import Any

import numpy as np

from podway._base import Floats
from podway._layout.corridors import Corridors, Weights
from podway._layout.relaxation import Point, Relaxation, relax, relaxation_of
from podway._routing import vector_kernel

# The weight of a new subgradient in the mean, which decays: much reacts quickly, little gives a steadier direction.
_FIRST_BLEND, _LAST_BLEND, _BLEND_DECAY = 0.04, 0.0003, 0.8
_STEPS_A_REVIEW = 200  # between changes to blend and budget price: more let the mean settle, fewer adapt sooner
# The pace is a step's share of the way to the aim: a high one climbs faster, but overshoots more often.
_FIRST_PACE, _MOST_PACE, _PACE_RISE, _PACE_CUT = 0.1, 2.0, 1.1, 0.66
_LEAST_PACE, _FRESH_PACE = 1e-4, 0.05  # a pace that has dwindled away starts afresh
_PATIENCE = 100  # failed steps before the pace is cut: more waste steps, fewer slow the climb too early
_BATCH_WORK = 3e6  # potentials moved between looks at the clock: more spend less in Python, but overrun a slice
_SIZE_POWER = 0.8  # steps grow with a commodity's volume to this power: 1 would leave the small ones nearly still
# The budget's multiplier moves by a share that grows while it keeps its direction, and shrinks when it turns.
_LEAST_BUDGET_STEP, _MOST_BUDGET_STEP, _BUDGET_ONWARD, _BUDGET_TURN = 0.002, 0.3, 1.15, -0.6

# What `climb` carries from call to call. `level` is the centre's value; `guideway` and `fleet` are running means.
STATE = np.dtype([(name, float) for name in ("level", "pace", "blend", "failures", "guideway", "fleet")])


class Bound:
    """Raises `value`, a lower bound on the objective, a slice of time at once."""

    def __init__(self, corridors: Corridors, weights: Weights, price: Floats, fleet_bound: float) -> None:
        self._weights = weights
        self._links = len(corridors.net.free)
        self._budget_price, self._budget_step = 0.0, _MOST_BUDGET_STEP
        self._relaxed, self._centre, self._left_out = relaxation_of(corridors, price, self._flow_weight)
        self._trial, self._slope, self._direction = (Point(*map(np.zeros_like, self._centre)) for _ in range(3))
        size = self._relaxed.volume / max(self._relaxed.volume.mean(), 1e-9)
        self._scale = (np.clip(size, 0.05, 50) ** _SIZE_POWER).astype(np.float32)
        self._mean_built = np.zeros(len(self._relaxed.free))
        self._state: Any = np.zeros(1, STATE).view(np.recarray)[0]
        self._state.pace = _FIRST_PACE
        self._state.blend = _FIRST_BLEND
        self._steps = 0
        self.value = weights.objective(0.0, fleet_bound)
        self._recentre(self._direction)

    @property
    def hint(self) -> Floats:
        """For each link, the share of recent relaxed solutions that build it."""
        return self._mean_built[: self._links].copy()

    def work(self, seconds: float, target: float) -> None:
        """Take steps for a while. `target` is a guess from above at the best objective."""
        deadline = time.perf_counter() + seconds
        batch = int(np.clip(_BATCH_WORK / self._centre.potential.size, 1, 100))
        points = self._centre, self._trial, self._slope, self._direction
        state = self._state
        while True:
            scales = self._scale, 1 / (max(self._flow_weight, 1e-9) * self._relaxed.limit) ** 2
            aim = max(target - self._offset, state.level + 1e-3 * target)
            climb(
                self._relaxed,
                self._build_weight,
                self._flow_weight,
                points,
                scales,
                aim,
                batch,
                state,
                self._mean_built,
            )
            self.value = max(self.value, state.level + self._offset)
            self._steps += batch
            if self._steps % _STEPS_A_REVIEW < batch:
                state.blend = max(state.blend * _BLEND_DECAY, _LAST_BLEND)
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
        over = self._weights.capital_of(self._state.guideway, self._state.fleet + self._left_out) > self._weights.spare
        if over or self._budget_price:
            step = self._budget_step * (_BUDGET_ONWARD if over == (self._budget_step > 0) else _BUDGET_TURN)
            self._budget_step = float(np.copysign(np.clip(abs(step), _LEAST_BUDGET_STEP, _MOST_BUDGET_STEP), step))
            self._budget_price = float(np.clip(self._budget_price + self._budget_step * self._build_weight / 2, 0, 100))
            self._recentre(self._slope)

    def _recentre(self, slope: Point) -> None:
        built = np.empty_like(self._mean_built)
        self._state.level = relax(
            self._relaxed, self._build_weight, self._flow_weight, self._centre, slope, built
        ).value
        self.value = max(self.value, self._state.level + self._offset)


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
        norm += float(squares)
        agreement += float(products)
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
def climb(
    relaxed: Relaxation,
    build: float,
    flow: float,
    points: tuple[Point, ...],
    scales: tuple[Floats, Floats],
    aim: float,
    steps: int,
    state: Any,
    mean_built: Floats,
) -> None:
    """Take steps from the centre towards the value `aim`, and move the centre to each trial that is better."""
    centre, trial, slope, direction = points
    scale, toll_scale = scales
    built = np.empty(len(mean_built))
    never = steps < 0  # a literal False would have Numba compile `_blend` a second time
    norm, _ = _blend(points, scales, 0.0, never)
    for _ in range(steps):
        # Step along the direction.
        step = state.pace * max(aim - state.level, 0.0) / (norm + 1e-3)
        for node in range(len(centre.potential)):
            for each in range(len(scale)):
                move = np.float32(step) * scale[each] * direction.potential[node, each]
                trial.potential[node, each] = centre.potential[node, each] + move
        for arc in range(len(toll_scale)):
            trial.toll[arc] = max(centre.toll[arc] + step * toll_scale[arc] * direction.toll[arc], 0.0)
        # Solve the relaxation there, and blend what it finds into the running means.
        found = relax(relaxed, build, flow, trial, slope, built)
        norm, agreement = _blend(points, scales, state.blend, found.value > state.level)
        for link in range(len(built)):
            mean_built[link] += state.blend * (built[link] - mean_built[link])
        state.guideway += state.blend * (found.guideway - state.guideway)
        state.fleet += state.blend * (found.fleet - state.fleet)
        # Speed up after a success that kept the direction, and slow down after many failures.
        if found.value > state.level:
            state.level = found.value
            state.failures = 0
            if agreement >= 0:
                state.pace = min(state.pace * _PACE_RISE, _MOST_PACE)
        else:
            state.failures += 1
            if state.failures >= _PATIENCE:
                state.pace = state.pace * _PACE_CUT if state.pace > _LEAST_PACE else _FRESH_PACE
                state.failures = 0

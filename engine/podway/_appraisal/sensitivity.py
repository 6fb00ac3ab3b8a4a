"""Which assumptions matter: each is moved alone, while the network and the choice of mode stay as they are."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from podway._appraisal.ledger import ledger_of
from podway._appraisal.scheme import Scheme
from podway._model import Economics, Horizon

_SWING = 0.3  # of an amount, to each side
_FURTHEST = 20.0  # times an amount: the search for a turn ends there
_STEPS = 12  # to each side, since the net present value need not rise or fall all the way
_HOURS_A_YEAR = 8760.0


class _Lever(NamedTuple):
    """An assumption: a field of the scheme, its prices or its horizon. A rate has its own `swing` and limits."""

    label: str
    field: str
    swing: float | None = None
    least: float = 0.0
    most: float = math.inf


_LEVERS = (
    _Lever("Trips", "level"),
    _Lever("Construction prices", "works_factor"),
    _Lever("Vehicle price", "vehicle_factor"),
    _Lever("Operating costs", "operation_factor"),
    _Lever("Value of time", "value_of_time"),
    _Lever("Worth of a trip", "trip_worth"),
    _Lever("Hours of travel a year", "hours_per_year", most=_HOURS_A_YEAR),
    _Lever("Harm of driving", "harm_per_car_km"),
    _Lever("Harm of CO2", "co2_per_tonne"),
    _Lever("Discount rate", "discount_rate", swing=0.02, most=1.0),
    _Lever("Growth a year", "demand_growth", swing=0.01, least=-0.2, most=0.2),
    _Lever("Contingency", "contingency", swing=0.25, most=10.0),
)


def sensitivity_of(scheme: Scheme) -> pd.DataFrame:
    """Return a row for each assumption that bears on the net present value, the weightiest first."""
    rows = [_row(scheme, lever) for lever in _LEVERS]
    table = pd.DataFrame(rows)
    spread = (table.npv_high - table.npv_low).abs()
    return table.loc[spread[spread > 0].sort_values(ascending=False, kind="stable").index].reset_index(drop=True)


def _row(scheme: Scheme, lever: _Lever) -> dict[str, object]:
    value = float({**vars(scheme), **dict(scheme.prices), **dict(scheme.horizon)}[lever.field])
    is_rate = lever.swing is not None
    swing = lever.swing or _SWING * value
    most = max(lever.most if is_rate else min(lever.most, _FURTHEST * value), value)
    low, high = max(value - swing, lever.least), min(value + swing, most)
    worth_at = partial(_net_present_value, scheme, lever.field)
    turns_at = _nearest_turn(worth_at, value, (lever.least, most))

    def format_change(other: float) -> str:
        return f"{100 * other:.3g}%" if is_rate else f"{other / (value or 1) - 1:+,.0%}"

    turn = ""
    if not math.isnan(turns_at):
        turn = f"{format_change(turns_at)} in place of {format_change(value)}" if is_rate else format_change(turns_at)
    return {
        "assumption": lever.label,
        "value": value,
        "low": low,
        "high": high,
        "range": f"{format_change(low)} to {format_change(high)}",
        "npv_low": worth_at(low),
        "npv_high": worth_at(high),
        "turns_at": turns_at,
        "turn": turn,
    }


def _net_present_value(scheme: Scheme, field: str, value: float) -> float:
    change: dict[str, Any] = {field: value}
    if field in Economics.model_fields:
        change = {"prices": scheme.prices.model_copy(update=change)}
    elif field in Horizon.model_fields:
        change = {"horizon": scheme.horizon.model_copy(update=change)}
    return ledger_of(replace(scheme, **change)).net_present_value


def _nearest_turn(worth_at: Callable[[float], float], value: float, limits: tuple[float, float]) -> float:
    """Return the nearest value within the limits at which the net present value changes sign, or NaN."""
    pays = worth_at(value) > 0
    turns = []
    for limit in limits:
        tried = value + (limit - value) * np.linspace(0, 1, _STEPS + 1) ** 2
        for near, far in itertools.pairwise(tried):
            if (worth_at(far) > 0) != pays:
                turns.append(float(brentq(worth_at, near, far)))
                break
    return min(turns, key=lambda turn: abs(turn - value), default=math.nan)

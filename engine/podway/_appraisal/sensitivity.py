"""Which assumptions matter: each is moved alone on the same network. Riders respond to those that bear on them."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from podway._appraisal.same_riders import SameRiders
from podway._demand import choose, market_of, offer_of, scaled_profile, station_minutes
from podway._economics import Scheme, ledger_of
from podway._model import MODES, Economics, Horizon, ModeChoice, Scenario, todays_shares

_SWING = 0.3  # of an amount, to each side
_FURTHEST = 20.0  # times an amount: the search for a turn ends there
_STEPS = 12  # to each side, since the net present value need not rise or fall all the way
_HOURS_A_YEAR = 8760.0
_HIGH_BONUS_MINUTES = 5.0  # with which the model comes near the counts of Helsinki's trams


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
    _Lever("Peak hours a year", "hours_per_year", most=_HOURS_A_YEAR),
    _Lever("Harm of driving", "harm_per_car_km"),
    _Lever("Harm of CO2", "co2_per_tonne"),
    _Lever("Discount rate", "discount_rate", swing=0.02, most=1.0),
    _Lever("Growth a year", "demand_growth", swing=0.01, least=-0.2, most=0.2),
    _Lever("Contingency", "contingency", swing=0.25, most=10.0),
)


def sensitivity_of(scheme: Scheme, choosing: Scenario | None) -> pd.DataFrame:
    """Return a row for each assumption that bears on the net present value, the weightiest first.

    `choosing` is the scheme's scenario, if its riders choose among modes.
    """
    rows = [_row(scheme, lever) for lever in _LEVERS]
    if choosing is not None and scheme.trips:
        rows += [_response_row(scheme, *each) for each in _responses(SameRiders(choosing))]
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


@lru_cache(maxsize=8)
def _responses(key: SameRiders) -> list[tuple[str, str, list[tuple[float, pd.DataFrame]]]]:
    """Return each assumption of the riders' choice with its format, and their totals at five values of it.

    The values are: far below, low, the scenario's own, high, and far above. Rides take their times on empty guideway.
    """
    scenario = key.scenario
    choice = scenario.choice
    shares = todays_shares(choice)
    multiples = np.array([0.4, 1 - _SWING, 1, 1 + _SWING, 2])

    def with_transit(share: float) -> ModeChoice:
        others = shares[:-1] * (1 - share) / (shares[:-1].sum() or 1.0)
        return choice.replace(**{f"{mode}_share": each for mode, each in zip(MODES, [*others, share], strict=True)})

    def totals(changed: ModeChoice) -> pd.DataFrame:
        other = scenario.replace(choice=changed)
        found = choose(market_of(other), offer_of(other), scaled_profile(other)).totals
        found.loc["ride_minutes"] -= found.loc["riders"] * station_minutes(other)  # which leaves those under way
        return found

    bonus = choice.bonus_minutes
    bonuses = [
        min(bonus, 0.0),
        min(bonus, 0.0),
        bonus,
        max(bonus, _HIGH_BONUS_MINUTES),
        max(bonus, 2 * _HIGH_BONUS_MINUTES),
    ]
    levers: list[tuple[str, str, Any, Callable[[float], ModeChoice]]] = [
        ("Transit's share today", "{:.0%}", np.minimum(shares[-1] * multiples, max(0.95, shares[-1])), with_transit),
        ("Fare", "{:,.2f}", choice.fare * multiples, lambda fare: choice.replace(fare=fare)),
        ("Bonus for PRT", "{:g} min", bonuses, lambda minutes: choice.replace(bonus_minutes=minutes)),
    ]
    own = totals(choice)
    return [
        (label, form, [(float(value), own if value == values[2] else totals(change(value))) for value in values])
        for label, form, values, change in levers
        if label != "Fare" or not choice.joint_ticket
    ]


def _response_row(scheme: Scheme, label: str, form: str, points: list[tuple[float, pd.DataFrame]]) -> dict[str, object]:
    """Return the row of an assumption that riders respond to. Between its values, the curve is taken to be straight."""
    values = [value for value, _ in points]
    own = points[2][1]
    worth = []
    for _, totals in points:
        # The fleet follows the riders' time on board, and the berths their number, until the busiest link is full.
        more_riding = totals.hour.ride_minutes / (own.hour.ride_minutes or 1.0)
        carried = min(1.0, scheme.max_level / (more_riding or 1.0))
        traffic = {name: getattr(scheme, name) * more_riding * carried for name in ("vehicles", "moving", "vehicle_km")}
        berths = scheme.berths * carried * totals.hour.riders / (own.hour.riders or 1.0)
        year = totals.year * carried * scheme.trips * scheme.prices.hours_per_year / (own.year.riders or 1.0)
        other = replace(
            scheme.with_riders(year),
            **traffic,
            berths=berths,
            max_level=scheme.max_level / (more_riding * carried or 1.0),
        )
        worth.append(ledger_of(other).net_present_value)
    shifted = np.array(worth) - worth[2] + ledger_of(scheme).net_present_value
    turns_at = _nearest_turn(lambda value: float(np.interp(value, values, shifted)), values[2], (values[0], values[-1]))
    return {
        "assumption": label,
        "value": values[2],
        "low": values[1],
        "high": values[3],
        "range": f"{form.format(values[1])} to {form.format(values[3])}",
        "npv_low": shifted[1],
        "npv_high": shifted[3],
        "turns_at": turns_at,
        "turn": ""
        if math.isnan(turns_at)
        else f"about {form.format(round(turns_at, 2))} in place of {form.format(values[2])}",
    }

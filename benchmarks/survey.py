"""The choice of mode, estimated again on years 1 and 2 of London's survey, and scored on year 3 and on Berlin's."""

import numpy as np
import pandas as pd

from benchmarks.measure import DATA, header, row
from podway import JourneyModel, ModeChoice
from podway._demand import (
    KM_SLOPES,
    LOG_KM_SLOPES,
    TIME_COEFFICIENT,
    AssumedBus,
    mode_constants,
    mode_shares,
    reference_shares,
)
from podway._model import MODES, todays_shares, with_surveyed_shares

CHARGING_ZONE = 2.19  # the cost of driving there, to which the centre's form is set
_FIRST_WAIT_S = 300  # which the survey lacks
_CLASSES_M = [0, 500, 1000, 2000, 3000, 5000, 10_000, np.inf]
_BERLIN_CLASSES_M = [0, 1000, 2000, 5000, 10_000]
_NAMES = [f"{mode}: {term}" for term in ("constant", "ln km", "km") for mode in MODES[:3]]
_NAMES += ["transit: a weighted minute", "car: the charging zone"]


def london() -> pd.DataFrame:
    trips = pd.read_csv(DATA / "lpmc" / "lpmc-trips.csv.gz")
    out_of_vehicle_s = trips.access_s + _FIRST_WAIT_S + trips.change_s
    return trips.assign(
        km=np.maximum(trips.walk_s / 60 * 0.08, 0.1),
        minutes=(2 * out_of_vehicle_s + trips.rail_s + trips.bus_s) / 60 + 5 * trips.changes,
        chosen=trips["mode"].map(MODES.index),
    )


def estimated(trips: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the maximum-likelihood coefficients and their standard errors, by Newton's method."""
    terms = np.zeros((len(trips), 4, len(_NAMES)))
    for mode in range(3):
        terms[:, mode, [mode, 3 + mode, 6 + mode]] = np.column_stack([np.ones(len(trips)), np.log(trips.km), trips.km])
    terms[:, 3, 9] = -trips.minutes
    terms[:, 2, 10] = -trips.charge_zone
    coefficients = np.zeros(len(_NAMES))
    for _ in range(25):
        odds = np.exp(terms @ coefficients)
        chance = odds / odds.sum(axis=1, keepdims=True)
        centred = terms - np.einsum("nm,nmk->nk", chance, terms)[:, None]
        information = np.einsum("nm,nmk,nml->kl", chance, centred, centred, optimize=True)
        coefficients += np.linalg.solve(information, centred[np.arange(len(trips)), trips.chosen].sum(axis=0))
    return coefficients, np.sqrt(np.diag(np.linalg.inv(information)))


def london_errors(trips: pd.DataFrame, coefficients: np.ndarray) -> tuple[float, float]:
    """Return the mean error in points of Podway's shares by length, and its transit share of the shortest trips."""
    centre = coefficients[10] * trips.charge_zone.to_numpy()
    modelled = mode_shares(trips.km.to_numpy(), trips.minutes.to_numpy(), coefficients[:3], centre)
    length = np.digitize(1000 * trips.km, _CLASSES_M)
    by_length = pd.DataFrame(modelled).groupby(length).mean()
    surveyed = pd.DataFrame(np.eye(4)[trips.chosen]).groupby(length).mean()
    return 100 * (by_length - surveyed).abs().mean(axis=None), 100 * by_length.iloc[0, 3]


def berlin_error() -> float:
    """Return the mean error in points of the reference city's shares by length, given only Berlin's overall shares."""
    survey = pd.read_csv(DATA / "mode-shares" / "berlin-srv-by-100m.csv").query(f"metres < {_BERLIN_CLASSES_M[-1]}")
    choice = with_surveyed_shares(ModeChoice(), "berlin")
    bus = AssumedBus.of(choice)
    constants = mode_constants(todays_shares(choice), bus, JourneyModel())
    modelled = reference_shares((survey.metres.to_numpy() + 50) / 1000, bus, constants)
    errors = pd.DataFrame(modelled - survey[list(MODES)].to_numpy())
    return 100 * errors.groupby(np.digitize(survey.metres, _BERLIN_CLASSES_M)).mean().abs().mean(axis=None)


def main() -> None:
    trips = london()
    coefficients, errors = estimated(trips[trips.year < 3])
    used = ["calibrated"] * 3 + [*LOG_KM_SLOPES, *KM_SLOPES, TIME_COEFFICIENT, CHARGING_ZONE]
    header("coefficient", "estimated", "standard error", "in Podway")
    for name, value, error, own in zip(_NAMES, coefficients, errors, used, strict=True):
        row(name, f"{value:.3f}", f"{error:.3f}", own)
    error, shortest = london_errors(trips[trips.year == 3], coefficients)
    header("shares by length", "mean error (points)")
    row(f"London, year 3 (transit has {shortest:.1f}% under 500 m)", f"{error:.1f}")
    row("Berlin, under 10 km", f"{berlin_error():.1f}")

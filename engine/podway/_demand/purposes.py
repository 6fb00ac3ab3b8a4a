"""Why, when and how far people travel on a weekday.

There are three purposes: work, other journeys from home, and journeys away from home. Each has a rate, log-normal
lengths, and a spread over the day. A *segment* is a purpose in one direction: outward (from home) or back.

The rates' total is that of German surveys. Their split, the lengths of work journeys and the hours are from London's
survey (Hillel, Elshafie and Jin 2018), and the other lengths from Berlin's and Leipzig's (SrV 2018).
"""

import numpy as np
from scipy.special import ndtr

from podway._base import Floats
from podway._model import PERIODS, JourneyModel

WORK, OTHER, AWAY = range(3)
JOBS_A_RESIDENT = 0.5  # in the region around the study area: assumed
JOBS_LIKE_A_RESIDENT = 0.3  # as a destination, for schools, shops and visits: assumed
WEEKDAYS, OTHER_DAYS = 250, 115

# The arrays below have an entry for each purpose.
_SPLIT_OF_A_RESIDENT = np.array([0.672, 1.792, 0.276]) / 2.74  # of `JourneyModel.per_resident`
_MEDIAN_KM = np.array([6.6, 1.8, 1.8])  # along the way, at the default `JourneyModel.median_km`
LOG_SPREAD = np.array([0.85, 1.4, 1.4])  # the standard deviation of the logarithm of the length
_ANOTHER_DAY = np.array([0.18, 0.96, 0.48])  # the journeys of a day that is no weekday, over a weekday's
_BUSIEST_HOUR = np.array([0.174, 0.104, 0.085])  # the share of the day's journeys from 8 to 9 o'clock
_SHARE_OF_DAY = {
    "morning": np.array([0.37, 0.19, 0.20]),  # 7 to 10 o'clock
    "off-peak": np.array([0.08, 0.31, 0.33]),  # 10 to 15
    "evening": np.array([0.33, 0.33, 0.35]),  # 15 to 19
    "night": np.array([0.22, 0.17, 0.12]),  # 19 to 7
}
_NIGHT_HOURS = 12
_OUTWARD_SHARE = {"morning": 0.85, "off-peak": 0.5, "evening": 0.3}  # assumed; the night brings everybody home

_LENGTH_EDGES_KM = np.geomspace(0.1, 100, 37)
LENGTHS_KM = np.sqrt(_LENGTH_EDGES_KM[:-1] * _LENGTH_EDGES_KM[1:])  # the middles of 36 classes of length


def rates_by_place(model: JourneyModel) -> tuple[Floats, Floats]:
    """Return the journeys of each purpose that a resident and that a job start in a day."""
    return model.per_resident * _SPLIT_OF_A_RESIDENT, np.array([0.0, 0.0, model.per_job])


def regional_rates(model: JourneyModel) -> Floats:
    """Return the journeys of each purpose in a day, for each resident of the region."""
    of_resident, of_job = rates_by_place(model)
    return of_resident + JOBS_A_RESIDENT * of_job


def regional_mix(model: JourneyModel) -> Floats:
    """Return each purpose's share of the region's journeys."""
    rates = regional_rates(model)
    return rates / rates.sum() if rates.any() else regional_mix(JourneyModel())


def median_km(model: JourneyModel) -> Floats:
    """Return each purpose's median length along the way."""
    return _MEDIAN_KM * model.median_km / JourneyModel().median_km


def length_shares(model: JourneyModel) -> Floats:
    """Return, by purpose, the share of the journeys in each class of length. The end classes take the tails."""
    below = ndtr(np.log(_LENGTH_EDGES_KM[1:-1] / median_km(model)[:, None]) / LOG_SPREAD[:, None])
    return np.diff(below, prepend=0.0, append=1.0, axis=1)


def segment_profile(model: JourneyModel) -> dict[str, Floats]:
    """Return what one daily journey of a purpose adds to each segment: in an hour of each period, a day and a year.

    Segments are in the order work, other and away outward, and then the same back.
    """
    mix = regional_mix(model)
    hourly = {"night": _SHARE_OF_DAY["night"] / _NIGHT_HOURS}
    for period, pattern, share in (
        ("morning", _BUSIEST_HOUR, model.peak_share),
        ("evening", _SHARE_OF_DAY["evening"], model.peak_share),
        ("off-peak", _SHARE_OF_DAY["off-peak"], model.off_peak_share),
    ):
        hourly[period] = pattern * share / (mix @ pattern)
    left_by_day = sum(share * _SHARE_OF_DAY[period] for period, share in _OUTWARD_SHARE.items())
    outward = {**_OUTWARD_SHARE, "night": (0.5 - left_by_day) / _SHARE_OF_DAY["night"]}
    profile = {name: np.append(hourly[name] * outward[name], hourly[name] * (1 - outward[name])) for name in PERIODS}
    return profile | {"day": np.full(6, 0.5), "year": np.tile(WEEKDAYS + OTHER_DAYS * _ANOTHER_DAY, 2) / 2}

"""Synthetic demand: a gravity model, and the uniform random pairs of Parriani (2014), 3.3."""

import numpy as np
import pandas as pd

from podway._base import MAX_PAIRS, Floats, InputError, require_at_most
from podway._model.demand import DemandModel
from podway._model.geometry import distance_m
from podway._model.scenario import Scenario, station_points

_TO_WORK = {"morning": 0.85, "flat": 0.5, "evening": 0.15}  # the share of trips from residents to jobs
_WALKED_M = 500.0  # few people ride less far than this


def generate_demand(scenario: Scenario, model: DemandModel) -> Scenario:
    """Return the scenario with synthetic trips between its stations in place of its own, and no `cases`."""
    ids = scenario.stations.station_id
    require_at_most(len(ids) * (len(ids) - 1), MAX_PAIRS, "station pairs", "The scenario")
    if len(ids) < 2:
        return scenario.replace(demand=scenario.demand.replace(trips=pd.DataFrame(), model=model), cases=())
    pull = _gravity(scenario, model) if model.kind == "gravity" else _uniform(len(ids), model)
    origin, destination = np.nonzero(pull)
    trips = {
        "origin": ids.array.take(origin),
        "destination": ids.array.take(destination),
        "trips": pull[origin, destination] * model.trips_per_hour / pull.sum(),
    }
    return scenario.replace(demand=scenario.demand.replace(trips=pd.DataFrame(trips), model=model), cases=())


def _gravity(scenario: Scenario, model: DemandModel) -> Floats:
    stations = scenario.stations
    points = station_points(scenario)
    apart = distance_m(points[:, None], points[None], geographic=scenario.network.geographic)
    to_work = np.outer(stations.residents, stations.jobs) * np.exp(-apart / (1000 * model.reach_km))
    to_work *= 1 - np.exp(-((apart / _WALKED_M) ** 2))
    if not to_work.any():
        raise InputError("The gravity model needs residents at one station and jobs at another within reach.")
    return _TO_WORK[model.profile] * to_work + (1 - _TO_WORK[model.profile]) * to_work.T


def _uniform(count: int, model: DemandModel) -> Floats:
    distinct = np.flatnonzero(~np.eye(count, dtype=bool))
    pull = np.zeros(count * count)
    pull[np.random.default_rng(model.seed).choice(distinct, min(model.pairs, len(distinct)), replace=False)] = 1.0
    return pull.reshape(count, count)

"""The inputs of the bound on net benefit: each pair of stations' flow, worth and capital.

Given trips are taken as they are. Riders from places are fixed at those of one design, together with those whom each
station left out would add to it. No design may cost less than it is charged here. So berths are charged by their share
of use, and empty running by a feasible dual solution u of the transportation problem of the empty vehicles::

    u[j] - u[i] <= least hours from i to j,    empty hours charged to a trip = u[origin] - u[destination]

Each vehicle-km is charged as the least that it can be: a trip's by the shortest way, and an empty vehicle's by its
hours at the lowest speed.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from podway._base import Bools, Floats
from podway._design.bounds.net_benefit import BoundInputs
from podway._design.stations.demand_sample import DemandSample, rides
from podway._design.stations.moves import StationProblem


def bound_inputs(
    problem: StationProblem,
    demand: DemandSample,
    built: Bools,
    offered: Bools,
    minutes: Floats,
    least_minutes: Floats,
    least_km: Floats,
) -> BoundInputs:
    """Return the bound's inputs for a design with the `built` stations, of those `offered`, and these ride `minutes`.

    Pairs that it does not serve take their `least_minutes`, over all corridors, times the design's mean detour.
    """
    rates = problem.rates
    count = len(built)
    served = np.isfinite(minutes)
    detour = minutes[served].sum() / least_minutes[served].sum()
    minutes = np.where(served, minutes, detour * least_minutes)
    current = rides(demand, built, minutes)
    full = rides(demand, offered, minutes)
    rows = np.flatnonzero(current.board >= 0)
    new = (full.riders > current.riders) & ~(built[full.board] & built[full.alight])
    pair = np.append(current.board[rows] * count + current.alight[rows], full.board[new] * count + full.alight[new])
    riders = np.bincount(pair, np.append(current.riders[rows], (full.riders - current.riders)[new]), count**2)
    gross = np.bincount(pair, np.append(current.gross[rows], (full.gross - current.gross)[new]), count**2)

    kept = np.flatnonzero(riders > 0)
    origin, destination = np.divmod(kept, count)
    volume = riders[kept] / rates.riders_per_vehicle
    carried = volume * served[origin, destination]
    surplus = np.bincount(destination, carried, count) - np.bincount(origin, carried, count)
    potential = _potential(surplus.astype(float), np.where(np.isfinite(least_minutes), least_minutes / 60, 0.0))
    empty = volume * (potential[origin] - potential[destination])
    vehicles = empty + rates.standing * volume
    berths = 2 * volume / rates.berth_vph
    vehicle_km = volume * least_km[origin, destination] + empty * (rates.km / np.maximum(rates.free_time, 1e-12)).min()
    present = rates.present.in_guideway_units()
    spent = rates.spent.in_guideway_units()
    cost = (
        present.vehicle * vehicles + present.berth * berths + present.moving * empty + present.vehicle_km * vehicle_km
    )
    riding = rates.riding * volume * minutes[origin, destination] / 60
    return BoundInputs(
        origin=origin,
        destination=destination,
        volume=volume,
        worth=(gross[kept] + riding) / rates.present.guideway - cost,
        capital=spent.vehicle * vehicles + spent.berth * berths,
        station_node=rates.node,
        station_price=np.full(count, present.station),
        station_capital=np.full(count, spent.station),
        required=problem.required,
    )


def _potential(surplus: Floats, hours: Floats) -> Floats:
    """Return the dual solution u, by station, that charges the most for moving this `surplus` of empty vehicles."""
    spare = np.flatnonzero(surplus > 1e-9)
    short = np.flatnonzero(surplus < -1e-9)
    if not len(spare) or not len(short):
        return np.zeros(len(surplus))
    start, end = (each.ravel() for each in np.meshgrid(spare, short))
    unit = sparse.eye_array(len(surplus), format="csr")
    found = linprog(surplus, unit[end] - unit[start], hours[start, end], bounds=(0, 2 * hours.max()))
    return (found.x[spare, None] + hours[spare]).min(axis=0) if found.success else np.zeros(len(surplus))

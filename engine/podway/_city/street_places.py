"""Synthetic residents and jobs from the length of streets, where nothing better is known."""

import numpy as np
import shapely

from podway._base import InputError
from podway._city.paths import distinct_steps
from podway._model import LocalPlane, Places, Provenance, Scenario, link_lines, places_at, surroundings_of
from podway._reading import with_account

_RESIDENTS_A_KM = 400.0
_JOBS_A_KM = 200.0
_USUAL_KM_A_KM2 = 12.0  # a town's density of streets
# Where only main roads are known, their residents and jobs are scaled up to that density, by at most this factor.
_MAX_SIDE_STREET_FACTOR = 4.0
_STEP_M = 50.0
_TUNNEL_M = 10.0


def street_places(lines: np.ndarray, *, with_side_streets: bool) -> Places:
    """Return places along lines in longitude and latitude."""
    steps = distinct_steps(lines)
    if not len(steps):
        raise InputError("There are no streets outside tunnels for people to live along.")
    plane = LocalPlane(shapely.get_coordinates(steps).mean(axis=0))
    steps = shapely.transform(steps, plane.metres)
    points, line = shapely.get_coordinates(shapely.segmentize(steps, _STEP_M), return_index=True)
    km = np.linalg.norm(np.diff(points, axis=0), axis=1) * (line[:-1] == line[1:]) / 1000
    factor = 1.0
    if not with_side_streets:
        km2 = shapely.convex_hull(shapely.multilinestrings(steps)).area / 1e6
        factor = round(float(np.clip(_USUAL_KM_A_KM2 * km2 / km.sum(), 1, _MAX_SIDE_STREET_FACTOR)), 1)
    residents = factor * _RESIDENTS_A_KM
    jobs = factor * _JOBS_A_KM
    sources = (
        Provenance(label="synthetic", text=f"an assumed {each:,.0f} for each km of street")
        for each in (residents, jobs)
    )
    return places_at(plane.degrees((points[:-1] + points[1:]) / 2), residents * km, jobs * km, *sources)


def street_account(places: Places) -> str:
    table = places.table
    return (
        f"No buildings are known, so {table.residents.sum():,.0f} residents and {table.jobs.sum():,.0f} jobs are "
        "spread evenly along the streets. Both are synthetic."
    )


def with_street_places(scenario: Scenario) -> Scenario:
    """Return a geographic scenario with synthetic places along its links, outside tunnels. Its trips stay."""
    features = surroundings_of(scenario).features
    lines = link_lines(scenario.network)
    if (features.kind == "tunnel").any():
        plane = LocalPlane(shapely.get_coordinates(lines).mean(axis=0))
        tunnels = shapely.transform(features.geometry[features.kind == "tunnel"].to_numpy(), plane.metres)
        covered = shapely.transform(shapely.union_all(shapely.buffer(tunnels, _TUNNEL_M)), plane.degrees)
        lines = shapely.get_parts(shapely.difference(lines, covered))
    places = street_places(lines, with_side_streets=False)
    return with_account(scenario.replace(places=places), "Places", "street length", [street_account(places)])

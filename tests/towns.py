"""Small towns for tests of riders, laid out in metres."""

import numpy as np
import pandas as pd
import shapely

import podway
from podway._model.city.surroundings import Surroundings, area_around
from podway._model.geometry import LocalPlane

PLANE = LocalPlane(np.array([7.0, 50.0]))


def at(*points):
    """Return a table of x and y for points in metres."""
    return pd.DataFrame(PLANE.degrees(np.array(points, float)), columns=["x", "y"])


def shape(geometry):
    return shapely.transform(geometry, PLANE.degrees)


def surroundings(points, paths, features=()):
    degrees = at(*points).to_numpy()
    table = pd.DataFrame(paths, columns=["from_node", "to_node"]).assign(
        geometry=shapely.linestrings(degrees[np.array(paths)])
    )
    kinds = pd.DataFrame([(kind, shape(each)) for kind, each in features], columns=["kind", "geometry"])
    return Surroundings(area_around(degrees), table, kinds, pd.DataFrame())


def town(points, links, stations, **parts):
    """Return two-way guideway between some of the points, with stations named after theirs, and no trips."""
    start, end = np.array(links).T
    lengths = np.linalg.norm(np.array(points, float)[start] - np.array(points, float)[end], axis=1)
    table = pd.DataFrame(
        {"link_id": range(1, len(links) + 1), "from_node_id": start, "to_node_id": end, "length_m": lengths}
    )
    network = podway.Network(at(*points).assign(node_id=range(len(points))), table.assign(two_way=True))
    stops = pd.DataFrame({"station_id": stations, "node_id": stations})
    return podway.Scenario(network, stops, podway.Demand(pd.DataFrame()), economics=podway.Economics(), **parts)


def own_journeys(points, flows, **more):
    table = pd.DataFrame(flows, columns=["origin", "destination", "journeys"])
    return podway.Journeys(at(*points).assign(zone=range(len(points))), table, **more)


def grid_town(seed, size=6, stations=8, places=60, people=500):
    """Return streets 400 m apart, with random stations and places."""
    random = np.random.default_rng(seed)
    points = [(400 * x, 400 * y) for x in range(size) for y in range(size)]
    links = [(n, n + 1) for n in range(size * size) if (n + 1) % size] + [
        (n, n + size) for n in range(size * (size - 1))
    ]
    table = at(*random.uniform(0, 400 * (size - 1), (places, 2)))
    table = table.assign(residents=random.exponential(people, places), jobs=random.exponential(people / 2, places))
    return town(points, links, random.choice(size * size, stations, replace=False), places=podway.Places(table))

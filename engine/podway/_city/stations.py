"""Siting stations so that as much of the city as possible is a short walk from one.

Street length stands in for people and jobs, about which street data say nothing.
"""

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from podway._base import Bools, Floats, InputError
from podway._model import LocalPlane, Network, link_ends, link_lines, node_points, street_names

WALK_M = 400.0
_CELL_M = 100.0


def site_stations(
    network: Network, count: int, streets: np.ndarray | None = None, barred: Bools | None = None
) -> pd.DataFrame:
    """Return stations at `count` of the network's nodes, with names and synthetic weights.

    `streets` are the lines to cover; by default the network's own. `barred` marks the nodes in tunnels.
    """
    nodes = np.arange(len(network.nodes)) if barred is None else np.flatnonzero(~barred)
    if not 2 <= count <= len(nodes):
        room = f"2 to {len(nodes):,}" if len(nodes) > 1 else "fewer than 2"
        where = " outside its tunnels" if len(nodes) < len(network.nodes) else ""
        raise InputError(f"The network has room for {room} stations{where}, not {count:,}.")
    plane = LocalPlane(node_points(network).mean(axis=0))
    sites = plane.metres(node_points(network))
    cells, weight = _street_cells(shapely.transform(link_lines(network) if streets is None else streets, plane.metres))
    # With few stations for the area, a longer reach spreads them out instead of packing the densest part.
    reach = max(WALK_M, 0.45 * _CELL_M * np.sqrt(2 * len(cells) / count))
    near = KDTree(sites).sparse_distance_matrix(KDTree(cells), 2 * reach, output_type="ndarray")
    worth = np.exp(-((near["v"] / reach) ** 2)) * weight[near["j"]]
    junction = np.bincount(np.append(link_ends(network).tail, link_ends(network).head), minlength=len(sites)) > 2
    worth *= np.where(junction, 1.0, 0.9)[near["i"]]
    worth_of_site = sparse.csr_array((worth, (near["i"], near["j"])), shape=(len(sites), len(cells)))
    chosen = nodes[_cover(worth_of_site[nodes], count)].tolist()
    chosen.sort(key=lambda node: (-round(sites[node, 1], -2), sites[node, 0]))

    walk, nearest = KDTree(sites[chosen]).query(cells)
    served = np.bincount(nearest, weight * np.exp(-((walk / (1.5 * WALK_M)) ** 2)), count) + 1e-3 * weight.mean()
    radius = np.linalg.norm(sites[chosen] - np.average(sites[chosen], axis=0, weights=served), axis=1)
    central = np.exp(-((radius / (np.median(radius) or 1.0)) ** 2))
    residents = served * (1 - 0.5 * central)
    jobs = served * (0.15 + central)
    return pd.DataFrame(
        {
            "station_id": [f"S{number + 1}" for number in range(count)],
            "node_id": network.nodes.node_id.to_numpy()[chosen],
            "name": street_names(network, chosen),
            "residents": np.ceil(1000 * residents / residents.mean()),
            "jobs": np.ceil(1000 * jobs / jobs.mean()),
        }
    )


def _street_cells(lines: np.ndarray) -> tuple[Floats, Floats]:
    """Return the centres of the grid cells that hold streets, and the street length in each."""
    points, line = shapely.get_coordinates(shapely.segmentize(lines, _CELL_M / 2), return_index=True)
    length = np.linalg.norm(np.diff(points, axis=0), axis=1) * (line[:-1] == line[1:])
    cells, cell = np.unique(np.round(points[:-1] / _CELL_M), axis=0, return_inverse=True)
    return cells * _CELL_M, np.bincount(cell, length).astype(float)


def _cover(worth: sparse.csr_array, count: int) -> list[int]:
    """Choose rows whose column-wise maxima add up to much: greedily, then by moving one at a time."""
    row_of = np.repeat(np.arange(worth.shape[0]), np.diff(worth.indptr))

    def best_beside(others: list[int]) -> int:
        covered = np.zeros(worth.shape[1])
        taken = worth[others]
        np.maximum.at(covered, taken.indices, taken.data)
        gain = np.bincount(row_of, np.maximum(worth.data - covered[worth.indices], 0), worth.shape[0])
        gain[others] = -1
        return int(gain.argmax())

    chosen: list[int] = []
    while len(chosen) < count:
        chosen.append(best_beside(chosen))
    for _ in range(2 * count):
        chosen = [*chosen[1:], best_beside(chosen[1:])]
    return chosen

"""Large neighbourhood search: the flow model (`compact`) is solved on a window of links, with the rest fixed.

The objective is the cost or, in proximity search (Parriani 2014, 4.4.3), the distance from the best design:

    minimise sum of |added - best added|  subject to  cost @ added < cost @ best added
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from podway._base import Bools
from podway._design.tracks.compact import FlowModel
from podway._design.tracks.loading import Best

_MOST_COLUMNS = 5000  # flow variables: more find changes that few cannot, but fewer windows are tried
_WINDOW_S = 2.0  # time limit for one window
_FIRST_LINKS = 20.0  # links whose tracks may change in the first window
_FEWEST_LINKS = 6  # links below which no window shrinks
_GROW = 1.1  # factor on the window's size after one was solved in under half its time
_SHRINK = 0.85  # factor on its size otherwise


class WindowSearch:
    """Frees the links nearest a random node. The window grows while it is solved quickly, and shrinks if not."""

    def __init__(self, best: Best) -> None:
        self._best = best
        self._size = _FIRST_LINKS
        self._random = np.random.default_rng(best.run.settings.seed + 1)

    def search(self, allowed: Bools, *, proximity: bool = False) -> None:
        """Solve one window among the allowed links.

        With `proximity` (Parriani 2014, 4.4.3), take the nearest design that is cheaper, not the cheapest.
        """
        best = self._best
        problem = self._best.problem
        graph = self._best.problem.graph
        tracks, flows = best.design
        added = tracks - problem.existing
        if not added.any():
            return
        # Order the links by their distance, randomly perturbed, from one that has an added track.
        length = (problem.cost + 0.1 * problem.cost.mean()) * self._random.uniform(0.5, 1.5, len(added))
        matrix = sparse.csr_array((length[problem.arc_link], (graph.tail, graph.head)), shape=(graph.node_count,) * 2)
        centre = graph.tail[self._random.choice(np.flatnonzero(added[problem.arc_link]))]
        node_distance = dijkstra(matrix, directed=False, indices=centre)
        link_distance = np.full(len(added), np.inf)
        link_distance[problem.arc_link] = np.maximum(node_distance[graph.tail], node_distance[graph.head])
        order = np.argsort(np.where(allowed | (added > 0), link_distance, np.inf), kind="stable")
        free = np.isin(np.arange(len(added)), order[: int(self._size)])
        # Flows may also change on the built links beyond, as far as the model stays small.
        beyond = order[tracks[order] > 0][: _MOST_COLUMNS // (2 * len(flows))]
        model = FlowModel(problem, free | np.isin(np.arange(len(added)), beyond), flows)
        links = model.links
        columns = np.arange(len(model.links))
        cost = problem.cost[links] / model.cost_unit
        upper = np.where(free, np.inf, added)[links]
        options: dict[str, Any] = {"start": model.columns(tracks, flows), "mip_rel_gap": 1e-6}
        if proximity:
            model.program.require([cost], upper=cost @ added[links] - 1e-3)
            cost = np.where(added[links] > 0, -1.0, 1.0)
            upper = np.where(added[links] > 0, added[links], upper)
            options = {"mip_max_improving_sols": 1}
        model.program.change_columns(columns, cost, upper, np.where(free, 0, added)[links])
        started = best.run.seconds
        answer = model.program.search(min(_WINDOW_S, best.run.seconds_left), lambda: best.done, **options)
        if answer.values is not None:
            best.offer(model.flows(answer.values))
        quick = best.run.seconds - started < _WINDOW_S / 2
        self._size = float(np.clip(self._size * (_GROW if quick else _SHRINK), _FEWEST_LINKS, len(added)))

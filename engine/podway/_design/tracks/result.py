"""The result of sizing."""

from typing import Any

import numpy as np
import pandas as pd

from podway._base import Note, NoteCode
from podway._design.tracks.loading import Best
from podway._design.tracks.setup import SizingSetup
from podway._model import Scenario
from podway._routing import summing
from podway._solving import Result


class Sizing(Result):
    """The tracks that make the demand fit. Returned by `size`. The objective is the cost of those added.

    Attributes
    ----------
    scenario
        The scenario with these tracks.
    """

    def __init__(self, setup: SizingSetup, best: Best, method: str) -> None:
        self._setup = setup
        self._tracks, self._flows = best.design
        super().__init__(setup.problem.added_cost(self._tracks), best.bound, method, best.run)
        network = setup.scenario.network
        self.scenario: Scenario = setup.scenario.replace(
            network=network.replace(links=network.links.assign(tracks=self._tracks))
        )

    @property
    def links(self) -> pd.DataFrame:
        """One row a built link: its ``tracks`` in all, those ``added``, and their ``cost``.

        ``flow`` is the most that its tracks carry under any demand, in one routing that fits.
        """
        problem = self._setup.problem
        links = self.scenario.network.links
        flow = np.zeros(len(links))
        added = self._tracks - problem.existing
        by_demand = summing(problem.demand_of, len(problem.demands)) @ self._flows
        np.maximum.at(flow, problem.link, (by_demand @ summing(problem.lane, len(problem.link)).T).max(axis=0))
        table = links[["link_id", "from_node_id", "to_node_id"]].assign(
            flow=flow, tracks=self._tracks, added=added, cost=added * problem.cost, name=links.name
        )
        return table[links.built].reset_index(drop=True)

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        notes = list(self._setup.notes)
        if self.status == "stopped":
            text = f"Stopped before the proof was complete. The least possible cost is at most {self.gap:.1%} lower."
            notes.insert(0, NoteCode.STOPPED_EARLY.warning(text))
        return notes

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them."""
        added = self.links[self.links.added > 0]
        tracks = dict(zip(added.link_id, added.added.tolist(), strict=True))
        return {**super().summary(), "added": tracks, "notes": [*self.scenario.notes, *self.notes]}

"""The result of choosing among candidate links."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from podway._assignment import Assignment, Solution, assign, leaving_out
from podway._base import Bools, Floats, Note, NoteCode, listing
from podway._design.candidates.setup import Candidates
from podway._model import forbidden_links, mean_case
from podway._solving import Result, Run


class Design(Result):
    """The candidates to build. Returned by `design`.

    Attributes
    ----------
    scenario
        The scenario with the chosen candidates built and the others not.
    build_cost
        What the chosen candidates cost.
    carried_share
        One, or the share of the worst demand that fits with every candidate built.
    gain_over_mean
        With several demands: how much lower the objective is than that of the best design for their mean.
        It is infinite if that design cannot carry them all, and None if it was not worked out.
    """

    def __init__(
        self,
        problem: Candidates,
        built: Bools,
        solutions: list[Solution],
        bound: float,
        method: str,
        run: Run,
        *,
        savings: Floats | None = None,
        mean_design_cost: float | None = None,
    ) -> None:
        self.build_cost = float(problem.choices.cost @ built)
        self._flow_costs = [each.objective for each in solutions]
        super().__init__(self.build_cost + problem.choices.weighted(self._flow_costs), bound, method, run)
        self.scenario = problem.designed(built)
        self.carried_share = min(each.share for each in solutions)
        self.gain_over_mean = None if mean_design_cost is None else max(mean_design_cost - self.objective, 0.0)
        self._problem = problem
        self._built = built
        self._savings = np.full(len(built), np.nan) if savings is None else savings

    @property
    def status(self) -> str:
        """``optimal`` (gap reached), ``stopped`` (the best so far) or ``over_capacity``."""
        return "over_capacity" if self.carried_share < 1 else super().status

    @property
    def built(self) -> list[str]:
        """Ids of the candidates to build."""
        return self.candidates.link_id[self._built].tolist()

    @property
    def candidates(self) -> pd.DataFrame:
        """One row a candidate: its ``build_cost``, its ``saving``, and whether it is ``built``.

        The saving is weighted flow cost, with the other candidates as chosen. It is infinite where trips
        cannot do without the link, and blank where time ran out.
        """
        links = self.scenario.network.links.iloc[self._problem.rows].reset_index(drop=True)
        return links[["link_id", "name"]].assign(
            build_cost=self._problem.choices.cost, saving=self._savings, built=self._built
        )

    @property
    def cases(self) -> pd.DataFrame:
        """One row a demand: its ``probability``, its ``flow_cost``, and the objective if it comes about (``cost``)."""
        cases = self.scenario.cases
        flow_cost = np.array(self._flow_costs)
        return pd.DataFrame(
            {
                "name": [case.name for case in cases] or ["Demand"],
                "probability": [case.probability for case in cases] or [1.0],
                "flow_cost": flow_cost,
                "cost": self.build_cost + self._problem.choices.weight.sum() * flow_cost,
            }
        )

    @cached_property
    def flows(self) -> Assignment:
        """The flows on the design, under the mean demand."""
        return assign(mean_case(self.scenario), gap=min(self._settings.gap, 1e-4), threads=self._settings.threads)

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        notes = []
        if self.status == "over_capacity":
            fit = f"with every candidate built, {self.carried_share:.2%} of the trips fit"
            notes.append(NoteCode.OVER_CAPACITY.error(f"No design carries the demand: {fit}."))
        elif self.status == "stopped":
            notes.append(
                NoteCode.STOPPED_EARLY.warning(
                    f"Stopped early. This design costs at most {self.gap:.2%} more than the best one."
                )
            )
        if self.gain_over_mean == math.inf:
            notes.append(
                NoteCode.MEAN_DESIGN_FAILS.warning("The best design for the mean demand could not carry every demand.")
            )
        links = self._problem.scenario.network.links
        if len(barred := links.link_id[(links.plan == "candidate") & forbidden_links(self._problem.scenario)]):
            notes.append(
                NoteCode.FORBIDDEN_CANDIDATES.warning(f"The building rules forbid these candidates: {listing(barred)}.")
            )
        return notes + leaving_out(max(self._problem.setups, key=lambda setup: len(setup.unrouted)))

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them. Infinite ones are None."""
        summary = {**super().summary(), "built": self.built, "build_cost": self.build_cost}
        summary |= {"carried_share": self.carried_share, "candidates": _records(self.candidates)}
        if self.scenario.cases:
            gain = None if self.gain_over_mean == math.inf else self.gain_over_mean
            summary |= {"scenarios": _records(self.cases), "gain_over_mean": gain}
        return summary | {
            "synthetic_demand": self.scenario.demand.synthetic,
            "notes": [*self.scenario.notes, *self.notes],
        }


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    table = table.replace(np.inf, np.nan)
    return table.astype(object).where(table.notna(), None).to_dict("records")

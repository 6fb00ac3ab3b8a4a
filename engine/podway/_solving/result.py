"""What the results of all solvers have in common."""

import logging
import math
from typing import Any

import pandas as pd

from podway._base import summary_html
from podway._solving.bounds import checked_bound, relative_gap
from podway._solving.run import Run

_log = logging.getLogger(__name__)

# What Jupyter shows of a summary: for each key, its label and its format.
_SHOWN = {
    "status": ("Status", "{}"),
    "fleet": ("Moving vehicles", "{:,.0f}"),
    "trips_carried": ("Trips an hour", "{:,.0f}"),
    "mean_trip_minutes": ("Mean trip", "{:.1f} min"),
    "guideway_km": ("Guideway", "{:,.1f} km"),
    "congested_km": ("Congested", "{:,.1f} km"),
    "capital": ("Capital", "{:,.0f}"),
    "build_cost": ("Build cost", "{:,.0f}"),
    "currency": ("Currency", "{}"),
    "objective": ("Objective", "{:,.2f}"),
    "gap": ("Proven gap", "{:.3%}"),
}


class Result:
    """An answer with its proven bound.

    Attributes
    ----------
    objective, lower_bound
        The answer's cost, and a cost that no answer can beat.
    method, iterations, solve_seconds
        How it was found. The time leaves out reading files and loading compiled code.
    """

    def __init__(self, objective: float, lower_bound: float, method: str, run: Run) -> None:
        self.objective = float(objective)
        self.lower_bound = float(checked_bound(objective, lower_bound, run.rounding))
        self.method = method
        self.iterations = len(run.history)
        self.solve_seconds = run.clock.real_seconds
        self._settings = run.settings
        self._convergence = run.convergence()
        figures = self.objective, self.lower_bound, self.solve_seconds
        _log.info("%s solved by %s: objective %.8g, bound %.8g, %.2f s", type(self).__name__, method, *figures)

    @property
    def gap(self) -> float:
        """(objective - lower_bound) / objective."""
        return relative_gap(self.objective, self.lower_bound)

    @property
    def status(self) -> str:
        """``optimal`` (gap reached) or ``stopped`` (the best so far)."""
        return "optimal" if self.gap <= self._settings.gap * (1 + 1e-6) + 1e-14 else "stopped"

    @property
    def settings(self) -> dict[str, Any]:
        """The settings of the run."""
        return self._settings.model_dump()

    @property
    def convergence(self) -> pd.DataFrame:
        """One row an iteration: its stage, time, objective, bound and gap."""
        return self._convergence.copy(deep=False)

    def summary(self) -> dict[str, Any]:
        """Return the headline figures as plain values, as ``--json`` prints them."""
        names = ["status", "objective", "lower_bound", "gap", "method", "iterations", "solve_seconds"]
        values = {name: getattr(self, name) for name in names}
        return {name: None if value in (math.inf, -math.inf) else value for name, value in values.items()}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.status}, objective {self.objective:,.6g}, gap {self.gap:.1e}>"

    def _repr_html_(self) -> str:
        summary = self.summary()
        rows = [
            (label, form.format(summary[key])) for key, (label, form) in _SHOWN.items() if summary.get(key) is not None
        ]
        return summary_html(type(self).__name__, rows, summary.get("notes", ()))

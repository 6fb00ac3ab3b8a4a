"""The result of a whole study."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from podway._analysis import headline
from podway._appraisal import Appraisal, sizes_table
from podway._assignment import Assignment
from podway._base import Note, NoteCode, PathLike, money, require_writable, summary_html, write_outputs
from podway._demand import Riders
from podway._design import Layout
from podway._economics import costs, limit_of
from podway._model import Scenario, preset_of
from podway._reading import scenario_bytes
from podway._simulation import Simulation
from podway._writing import Findings, findings_html, summary_json

SCENARIO_FILE = "study.podway"
REPORT_FILE = "report.html"
SUMMARY_FILE = "summary.json"

# What is still known of a step that did not take place.
_WITHOUT_RIDERS = dict.fromkeys(
    [
        "journeys_per_hour",
        "riders_from",
        "riders_per_day",
        "riders_per_year",
        "minutes_gained_per_rider",
        "counts_factor",
    ]
)
_WITHOUT_SIMULATION = dict.fromkeys(
    ["vehicles", "mean_wait_s", "mean_wait_error_s", "p90_wait_s", "mean_ride_s", "requests", "served", "stable"]
)


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A network with its riders, waits and verdict. Returned by `study`.

    Attributes
    ----------
    riders
        None if the trips are given, and do not follow the design.
    layout
        The design as it was found, before its waits were simulated.
    simulation
        None if the study was stopped before it.
    alternatives
        The same for other sizes of network, from the smallest.
    """

    riders: Riders | None
    layout: Layout
    simulation: Simulation | None
    appraisal: Appraisal
    alternatives: tuple["Study", ...] = ()

    @property
    def scenario(self) -> Scenario:
        """The network, with its riders as its trips, and with the simulated fleet and waits."""
        return self.appraisal.scenario

    @property
    def flows(self) -> Assignment:
        """The scenario's flows."""
        return self.appraisal.flows

    @property
    def sizes(self) -> pd.DataFrame:
        """One row for the proposal and for each alternative, by their ``investment``. One ``is_best``."""
        return sizes_table([self.appraisal, *(each.appraisal for each in self.alternatives)])

    @property
    def notes(self) -> list[Note]:
        """What a reader of the figures should know, in sentences."""
        notes = [note for note in self.scenario.notes if note.code is NoteCode.MAP_INCOMPLETE]
        if excess := budget_excess(self):
            over = money(excess, self.appraisal.currency)
            text = f"With the fleet that its waits need, no network found fits the money: this is {over} over."
            notes.append(NoteCode.OVER_BUDGET.warning(text))
        if self.simulation is None:
            notes.append(NoteCode.NOT_SIMULATED.warning("The waits were not simulated."))
        notes += self._vehicle_notes()
        # The appraisal has the last word on whether it pays, as it knows the simulated fleet.
        notes += [note for note in self.layout.notes if note.code is not NoteCode.DOES_NOT_PAY]
        if self.scenario.record.designed_for_benefits and not self.appraisal.worth_building:
            text = "No network found for this money pays. This one brings the most for it."
            notes.append(NoteCode.DOES_NOT_PAY.warning(text))
        for part in (self.simulation, self.appraisal):
            notes += part.notes if part else []
        return list(dict.fromkeys(notes))

    def summary(self) -> dict[str, Any]:
        """Return the figures of `riders`, `layout`, `simulate` and `appraise`: together, and under those names."""
        priced = costs(self.flows)
        design = self.layout.summary()
        proof = {key: design[key] for key in ("status", "objective", "lower_bound", "gap", "method", "iterations")}
        final: dict[str, Any] = {
            "capital": priced.capital,
            "yearly_cost": priced.yearly,
            "cost_per_trip": priced.per_trip,
            "investment": self.appraisal.investment,
            "net_present_value": self.appraisal.net_present_value,
        }
        final |= {"budget": self.scenario.record.budget, "riders_per_hour": self.flows.trips_carried}
        parts = {
            "riders": self.riders.summary() if self.riders else _WITHOUT_RIDERS,
            "layout": design | self.flows.summary() | proof | final | {"solve_seconds": design["solve_seconds"]},
            "simulate": self.simulation.summary() if self.simulation else _WITHOUT_SIMULATION,
            "appraise": self.appraisal.summary(),
        }
        together = parts["layout"] | parts["riders"] | parts["simulate"] | parts["appraise"] | proof
        if self.flows.status == "over_capacity":
            together["status"] = "over_capacity"
        sizes = self.sizes.astype(object).where(self.sizes.notna(), None).to_dict("records")
        record = self.scenario.record
        together |= {"sizes": sizes, "effort": record.effort, "seed": record.design_seed, "version": record.version}
        return together | {"notes": [*self.scenario.notes, *self.notes], **parts}

    def report(self) -> str:
        """Return the report for a council, as one HTML page that opens offline."""
        return findings_html(self._findings()).decode()

    def save(self, folder: PathLike) -> None:
        """Write ``study.podway``, ``report.html`` and ``summary.json`` into a folder."""
        folder = Path(folder)
        require_study_writable(folder)
        summary = f"{summary_json(self.summary())}\n"
        files = {
            SCENARIO_FILE: scenario_bytes(self.scenario),
            REPORT_FILE: self.report().encode(),
            SUMMARY_FILE: summary.encode(),
        }
        write_outputs({folder / name: data for name, data in files.items()}, scenario=True)

    def _vehicle_notes(self) -> list[Note]:
        """Return a warning if the vehicle is the one that `new` gives, and not the one that `prepare` does."""
        if preset_of(self.scenario.vehicle) != "thesis":
            return []
        text = (
            "This study has the research design's vehicle (thesis), whose headways are shorter than any in service. "
            "Studies of a new city in the app and by podway study have the one in service, which podway.prepare gives."
        )
        return [NoteCode.RESEARCH_VEHICLE.warning(text)]

    def _findings(self) -> Findings:
        others = [(f"{len(each.scenario.stations)} stations", each.appraisal) for each in self.alternatives]
        return Findings(self.flows, self.appraisal, self.riders, self.simulation, others, self._vehicle_notes())

    def __repr__(self) -> str:
        vehicle = " with the thesis vehicle" if self._vehicle_notes() else ""
        return f"<Study of {self.scenario.name!r}{vehicle}: {self.appraisal.verdict}>"

    def _repr_html_(self) -> str:
        return summary_html(
            self.appraisal.verdict, [(each.label, each.text) for each in headline(self.flows)], self.notes
        )


def budget_excess(study: Study) -> float:
    """Return what a study spends beyond its budget or its investment."""
    limit = limit_of(study.scenario)
    return max(limit.spent(costs(study.flows)) - limit.amount, 0.0)


def require_study_writable(folder: Path, inputs: Sequence[Path] = ()) -> None:
    """Refuse a folder in which a study would replace an input, or a scenario with another kind of file."""
    for name in (SCENARIO_FILE, REPORT_FILE, SUMMARY_FILE):
        require_writable(folder / name, scenario=name == SCENARIO_FILE, inputs=inputs)

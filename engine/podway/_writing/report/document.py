"""A one-file HTML report that opens offline and prints on A4. No text passes through a template."""

from html import escape
from importlib import resources

from podway._analysis import assumptions
from podway._assignment import Assignment
from podway._drawing import map_script, map_styles
from podway._model import HORIZON_LABELS, is_prt
from podway._simulation import Simulation
from podway._writing.report import html
from podway._writing.report.evidence import costs_section, design_section, flows_section, riders_section
from podway._writing.report.findings import Findings, findings_of
from podway._writing.report.front import front_page
from podway._writing.report.service import service_section
from podway._writing.report.verdict import alternatives_part, verdict_section

_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"


def report_html(result: Assignment, simulation: Simulation | None = None) -> bytes:
    return findings_html(findings_of(result, simulation))


def findings_html(found: Findings) -> bytes:
    styles = resources.files("podway._writing.report").joinpath("report.css").read_text(encoding="utf-8")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(found.scenario.name)}</title><style>{map_styles()}{styles}</style>",
        front_page(found),
        f"<h2>The evidence</h2>{_evidence(found)}",
        f"<h2>The alternatives</h2>{alternatives_part(found)}",
        f"<h2>The assumptions</h2>{_assumptions(found)}",
        f"<script>{map_script()}</script></html>",
    ]
    return "\n".join(parts).encode()


def _evidence(found: Findings) -> str:
    if not is_prt(found.scenario):
        return flows_section(found.flows) + riders_section(found)
    sections = [
        riders_section(found),
        flows_section(found.flows),
        service_section(found.simulation) if found.simulation else "",
        costs_section(found.flows),
        verdict_section(found.appraisal) if found.appraisal else "",
        design_section(found.scenario),
    ]
    return "".join(sections)


def _assumptions(found: Findings) -> str:
    scenario = found.scenario
    rows = assumptions(found.flows).to_numpy().tolist()
    if found.appraisal is not None:
        unused = "trip_worth" if found.appraisal.car_km_saved is not None else ""
        rows += [
            [label, f"{getattr(scenario.horizon, name):,.10g}", "Assumed"]
            for name, label in HORIZON_LABELS.items()
            if name != unused
        ]
    data = (scenario.credit or "Supplied by the planner.", *scenario.notes)
    return "".join(
        [
            html.table(["Assumption", "Value", "Source"], rows, numbers=False),
            "<h3>The data</h3>",
            *(html.paragraph(text, kind="small") for text in data),
        ]
    )

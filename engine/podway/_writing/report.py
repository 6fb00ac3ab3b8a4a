"""A one-file HTML report that opens offline. All text is escaped, and none passes through a template."""

import json
from html import escape

import numpy as np
import pandas as pd

from podway._analysis import assumptions, cost_curve, cost_indicators, indicators, money, worst_links
from podway._assignment import Assignment
from podway._design import costs
from podway._drawing import flow_view, line_chart, map_script, map_styles
from podway._model import is_prt
from podway._simulation import Simulation
from podway._writing.service_report import service_sections
from podway._writing.verdict_report import verdict_html

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #22262b; max-width: 1050px; margin: 2em auto; padding: 0 1em; }
h2 { margin: 1.6em 0 0.5em; } #map { height: 600px; } .note { background: #fff5dd; padding: 0.4em 0.8em; }
.figures, .charts { display: flex; flex-wrap: wrap; gap: 0.8em 2.2em; margin: 1em 0; }
.figures b { display: block; font-size: 1.4em; } .charts figure { margin: 0; flex: 1 1 400px; }
table { border-collapse: collapse; } td, th { padding: 0.2em 1.2em 0.2em 0; text-align: left; }
tr { border-bottom: 1px solid #e3e3df; }
"""
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"


def report_html(result: Assignment, simulation: Simulation | None = None) -> bytes:
    scenario = result.scenario
    view = flow_view(result)
    view.highlight(result.bottlenecks)
    figures, sections = indicators(result), {"Flows": '<div id="map"></div>', "Charts": _charts(result)}
    if is_prt(scenario):
        sections |= service_sections(result, simulation)
        sections = {"Verdict": verdict_html(result), **sections}
        priced = costs(result)
        figures += cost_indicators(priced)[:3]
        amounts = priced.table[["capital", "a_year"]].map(lambda value: money(value, priced.currency) if value else "")
        sections["Costs"] = _table(pd.concat([priced.table["item"], amounts], axis=1))
    links = worst_links(result, 10)[["link_id", "name", "from_node_id", "to_node_id", "flow", "load"]]
    sections["The most loaded links"] = _table(links.assign(load=links.load.map("{:.0%}".format)))
    sections["Stations"] = _table(result.stations)
    sections["Assumptions"] = _table(assumptions(result))
    sections["Data"] = "".join(
        f"<p>{escape(text)}</p>" for text in (scenario.credit or "Supplied by the planner.", *scenario.notes)
    )
    data = json.dumps({**view.data, "tiles": False, "stamp": 1}).replace("<", "\\u003c")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(scenario.name)}</title><style>{map_styles()}{_STYLE}</style><h1>{escape(scenario.name)}</h1>",
        *(f'<p class="note">{escape(note)}</p>' for note in result.notes),
        '<div class="figures">',
        *(f'<div title="{escape(each.meaning)}">{each.label}<b>{escape(each.text)}</b></div>' for each in figures),
        "</div>",
        *(f"<h2>{title}</h2>{body}" for title, body in sections.items()),
        f'<script>{map_script()}\ndrawMap(document.getElementById("map"), {data});</script></html>',
    ]
    return "\n".join(parts).encode()


def _charts(result: Assignment) -> str:
    links = result.links.sort_values("load", ascending=False)
    km = (links.length_m * links.tracks).cumsum().to_numpy() / 1000
    charts = {
        "How full the network is": line_chart(
            np.append(0, km),
            100 * np.append(links.load[:1], links.load) if len(km) else np.zeros(1),
            "Kilometres of track",
            "% of capacity",
        )
    }
    if is_prt(result.scenario):
        curve = cost_curve(result.scenario)
        charts["How a track slows as it fills"] = line_chart(
            curve.flow, curve.seconds, "Vehicles an hour", "Seconds for 1 km"
        )
    return (
        '<div class="charts">'
        + "".join(f"<figure><figcaption>{title}</figcaption>{svg}</figure>" for title, svg in charts.items())
        + "</div>"
    )


def _table(table: pd.DataFrame) -> str:
    head = "".join(f"<th>{escape(name.replace('_id', '').replace('_', ' ').capitalize())}</th>" for name in table)
    rows = (
        "".join(f"<td>{escape(f'{value:,.0f}' if isinstance(value, float) else str(value))}</td>" for value in row)
        for row in table.itertuples(index=False)
    )
    return f"<table><tr>{head}</tr>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"

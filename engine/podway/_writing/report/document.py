"""A one-file HTML report that opens offline and prints on A4. The templates hold its words, and escape all values."""

import math
from importlib import resources

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from podway._assignment import Assignment
from podway._base import money
from podway._drawing import chart_svg, map_script, map_styles
from podway._model import Economics, is_prt
from podway._simulation import Simulation
from podway._writing.appraisal import ratio_text
from podway._writing.report.findings import Findings, findings_of
from podway._writing.report.sections import sections_of


def _template(name: str) -> str:
    """Return a template on one line, so that a sentence stays whole in the report however its source is wrapped."""
    return " ".join(resources.files(__package__).joinpath("templates", name).read_text(encoding="utf-8").split())


_TEMPLATES = Environment(loader=FunctionLoader(_template), autoescape=True, undefined=StrictUndefined)
_TEMPLATES.tests["nan"] = math.isnan
_TEMPLATES.filters |= {
    "money": money,
    "ratio": ratio_text,
    "counted": lambda count, noun: f"{count:,.0f} {noun}{'s' * (round(count) != 1)}",
    "number": lambda value, decimals=0: f"{value:,.{decimals}f}",
    "percent": lambda share, decimals=0: f"{share:,.{decimals}%}",
    "svg": lambda chart: Markup(chart_svg(chart)),
}
_TEMPLATES.policies["json.dumps_kwargs"] = {"sort_keys": False}


def report_html(result: Assignment, simulation: Simulation | None = None) -> bytes:
    return findings_html(findings_of(result, simulation))


def findings_html(found: Findings) -> bytes:
    page = _TEMPLATES.get_template("report.html").render(
        sections_of(found),
        scenario=found.scenario,
        flows=found.flows,
        simulation=found.simulation,
        appraisal=found.appraisal,
        is_prt=is_prt(found.scenario),
        currency=(found.scenario.economics or Economics()).currency,
        map_styles=map_styles(),
        map_script=map_script(),
    )
    return page.encode()

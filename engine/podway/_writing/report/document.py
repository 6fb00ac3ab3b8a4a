"""A one-file HTML report that opens offline and prints on A4 or Letter. Its templates escape all values."""

import math
import re
from importlib import resources

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from podway._analysis import GLOSSARY
from podway._assignment import Assignment
from podway._base import money
from podway._drawing import chart_svg, map_script, map_styles
from podway._model import Economics, Scenario, is_prt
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


def report_html(result: Assignment, simulation: Simulation | None = None, title: str = "", author: str = "") -> bytes:
    return findings_html(findings_of(result, simulation), title, author)


def findings_html(found: Findings, title: str = "", author: str = "") -> bytes:
    """Return the report. Without a title or an author, it has those that the scenario keeps."""
    scenario = found.scenario
    title = title or scenario.record.title or usual_title(scenario)
    body = _TEMPLATES.get_template("body.html").render(
        sections_of(found),
        title=title,
        author=author or scenario.record.author,
        scenario=scenario,
        flows=found.flows,
        simulation=found.simulation,
        appraisal=found.appraisal,
        is_prt=is_prt(scenario),
        currency=(scenario.economics or Economics()).currency,
    )
    page = _TEMPLATES.get_template("report.html").render(
        title=title,
        body=Markup(body),
        terms=_terms_in(body) if is_prt(scenario) else {},
        map_styles=map_styles(),
        map_script=map_script(),
    )
    return page.encode()


def usual_title(scenario: Scenario) -> str:
    """Return a report's title. A name that came from a file, such as ``helsinki-centre.osm``, is put into words."""
    name = scenario.name
    if re.fullmatch(r"[a-z0-9_.-]+", name):
        name = re.sub(r"[_-]+", " ", name.partition(".")[0]).capitalize() or name
    return f"Personal Rapid Transit for {name}" if is_prt(scenario) else f"Traffic in {name}"


def _terms_in(body: str) -> dict[str, str]:
    text = re.sub(r"<script>.*?</script>|<[^>]+>", " ", body).lower()
    return {term: meaning for term, meaning in GLOSSARY.items() if re.search(rf"\b{term.lower()}s?\b", text)}

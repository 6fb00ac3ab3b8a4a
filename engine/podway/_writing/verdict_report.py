"""The report's section on whether the network is worth building."""

from collections.abc import Iterable
from html import escape

from podway._analysis import money
from podway._appraisal import appraisal_indicators, appraisal_of
from podway._assignment import Assignment
from podway._base import InputError
from podway._drawing import sensitivity_svg, years_svg
from podway._model import HORIZON_LABELS


def verdict_html(flows: Assignment) -> str:
    """Return the verdict on a solved PRT scenario, with its figures, charts and assumptions."""
    try:
        result = appraisal_of(flows)
    except InputError as error:  # the riders could not be found again, which need not cost the rest of the report
        return f'<p class="note">There is no verdict. {escape(str(error))}</p>'
    figures = "".join(
        f'<div title="{escape(each.meaning)}">{each.label}<b>{escape(each.text)}</b></div>'
        for each in appraisal_indicators(result)
    )
    items = [(row.item, row.side, money(row.present_value, result.currency)) for row in result.items.itertuples()]
    turns = [(row.assumption, row.turn or "None in the range tried") for row in result.sensitivity.itertuples()]
    assumed = [(label, f"{getattr(result.scenario.horizon, name):,.10g}") for name, label in HORIZON_LABELS.items()]
    panels = {
        "Year by year": years_svg(result),
        "Which assumptions matter": sensitivity_svg(result),
        "Present values": _rows(items),
        "What would turn the verdict, each alone": _rows(turns),
        "What it rests on": _rows(result.sources.items()),
        "Assumed for the appraisal": _rows(assumed),
    }
    return "".join(
        [
            f'<p><b>{escape(result.verdict)}</b></p><div class="figures">{figures}</div>',
            *(f'<p class="note">{escape(note)}</p>' for note in result.notes if note not in flows.notes),
            '<div class="charts">',
            *(f"<figure><figcaption><b>{title}</b></figcaption>{body}</figure>" for title, body in panels.items()),
            "</div>",
        ]
    )


def _rows(rows: Iterable[Iterable[str]]) -> str:
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"

"""The report's parts on whether the network is worth building, and on its alternatives."""

from podway._appraisal import Appraisal, appraisal_indicators, variants_table
from podway._base import money
from podway._drawing import sensitivity_svg, years_svg
from podway._writing.report import html
from podway._writing.report.findings import Findings

_PROPOSAL = "The proposal"


def verdict_section(result: Appraisal) -> str:
    surplus = money(abs(result.net_present_value), result.currency)
    finding = f"Benefits {'exceed' if result.worth_building else 'fall short of'} the costs by {surplus}."
    terms = (
        "That difference is the net present value. A present value counts later years for less, at the discount rate. "
        "Fare recovery is the share of the cost of operation that fares pay for."
    )
    items = [
        (row.item, money(row.present_value if row.side == "benefit" else -row.present_value, result.currency))
        for row in result.items.itertuples()
    ]
    turns = [(row.assumption, row.turn or "Never") for row in result.sensitivity.itertuples()]
    panels = {
        "Year by year": years_svg(result),
        "Which assumptions matter": sensitivity_svg(result),
        "Present values": html.table(["Costs are below zero", ""], items),
        "What would turn the verdict": html.table(["Each alone, in the range tried", "Turns it at"], turns),
    }
    return html.section(
        "Whether it pays",
        finding,
        html.paragraph(terms),
        html.figures(appraisal_indicators(result)),
        html.panels(panels),
        html.notes(note for note in result.notes if note not in result.flows.notes),
    )


def alternatives_part(found: Findings) -> str:
    if not found.alternatives:
        return html.paragraph("No other network was studied. All figures are set against building nothing.")
    table = variants_table([(_PROPOSAL, found.appraisal or found.flows), *found.alternatives])
    shown = html.table(list(table.columns), table.to_numpy())
    if (ranked := best_variant(found)) is None:
        return shown
    name, best = ranked
    which = "the proposal" if best is found.appraisal else f"the alternative '{name}'"
    finding = f"Of these, {which} has the highest net present value."
    if not best.worth_building:
        finding = f"None of these is worth building. Of them, {which} loses the least."
    scope = (
        "Each is set against building nothing. Other remedies, such as a tram or more buses, were not studied. "
        "Podway designs for the net benefit before contingency and upkeep, so with those a smaller network may win."
    )
    return "".join([html.paragraph(finding, kind="finding"), shown, html.paragraph(scope, kind="small")])


def best_variant(found: Findings) -> tuple[str, Appraisal] | None:
    """Return the proposal or alternative with the highest net present value, if their money can be compared."""
    variants = [(_PROPOSAL, found.appraisal), *found.alternatives]
    appraised = [(name, each) for name, each in variants if isinstance(each, Appraisal)]
    if found.appraisal is None or len(appraised) < 2 or len({each.currency for _, each in appraised}) > 1:
        return None
    return max(appraised, key=lambda variant: variant[1].net_present_value)

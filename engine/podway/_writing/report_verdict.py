"""The report's parts on whether the network is worth building, and on its alternatives."""

from podway._analysis import money
from podway._appraisal import Appraisal, appraisal_indicators, variants_table
from podway._drawing import sensitivity_svg, years_svg
from podway._writing import html
from podway._writing.findings import Findings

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
    variants = [(_PROPOSAL, found.appraisal or found.flows), *found.alternatives]
    table = variants_table(variants)
    scope = "Each is set against building nothing. Other remedies, such as a tram or more buses, were not studied."
    return "".join(
        [
            html.paragraph(
                _best([(name, each) for name, each in variants if isinstance(each, Appraisal)]), kind="finding"
            ),
            html.table(list(table.columns), table.to_numpy()),
            html.paragraph(scope, kind="small") if found.appraisal else "",
        ]
    )


def _best(appraised: list[tuple[str, Appraisal]]) -> str:
    """Say which variant gains the most, if their money can be compared."""
    if len(appraised) < 2 or len({each.currency for _, each in appraised}) > 1:
        return ""
    name, best = max(appraised, key=lambda variant: variant[1].net_present_value)
    which = "the proposal" if best is appraised[0][1] else f"the alternative '{name}'"
    if best.worth_building:
        return f"Of these, {which} has the highest net present value."
    return f"None of these is worth building. Of them, {which} loses the least."

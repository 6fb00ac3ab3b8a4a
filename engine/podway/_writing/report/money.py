"""The sections of the report that tell of money. All their figures are the ledger's."""

from podway._analysis import route_km
from podway._appraisal import FINDINGS, Appraisal, chance_text, grounds_of, sizes_table, variants_table
from podway._base import NoteCode, money
from podway._demand import Riders
from podway._design import bound_text
from podway._drawing import range_chart, sensitivity_chart, sizes_chart
from podway._economics import (
    GUIDES,
    REAL_SYSTEMS,
    REAL_SYSTEMS_SOURCES,
    costs,
    limit_of,
    prices_are_default,
    ratio_form,
    scheme_of,
)
from podway._model import HORIZON_LABELS, PRICE_LABELS, Standing, design_standing, is_edited, prices_of
from podway._writing.appraisal import range_text, ratio_text
from podway._writing.report.findings import Findings
from podway._writing.report.parts import Section

_GUIDE_LABELS = PRICE_LABELS | HORIZON_LABELS | {"price_year": "Price year", "ratio_form": "Form of the ratio"}
_SIZES_HEAD = [
    "",
    "Investment",
    "Stations",
    "Fleet",
    "Riders in the design hour",
    "Net present value",
    "Benefit-cost ratio",
]


def costs_section(found: Findings) -> Section:
    flows = found.priced_flows
    priced = costs(flows)
    limit = limit_of(flows.scenario)
    items = priced.table[priced.table.investment > 0]
    rows = [
        (row.item, money(row.investment, priced.currency), f"{row.investment / priced.investment:.0%}")
        for row in items.itertuples()
    ]
    return {
        "investment": priced.investment,
        "vehicles": scheme_of(flows).vehicles,
        "spent": limit.spent(priced),
        "limit": limit,
        "default_prices": prices_are_default(flows.scenario),
        "price_year": prices_of(flows.scenario).price_year,
        "per_trip": found.appraisal.cost_per_trip if found.appraisal else priced.per_trip,
        "rows": [*rows, ("In all", money(priced.investment, priced.currency), "")],
    }


def verdict_section(result: Appraisal, riders: Riders | None) -> Section:
    horizon = result.scenario.horizon
    guide = None if horizon.guide is None else GUIDES[horizon.guide]
    notes = [note for note in result.notes if note not in (riders or result.flows).notes]
    told_elsewhere = (NoteCode.NOT_PROMISING, NoteCode.GUIDE, NoteCode.FARE_RECOVERY)
    return {
        "finding": FINDINGS[result.finding],
        "grounds": grounds_of(result),
        "doubts": [note for note in notes if note.code is NoteCode.NOT_PROMISING],
        "range": range_text(result),
        "chance": chance_text(result.chance_above_one),
        "ratio_form": ratio_form(horizon),
        "guide": guide,
        "unchecked": [_GUIDE_LABELS[name] for name in guide.unchecked] if guide else [],
        "range_chart": range_chart(result),
        "sensitivity_chart": sensitivity_chart(result),
        "present_values": {side: _present_values(result, side) for side in ("benefit", "cost")},
        "switching_values": [(row.assumption, row.turn) for row in result.sensitivity.itertuples() if row.turn],
        "notes": [note for note in notes if note.code not in told_elsewhere],
    }


def _present_values(result: Appraisal, side: str) -> list[tuple[str, str]]:
    items = result.items[result.items.side == side]
    rows = [*zip(items["item"], items.present_value, strict=True), (f"All {side}s", items.present_value.sum())]
    return [(name, money(amount, result.currency)) for name, amount in rows]


def real_systems_section(found: Findings) -> Section:
    """Return the proposal's row above those of systems that exist. A dash stands for what is not known."""
    unknown = "\N{EN DASH}"
    flows = found.priced_flows
    priced = costs(flows)
    riders = found.riders
    operation = unknown
    if riders and riders.riders_per_year and found.appraisal:
        operation = money(found.appraisal.operation_per_year / riders.riders_per_year, priced.currency)
    proposal = (
        "The proposal",
        f"{route_km(flows):,.1f} km",
        len(flows.scenario.stations),
        riders.riders_per_day if riders else unknown,
        money(priced.investment, priced.currency),
        operation,
    )
    rows = [
        (
            name,
            system.length,
            system.stations,
            f"{system.riders_a_day:,}" if system.riders_a_day else unknown,
            "{:.0f} to {:.0f} M EUR".format(*(each / 1e6 for each in system.investment))
            if system.investment
            else unknown,
            money(system.operation_usd_a_trip, "USD") if system.operation_usd_a_trip else unknown,
        )
        for name, system in REAL_SYSTEMS.items()
    ]
    return {"rows": [proposal, *rows], "largest": REAL_SYSTEMS["Morgantown"], "sources": REAL_SYSTEMS_SOURCES}


def design_section(found: Findings) -> Section:
    scenario = found.scenario
    record = scenario.record
    if record.design_gap is None:
        return {}
    return {
        "record": record,
        "bound": bound_text(scenario),
        "yearly_margin": record.design_gap * costs(found.priced_flows).yearly_with_time,
        "edited": is_edited(scenario),
        "out_of_date": design_standing(scenario) is Standing.OUT_OF_DATE,
    }


def alternatives_section(found: Findings) -> Section:
    """`best` is the best size, if the money can be compared. Otherwise the variants stand side by side."""
    variants = [("The proposal", found.appraisal or found.flows), *found.alternatives]
    appraised = [(name, each) for name, each in variants if isinstance(each, Appraisal)]
    if len(appraised) < len(variants) or len({each.currency for _, each in appraised}) > 1:
        table = variants_table(variants)
        return {"head": list(table.columns), "rows": table.to_numpy().tolist(), "best": None}
    sizes = sizes_table([each for _, each in appraised])
    appraised.sort(key=lambda variant: variant[1].investment)  # as the sizes are
    rows = [
        (
            name,
            money(each.investment, each.currency),
            len(each.scenario.stations),
            float(scheme_of(each.flows).vehicles),
            float(each.flows.trips_carried),
            money(each.net_present_value, each.currency),
            ratio_text(each.benefit_cost_ratio),
        )
        for name, each in appraised
    ]
    best = appraised[int(sizes.is_best.to_numpy().argmax())][1]
    return {"head": _SIZES_HEAD, "rows": rows, "best": best, "chart": sizes_chart(sizes, best.currency)}

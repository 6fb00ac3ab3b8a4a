"""The report's first page: what is proposed, four answers, and how far each can be trusted."""

import math
from html import escape
from typing import NamedTuple

from podway._analysis import fleet_in_service, headline, route_km
from podway._appraisal import Appraisal
from podway._base import money
from podway._drawing import flow_view
from podway._economics import costs, prices_are_default
from podway._model import demand_label, is_all_corridors, is_prt
from podway._writing.report import html
from podway._writing.report.findings import Findings
from podway._writing.report.verdict import best_variant

_GRAVE = ("Demand exceeds", "Stopped before")


class _Answer(NamedTuple):
    question: str
    figure: str
    label: str
    trust: str


def front_page(found: Findings) -> str:
    scenario = found.scenario
    view = flow_view(found.flows)
    view.highlight(found.flows.bottlenecks)
    warnings = [*found.faults, *(note for note in found.flows.notes if note.startswith(_GRAVE))]
    if is_prt(scenario):
        kicker = "A study of Personal Rapid Transit"
        opening = [*_verdict(found), html.paragraph(*_proposal(found))]
        closing = _answers(found)
    else:
        kicker = "Flows on a road network"
        opening = [html.paragraph(_roads(found))]
        closing = html.figures(headline(found.flows))
    parts = [
        html.paragraph(kicker, kind="kicker"),
        f"<h1>{escape(scenario.name)}</h1>",
        *opening,
        html.notes(warnings),
        html.drawn("map", view),
        closing,
    ]
    return f'<section class="front">{"".join(parts)}</section>'


def _verdict(found: Findings) -> list[str]:
    result = found.appraisal
    if result is None:
        return []
    sentences = [
        f"Over {found.scenario.horizon.operating_years} years of service, it brings society "
        f"{money(result.present_benefits, result.currency)} and costs {money(result.present_costs, result.currency)}, "
        "with later years counted for less."
    ]
    name, best = best_variant(found) or ("", result)
    if best is not result:
        gain = money(best.net_present_value - result.net_present_value, result.currency)
        sentences.append(f"One of the alternatives, '{name}', would do better by {gain}.")
    return [html.paragraph(f"{result.verdict.partition(':')[0]}.", kind="verdict"), html.paragraph(*sentences)]


def _roads(found: Findings) -> str:
    scenario = found.scenario
    return (
        f"{scenario.demand.total:,.0f} trips an hour are routed over {scenario.network.links.built.sum():,} links. "
        "Each band on the map is one direction, as wide as its flow. Waits, costs and a verdict are for PRT only."
    )


def _proposal(found: Findings) -> list[str]:
    scenario = found.scenario
    flows = found.flows
    sentences = [
        f"The proposal is {len(scenario.stations):,} stations on {route_km(flows):,.1f} km of route, served by "
        f"{fleet_in_service(flows).text} vehicles.",
        "Personal Rapid Transit (PRT) is small driverless vehicles on their own track, the guideway. They come on "
        "call, and take each party to its station without a stop.",
        "On the map, each band is one direction, as wide as its traffic.",
    ]
    if is_all_corridors(scenario):
        sentences.insert(1, "No network has been designed yet, so every corridor counts as built.")
    return sentences


def _answers(found: Findings) -> str:
    answers = [_riders(found), _wait(found), _cost(found), *([_worth(found.appraisal)] if found.appraisal else [])]
    rows = (
        f"<tr><td>{each.question}<b>{escape(each.figure)}</b></td>"
        f'<td><span class="label {each.label}">{each.label}</span>{escape(each.trust)}</td></tr>'
        for each in answers
    )
    key = (
        "Estimated figures are worked out from data, assumed ones are set by judgement, and synthetic ones rest on "
        "made-up people or trips."
    )
    head = "<thead><tr><th></th><th>How far it can be trusted</th></tr></thead>"
    return f'<table class="answers">{head}{"".join(rows)}</table>{html.paragraph(key, kind="small")}'


def _riders(found: Findings) -> _Answer:
    scenario = found.scenario
    label = demand_label(found.scenario)
    if label == "supplied":
        label = "assumed"
        trust = "These are the planner's own trips, taken as given."
    elif not scenario.demand.basis:
        trust = "These trips are generated, not counted. They show how the network works, and are no forecast."
    elif scenario.choice.riders_per_hour is not None:
        label = "assumed"
        trust = "The planner set the total. A model says only where these riders travel."
    elif label == "synthetic":
        trust = "Where people live and work is made up, not counted. This is an illustration, and no forecast."
    elif found.riders is not None and "unknown" in found.riders.riders_from:
        trust = "Every journey counts that has a station within a walk of both ends, so this is an upper limit."
    else:
        trust = (
            "They come from a model of how people choose among walking, cycling, driving, transit and PRT. "
            "It has never been checked against a PRT system in service."
        )
    return _Answer("Riders", f"{found.flows.trips_carried:,.0f} an hour", label, trust)


def _wait(found: Findings) -> _Answer:
    result = found.simulation
    if result is None:
        return _Answer(
            "Wait", "Not simulated", "unknown", "The fleet is only what the trips keep busy. Short waits take more."
        )
    if not result.stable:
        return _Answer("Wait", "Without limit", "estimated", f"With {result.vehicles:,} vehicles, queues keep growing.")
    if math.isnan(result.mean_wait_s):
        return _Answer("Wait", "Not known", "unknown", "Too few people travel to measure it.")
    error = "" if math.isnan(result.mean_wait_error_s) else f", whose own error is ± {result.mean_wait_error_s:.1f} s"
    trust = (
        f"Nine in ten wait at most {result.p90_wait_s:.0f} s. The mean is from a simulation{error}. "
        "It holds for the riders above, and leaves out breakdowns."
    )
    return _Answer("Mean wait", f"{result.mean_wait_s:.0f} s", "estimated", trust)


def _cost(found: Findings) -> _Answer:
    scenario = found.scenario
    priced = costs(found.flows)
    budget = scenario.record.budget
    sentences = []
    if budget is not None:
        place = "within" if priced.capital <= budget else "over"
        sentences.append(f"That is {place} the budget of {money(budget, priced.currency)}.")
    if found.appraisal is not None:
        sentences.append(
            f"With a depot, and {scenario.horizon.contingency:.0%} for the unforeseen, "
            f"{money(found.appraisal.investment, priced.currency)} is needed before the opening."
        )
    if prices_are_default(scenario.economics):
        sentences.append("The prices are Podway's defaults, not local offers.")
    else:
        sentences.append("The prices are the planner's.")
    return _Answer("Cost to build", money(priced.capital, priced.currency), "assumed", " ".join(sentences))


def _worth(result: Appraisal) -> _Answer:
    ratio = result.benefit_cost_ratio
    sentences = ["Above 1, the benefits to society exceed the costs."]
    turns = result.sensitivity.set_index("assumption").turn
    changes = [
        f"{words} {'rise' if turns[name].startswith('+') else 'fall'} by {turns[name][1:]}"
        for name, words in (("Trips", "riders"), ("Construction prices", "construction prices"))
        if turns.get(name)
    ]
    if changes:
        sentences.append(f"The verdict turns if {', or if '.join(changes)}.")
    if (firm := result.ratio_without_riders_benefit) is not None:
        sentences.append(f"The least certain part is what riders gain. Without it, the ratio is {firm:.2f}.")
    else:
        sentences.append("What a trip is worth is a setting, not a finding.")
    label = "synthetic" if result.scenario.demand.synthetic else "estimated"
    return _Answer("Benefit-cost ratio", "None" if ratio is None else f"{ratio:.2f}", label, " ".join(sentences))

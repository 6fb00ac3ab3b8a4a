"""``podway design`` and ``podway layout``."""

import math
from typing import Annotated

from typer import Option

import podway
from podway._cli import options


def design(
    source: options.Source,
    candidates: options.Candidates = None,
    budget: Annotated[float | None, Option(help="The most that the links built may cost.")] = None,
    flow_weight: Annotated[float | None, Option(help="What a unit of flow cost is worth in build cost.")] = None,
    scenarios: Annotated[int | None, Option(help="Design for this many demands, drawn at random.")] = None,
    scheduler: options.Scheduler = None,
    output: options.Output = None,
    solver: options.Solver = options.Solver(gap=1e-3),
    results: options.Results = options.Results(),
) -> None:
    """Choose which candidate links to build."""
    from podway._cli import solving
    from podway._writing import labelled_links

    scenario = solving.open_source(source)
    if scenarios is not None:
        scenario = podway.draw_cases(scenario, scenarios, seed=solver.seed)
    scenario = solving.open_candidates(scenario, candidates, source)
    solving.require_room(results.out, ["links", "candidates"], output)
    with solving.watched(solver) as settings:
        result = podway.design(scenario, budget=budget, flow_weight=flow_weight, scheduler=scheduler, **settings)
    if output is not None:
        podway.save(result.scenario, output)
    figures = [("Build cost", f"{result.build_cost:,.8g}")]
    for link in result.candidates.itertuples():
        saving = _saving(link.saving)
        figures.append(
            (f"Link {link.link_id}", f"{'build' if link.built else 'leave'}: costs {link.build_cost:,.6g}, {saving}")
        )
    if scenario.cases:
        figures += [
            (case.name, f"{case.cost:,.8g}, probability {case.probability:g}") for case in result.cases.itertuples()
        ]
    if result.gain_over_mean is not None:
        figures.append(("Gain over the mean", f"{result.gain_over_mean:,.6g}"))
    solving.hand_over(
        result,
        figures,
        result.notes,
        lambda: {"links": labelled_links(result.flows), "candidates": result.candidates},
        results,
    )


def _saving(amount: float) -> str:
    if math.isnan(amount):
        return "saving unknown"
    return "is needed" if math.isinf(amount) else f"saves {amount:,.6g}"


def layout(
    source: options.Source,
    budget: Annotated[float | None, Option(help="The most capital for guideway, stations and vehicles.")] = None,
    output: options.Output = None,
    solver: options.Solver = options.Solver(gap=1e-3, time_limit=30.0),
    results: options.Results = options.Results(),
) -> None:
    """Choose where to build guideway, one-way or two-way."""
    from podway._analysis import cost_indicators, indicators
    from podway._cli import solving
    from podway._writing import labelled_links

    scenario = solving.open_source(source)
    solving.require_room(results.out, ["links", "corridors", "costs"], output)
    with solving.watched(solver) as settings:
        result = podway.layout(scenario, budget=budget, **settings)
    if output is not None:
        podway.save(result.scenario, output)
    solving.hand_over(
        result,
        [(each.label, each.text) for each in (*cost_indicators(result.costs), *indicators(result.flows))],
        result.notes,
        lambda: {"links": labelled_links(result.flows), "corridors": result.corridors, "costs": result.costs.table},
        results,
    )

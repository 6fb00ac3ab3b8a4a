"""``podway design`` and ``podway layout``."""

from pathlib import Path
from typing import Annotated

from typer import Option

import podway
from podway._cli import options


def design(
    source: options.Source,
    candidates: Annotated[Path | None, Option(help="A table of link_id and build_cost.")] = None,
    budget: Annotated[float | None, Option(help="The most that the links built may cost.")] = None,
    flow_weight: Annotated[float | None, Option(help="What a unit of flow cost is worth in build cost.")] = None,
    scenarios: Annotated[int | None, Option(help="Design for this many demands, drawn at random.")] = None,
    scheduler: options.Scheduler = None,
    output: options.Output = None,
    cost: options.Cost = None,
    objective: options.Objective = None,
    demand: options.Demand = None,
    demand_scale: options.DemandScale = 1.0,
    length_unit: options.LengthUnit = None,
    distance_weight: options.DistanceWeight = 0.0,
    toll_weight: options.TollWeight = 0.0,
    method: options.Method = "auto",
    gap: options.Gap = 1e-3,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Choose which candidate links to build."""
    from podway._cli import solving
    from podway._reading import read_candidates
    from podway._writing import labelled_links

    scenario = solving.open_source(
        source,
        demand,
        demand_scale,
        cost,
        objective,
        length_unit=length_unit,
        distance_weight=distance_weight,
        toll_weight=toll_weight,
    )
    if scenarios is not None:
        scenario = podway.draw_cases(scenario, scenarios, seed=seed)
    table = None if candidates is None else read_candidates(scenario, candidates)
    solving.require_folder(out, output)
    with solving.watched(method=method, gap=gap, time_limit=time_limit, threads=threads, seed=seed) as settings:
        result = podway.design(
            scenario, candidates=table, budget=budget, flow_weight=flow_weight, scheduler=scheduler, **settings
        )
    if output is not None:
        podway.save(result.scenario, output)
    figures = [("Build cost", f"{result.build_cost:,.8g}")]
    for link in result.candidates.itertuples():
        saving = {"inf": "is needed", "nan": "saving unknown"}.get(str(link.saving), f"saves {link.saving:,.6g}")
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
        as_json=as_json,
        out=out,
    )


def layout(
    source: options.Source,
    budget: Annotated[float | None, Option(help="The most capital for guideway, stations and vehicles.")] = None,
    output: options.Output = None,
    demand: options.Demand = None,
    demand_scale: options.DemandScale = 1.0,
    length_unit: options.LengthUnit = None,
    method: options.Method = "auto",
    gap: options.Gap = 1e-3,
    time_limit: options.TimeLimit = 30.0,
    threads: options.Threads = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Choose where to build guideway, one-way or two-way."""
    from podway._analysis import cost_indicators, indicators
    from podway._cli import solving
    from podway._writing import labelled_links

    scenario = solving.open_source(source, demand, demand_scale, length_unit=length_unit)
    solving.require_folder(out, output)
    with solving.watched(method=method, gap=gap, time_limit=time_limit, threads=threads, seed=seed) as settings:
        result = podway.layout(scenario, budget=budget, **settings)
    if output is not None:
        podway.save(result.scenario, output)
    solving.hand_over(
        result,
        [(each.label, each.text) for each in (*cost_indicators(result.costs), *indicators(result.flows))],
        result.notes,
        lambda: {"links": labelled_links(result.flows), "corridors": result.corridors, "costs": result.costs.table},
        as_json=as_json,
        out=out,
    )

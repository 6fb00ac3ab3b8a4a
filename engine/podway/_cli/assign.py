"""``podway assign``."""

from typing import Annotated

from typer import Option

import podway
from podway._cli import options


def assign(
    source: options.Source,
    cost: options.Cost = None,
    objective: options.Objective = None,
    demand: options.Demand = None,
    demand_scale: options.DemandScale = 1.0,
    length_unit: options.LengthUnit = None,
    distance_weight: options.DistanceWeight = 0.0,
    toll_weight: options.TollWeight = 0.0,
    method: options.Method = "auto",
    aggregation: Annotated[
        str | None, Option(help="Columns of a linear master: pair, origin, all or a number.")
    ] = None,
    elasticity: Annotated[float | None, Option(help="The share of trips that each minute loses.")] = None,
    anarchy: Annotated[bool, Option("--price-of-anarchy", help="For roads: also solve the other objective.")] = False,
    gap: options.Gap = 1e-4,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Find the flows, the congestion and the fleet."""
    from podway._analysis import indicators
    from podway._cli import solving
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
    if elasticity is not None:
        scenario = scenario.replace(demand=scenario.demand.replace(elasticity=elasticity))
    solving.require_folder(out)
    with solving.watched(method=method, gap=gap, time_limit=time_limit, threads=threads, seed=seed) as settings:
        more = {"price_of_anarchy": podway.price_of_anarchy(scenario, **settings)} if anarchy else {}
        result = podway.assign(scenario, aggregation=aggregation, **settings)
    figures = [(each.label, each.text) for each in indicators(result)]
    figures += [("Price of anarchy", f"{value:.4f}") for value in more.values()]
    solving.hand_over(
        result, figures, result.notes, lambda: {"links": labelled_links(result)}, as_json=as_json, out=out, more=more
    )

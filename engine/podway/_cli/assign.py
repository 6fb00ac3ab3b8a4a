"""``podway assign``."""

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
    gap: options.Gap = 1e-4,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Find the flows, the congestion and the fleet."""
    from podway._analysis.indicators import indicators
    from podway._cli import solving
    from podway._formats.results import labelled_links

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
    solving.require_folder(out)
    with solving.watched(method=method, gap=gap, time_limit=time_limit, threads=threads, seed=seed) as settings:
        result = podway.assign(scenario, **settings)
    figures = [(each.label, each.text) for each in indicators(result)]
    solving.hand_over(
        result, figures, result.notes, lambda: {"links": labelled_links(result)}, as_json=as_json, out=out
    )

"""``podway assign``."""

import math
from typing import Annotated

from typer import Option

import podway
from podway._cli import options
from podway._cli.numbers import number_option


def assign(
    source: options.Source,
    aggregation: Annotated[
        str | None, Option(help="Columns of a linear master: pair, origin, commodity, all or a number.")
    ] = None,
    elasticity: Annotated[float | None, number_option("The share of trips that each minute loses.")] = None,
    anarchy: Annotated[bool, Option("--price-of-anarchy", help="For roads: also solve the other objective.")] = False,
    max_detour: options.MaxDetour = None,
    solver: options.Solver = options.Solver(),
    results: options.Results = options.Results(),
) -> None:
    """Find the flows, the congestion and the fleet."""
    from podway._analysis import indicators
    from podway._cli import solving
    from podway._writing import labelled_links

    scenario = solving.open_source(source, commodities=True)
    if elasticity is not None:
        scenario = scenario.replace(demand=scenario.demand.replace(elasticity=elasticity))
    tables = {"links": labelled_links}
    if scenario.commodities is not None:
        tables["commodities"] = podway.commodity_flows
    else:
        tables["detours"] = lambda result: result.detours
    solving.prepare_outputs(results.out, list(tables))
    with solving.interruptible(solver) as settings:
        more = {"price_of_anarchy": podway.price_of_anarchy(scenario, **settings)} if anarchy else {}
        result = podway.assign(scenario, aggregation=aggregation, max_detour=max_detour, **settings)
    figures = [(each.label, each.text) for each in indicators(result)]
    figures += [("Price of anarchy", f"{value:.4f}") for value in more.values()]
    if scenario.commodities is None:
        detoured = float(result.detours.share.iloc[1:].sum())
        longest = result.longest_detour
        figures.append(("Detours", f"{detoured:.1%} of trips, the longest {longest:.2f} times its pair's best"))
        more |= {"detoured_share": detoured} | ({"longest_detour": longest} if math.isfinite(longest) else {})
    solving.report_solution(
        result, figures, result.notes, lambda: {name: table(result) for name, table in tables.items()}, results, more
    )

"""``podway size``."""

from pathlib import Path
from typing import Annotated

from typer import Option

import podway
from podway._cli import options


def size(
    source: options.Source,
    balances: Annotated[Path | None, Option(help="A table of scenario, node_id and balance, in tracks.")] = None,
    directed: Annotated[bool, Option("--directed", help="Read every link as one-way.")] = False,
    track_capacity: Annotated[float | None, Option(help="What any one track carries.")] = None,
    usable_share: Annotated[float, Option(help="The share of a track's flow at line speed to plan for.")] = 1.0,
    norm: Annotated[str | None, Option(help="For partition: l1, l2, linf or projection.")] = None,
    output: options.Output = None,
    demand: options.Demand = None,
    demand_scale: options.DemandScale = 1.0,
    length_unit: options.LengthUnit = None,
    method: options.Method = "auto",
    gap: options.Gap = 1e-4,
    time_limit: options.TimeLimit = 20.0,
    threads: options.Threads = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Find the cheapest whole tracks that make the demand fit."""
    from podway._cli import solving
    from podway._reading import read_balances

    scenario = solving.open_source(source, demand, demand_scale, length_unit=length_unit, directed=directed)
    table = None if balances is None else read_balances(scenario, balances)
    solving.require_folder(out, output)
    with solving.watched(method=method, gap=gap, time_limit=time_limit, threads=threads, seed=seed) as settings:
        result = podway.size(
            scenario, balances=table, track_capacity=track_capacity, usable_share=usable_share, norm=norm, **settings
        )
    if output is not None:
        podway.save(result.scenario, output)
    added = result.links[result.links.added > 0]
    figures = [("Tracks added", f"{added.added.sum():,} on {len(added):,} links")]
    figures += [
        (f"Link {link.link_id}", f"{link.added} more, {link.tracks} in all") for link in added[:30].itertuples()
    ]
    solving.hand_over(result, figures, result.notes, lambda: {"links": result.links}, as_json=as_json, out=out)

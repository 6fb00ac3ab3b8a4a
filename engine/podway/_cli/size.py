"""``podway size``."""

from pathlib import Path
from typing import Annotated

from typer import Option

import podway
from podway._cli import options
from podway._cli.interrupts import path_for_result
from podway._cli.numbers import number_option


def size(
    source: options.Source,
    balances: Annotated[Path | None, Option(help="A table of scenario, node_id and balance, in tracks.")] = None,
    track_capacity: Annotated[float | None, number_option("What any one track carries.")] = None,
    usable_share: Annotated[float, number_option("The share of a track's flow at line speed to plan for.")] = 1.0,
    norm: Annotated[str | None, Option(help="For partition: l1, l2, linf or projection.")] = None,
    output: options.Output = None,
    solver: options.Solver = options.Solver(time_limit=20.0),
    results: options.Results = options.Results(),
) -> None:
    """Find the cheapest whole tracks that make the demand fit."""
    from podway._cli import solving
    from podway._reading import BALANCE_HEADINGS, read_balances

    scenario = solving.open_source(source)
    table = None
    if balances is not None:
        table, note = read_balances(scenario, balances, solving.table_options(source, BALANCE_HEADINGS))
        solving.tell(note)
    solving.prepare_outputs(results.out, ["links"], output)
    with solving.interruptible(solver) as settings:
        result = podway.size(
            scenario, balances=table, track_capacity=track_capacity, usable_share=usable_share, norm=norm, **settings
        )
    if output is not None:
        podway.save(result.scenario, path_for_result(output))
    added = result.links[result.links.added > 0]
    figures = [("Tracks added", f"{added.added.sum():,} on {len(added):,} links")]
    figures += [
        (f"Link {link.link_id}", f"{link.added} more, {link.tracks} in all") for link in added[:30].itertuples()
    ]
    solving.report_solution(result, figures, result.notes, lambda: {"links": result.links}, results)

"""``podway export``."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import podway
from podway._cli import options


def export(
    source: options.Source,
    kind: Annotated[str, Option("--format", help="geojson, gpkg, gmns, xlsx, html or sumo.")],
    output: Annotated[Path, Option("--output", "-o", help="The file; for gmns and sumo, a folder or a .zip.")],
    cost: options.Cost = None,
    objective: options.Objective = None,
    demand: options.Demand = None,
    demand_scale: options.DemandScale = 1.0,
    length_unit: options.LengthUnit = None,
    gap: options.Gap = 1e-4,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
) -> None:
    """Solve a scenario and write it for another tool."""
    from podway._base import require_choice
    from podway._cli import solving
    from podway._writing import FORMATS

    require_choice("format", kind, FORMATS)
    scenario = solving.open_source(source, demand, demand_scale, cost, objective, length_unit=length_unit)
    with solving.watched(gap=gap, time_limit=time_limit, threads=threads) as settings:
        result = podway.assign(scenario, **settings)
    podway.export(result, output, format=kind)
    print(f"Wrote {output}.", *result.notes, sep="\n")
    if result.status == "over_capacity":
        raise typer.Exit(solving.OVER_CAPACITY)

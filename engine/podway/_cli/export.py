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
    solver: options.Solver = options.Solver(),
) -> None:
    """Solve a scenario and write it for another tool."""
    from podway._base import require_choice
    from podway._cli import solving
    from podway._writing import FORMATS

    require_choice("format", kind, FORMATS)
    scenario = solving.open_source(source)
    with solving.watched(solver) as settings:
        result = podway.assign(scenario, **settings)
    podway.export(result, output, format=kind)
    print(f"Wrote {output}.", *result.notes, sep="\n")
    if result.status == "over_capacity":
        raise typer.Exit(solving.OVER_CAPACITY)

"""``podway export``."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import podway
from podway._cli import options
from podway._cli.interrupts import path_for_result


def export(
    source: options.Source,
    kind: Annotated[str, Option("--format", help="geojson, gpkg, kml, gtfs, gmns, xlsx, html or sumo.")],
    output: Annotated[Path, Option("--output", "-o", help="The file; for gtfs, gmns and sumo, a folder or a .zip.")],
    title: options.Title = "",
    author: options.Author = "",
    solver: options.Solver = options.Solver(),
) -> None:
    """Solve a scenario and write it for another tool."""
    from podway._base import require_choice, require_writable
    from podway._cli import solving
    from podway._writing import FORMATS, geojson_warning

    require_choice("format", kind, FORMATS)
    scenario = solving.open_source(source)
    if refusal := FORMATS[kind].refusal(scenario):
        raise podway.InputError(refusal)
    if not output.is_dir():
        require_writable(output)
    with solving.interruptible(solver) as settings:
        result = podway.assign(scenario, **settings)
    output = path_for_result(output)
    podway.export(result, output, format=kind, title=title, author=author)
    print(f"Wrote {output}.", *result.notes, sep="\n")
    if kind == "geojson" and (warning := geojson_warning(scenario)):
        print(f"Warning: {warning}", file=sys.stderr)
    if result.status == "over_capacity":
        raise typer.Exit(solving.OVER_CAPACITY)

"""The options that the solving commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Source = Annotated[Path, Argument(help="A .podway file, or a GMNS folder or zip.")]
Demand = Annotated[Path | None, Option(help="A trip table to use in place of the source's.")]
DemandScale = Annotated[float, Option(help="A factor on all trips.")]
Cost = Annotated[str | None, Option(help="prt or prt-exact. The default is the source's.")]
LengthUnit = Annotated[str | None, Option(help="For GMNS: m, km, ft or mi, in place of config.csv's unit.")]
Method = Annotated[str, Option(help="The solver; auto picks the fastest that fits.")]
Gap = Annotated[float, Option(help="Stop once proven to be within this share of the optimum.")]
TimeLimit = Annotated[float | None, Option(help="Stop after this many seconds, with the best so far.")]
Threads = Annotated[int | None, Option(help="The default is one a core.")]
Seed = Annotated[int, Option(help="For whatever is drawn at random.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, Option(help="A folder for summary.json and links.csv.")]
